/** Invented registrar mail. */
import iconv from "iconv-lite";
import libqp from "libqp";

export const BILLING = "billing@generalregistry.cz";
export const REPORTS = "auto-reply@domainmaster.cz";
const DAY_MS = 86_400_000;
const inPrague = new Intl.DateTimeFormat("en-CA", { timeZone: "Europe/Prague" });

/** Noon in UTC is the same day in Prague, so these stay on their day at any hour. */
export function daysFromNow(days: number) {
  return new Date(Date.parse(`${inPrague.format()}T12:00Z`) + days * DAY_MS);
}

export const czechDay = (date: Date) =>
  `${date.getUTCDate()}.${date.getUTCMonth() + 1}.${date.getUTCFullYear()}`;

const ENCODERS = {
  base64: (bytes: Buffer) => Buffer.from(bytes.toString("base64").replace(/.{76}/g, "$&\r\n")),
  "quoted-printable": (bytes: Buffer) => Buffer.from(libqp.wrap(libqp.encode(bytes), 76)),
};

export const crlf = (text: string) => text.replace(/\r?\n/g, "\r\n");

export function part(
  text: string,
  { type = "text/plain", charset = "utf-8", label = charset, encoding = "8bit", headers = "" } = {},
) {
  const bytes = iconv.encode(crlf(text), charset);
  const head = `Content-Type: ${type}${label && `; charset=${label}`}\nContent-Transfer-Encoding: ${encoding}\n${headers}\n`;
  return Buffer.concat([Buffer.from(crlf(head)), ENCODERS[encoding]?.(bytes) ?? bytes]);
}

export function multipart(subtype: string, parts: Buffer[], boundary = `=_${subtype}`) {
  const pieces = parts.flatMap((piece) => [Buffer.from(`\r\n--${boundary}\r\n`), piece]);
  return Buffer.concat([
    Buffer.from(`Content-Type: multipart/${subtype}; boundary="${boundary}"\r\n`),
    ...pieces,
    Buffer.from(`\r\n--${boundary}--\r\n`),
  ]);
}

export const attached = (raw: Buffer) =>
  Buffer.concat([Buffer.from("Content-Type: message/rfc822\r\n\r\n"), raw]);

export const prose = (lines: string) =>
  `Dobrý den,\n\nzasíláme Vám zprávu k Vaší žádosti.\n\n${lines}\n\nS pozdravem\nzákaznická podpora\n`;

let serial = 0;

export function mail(
  content: string | Buffer,
  {
    from = BILLING,
    date = daysFromNow(-1),
    subject = "Oznameni",
    id = `${++serial}@mail.example`,
    headers = "",
  } = {},
) {
  const head = [
    `From: ${from}`,
    "To: ops@example.cz",
    `Subject: ${subject}`,
    date && `Date: ${date instanceof Date ? date.toUTCString() : date}`,
    id && `Message-ID: <${id}>`,
  ];
  return Buffer.concat([
    Buffer.from(crlf(`${headers}${head.filter(Boolean).join("\n")}\nMIME-Version: 1.0\n`)),
    typeof content === "string" ? part(content) : content,
  ]);
}

export function billLines(
  domain: string,
  symbol: number | string,
  { kind = "DOMAINREN", amount = "302.50", until = daysFromNow(10) } = {},
) {
  return `${kind}|${domain}|${symbol}|${amount}|${czechDay(until)}\nONLINE|https://www.domainmaster.cz/pay?vs=${symbol}`;
}

export function reportLines(
  object: string,
  code: number,
  { operation = "DOMAINREN", ticket = `gr_${object}`, message = "Result", confirmation = "" } = {},
) {
  return `PROCESS|${operation}|${object}|${code}|${message}\nPROCESSCONTROL|${ticket}|T.${ticket}|${confirmation}`;
}

export const bill = (domain: string, symbol: number | string, options = {}) =>
  mail(prose(billLines(domain, symbol, options)), options);
export const report = (object: string, code: number, options = {}) =>
  mail(prose(reportLines(object, code, options)), { from: REPORTS, ...options });
export const bills = (count: number, first = 1) =>
  Array.from({ length: count }, (_, index) => bill(`d${first + index}.cz`, first + index));
export const FORGED = "Authentication-Results: in.example.cz; dmarc=fail header.from=generalregistry.cz\n";

/** A report on a request that was sent by mail. Without `about`, it was ordered on the web. */
export function orderReport(
  object: string,
  code: number,
  { about = "", ticket = "a", step = false, operation = "DOMAINREG", ...options } = {},
) {
  const lines = [
    `PROCESS|${step ? "DOMAINTRAN" : operation}|${object}|${code}|Result`,
    about && `PROCESSSUBJECT|${about}\nPROCESSTICKET|If_${ticket}`,
    `PROCESSCONTROL|${step ? "step" : "gr"}_${ticket}|T.${ticket}|`,
    step && "PROCESSSUB",
  ];
  return mail(prose(lines.filter(Boolean).join("\n")), { from: REPORTS, date: new Date(), ...options });
}
