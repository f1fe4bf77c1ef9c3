/** Invented bills without machine lines, and PDFs to attach to them. */
import { deflateSync } from "node:zlib";
import { crlf, czechDay, daysFromNow, mail, multipart, part, REPORTS } from "./mails.js";

const PURPOSES = {
  DOMAINREN: "prodloužení domény",
  DOMAINREG: "registraci domény",
  DOMAINTRAN: "převod domény",
  CREDIT: "dobití kreditu",
};

export function proseText(
  domain: string,
  symbol: number | string,
  {
    kind = "DOMAINREN",
    amount = "302.50",
    currency = "Kč",
    until = daysFromNow(10),
    account = "19-2000145399/0800",
  } = {},
) {
  return `Dobrý den,

zasíláme výzvu k platbě za ${PURPOSES[kind]} ${domain}.

Číslo účtu: ${account}
Variabilní symbol: ${symbol}
Částka k úhradě: ${amount.replace(".", ",")} ${currency}
Splatnost: ${czechDay(until)}

S pozdravem
zákaznická podpora, www.domainmaster.cz
`;
}

export const proseBill = (domain: string, symbol: number | string, options = {}) =>
  mail(proseText(domain, symbol, options), { subject: "Vyzva k platbe", ...options });

export const proseReport = (domain: string, options = {}) =>
  mail(`Dobrý den,\n\ndoména ${domain} byla úspěšně prodloužena.\n`, {
    from: REPORTS,
    subject: "Prodlouzeni",
    ...options,
  });

export const invoiceNotice = (number: number, options = {}) =>
  mail(
    `Dobrý den,\n\nvystavili jsme fakturu č. ${number}. Ke stažení: https://www.domainmaster.cz/f/${number}\n`,
    {
      subject: `Faktura ${number}`,
      ...options,
    },
  );

/** One page that draws each text at its place, in the order given. */
export function pdf(
  texts: [x: number, y: number, text: string][],
  { trailer = "", pages = 1, times = 1 } = {},
) {
  const drawing = texts.map(([x, y, text]) => `BT /F 10 Tf ${x} ${y} Td (${text}) Tj ET\n`).join("");
  const stream = deflateSync(drawing.repeat(times)).toString("latin1");
  const objects = [
    "<< /Type /Catalog /Pages 2 0 R >>",
    `<< /Type /Pages /Kids [${Array.from({ length: pages }, (_, index) => `${5 + index} 0 R`).join(" ")}] /Count ${pages} >>`,
    `<< /Length ${stream.length} /Filter /FlateDecode >>\nstream\n${stream}\nendstream`,
    "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
    ...Array(pages).fill(
      "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Contents 3 0 R /Resources << /Font << /F 4 0 R >> >> >>",
    ),
  ];
  let file = "%PDF-1.4\n";
  const offsets = objects.map((object, index) => {
    const offset = file.length;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
    return `${`${offset}`.padStart(10, "0")} 00000 n \n`;
  });
  const size = objects.length + 1;
  const table = `xref\n0 ${size}\n0000000000 65535 f \n${offsets.join("")}`;
  return Buffer.from(
    `${file}${table}trailer\n<< /Size ${size} /Root 1 0 R ${trailer} >>\nstartxref\n${file.length}\n%%EOF\n`,
    "latin1",
  );
}

/** Its labels stand above their values, and the values are drawn first. */
export const pdfBill = (domain: string, symbol: number, until = daysFromNow(10), options = {}) =>
  pdf(
    [
      [330, 720, czechDay(until)],
      [200, 720, `${symbol}`],
      [60, 720, "0308"],
      [470, 600, "302,50 Kc"],
      [60, 780, "Vyzva k platbe"],
      [60, 735, "Konstantni symbol"],
      [200, 735, "Variabilni symbol"],
      [330, 735, "Datum splatnosti"],
      [60, 660, `Prodlouzeni domeny ${domain}`],
      [470, 660, "250,00 Kc"],
      [330, 630, "DPH 21 %"],
      [470, 630, "52,50 Kc"],
      [330, 600, "Celkem k uhrade"],
    ],
    options,
  );

export function withFile(
  text: string,
  bytes: Buffer,
  { name = "vyzva.pdf", type = "application/pdf", ...options } = {},
) {
  const head = `Content-Type: ${type}\nContent-Disposition: attachment; filename="${name}"\nContent-Transfer-Encoding: base64\n\n`;
  const file = Buffer.from(crlf(head + bytes.toString("base64").replace(/.{76}/g, "$&\n")));
  return mail(multipart("mixed", [part(text), file]), options);
}
