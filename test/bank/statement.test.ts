/** Statements as CSV and camt.053. All are invented, after the banks' published layouts. */
import { readFileSync } from "node:fs";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { readStatement } from "../../src/bank/statement.js";

const file = (name: string) => readFileSync(new URL(`cases/${name}`, import.meta.url));
const read = (content: string | Buffer) => readStatement("file", Buffer.from(content)).flat();
const brief = (content: string | Buffer) =>
  read(content).map(({ type, bookedOn, amount, variableSymbol, counterAccount, counterBank }) =>
    [type, bookedOn, amount, variableSymbol, `${Number(counterAccount)}/${counterBank}`].join(" "),
  );
const PAID = "debit 2027-03-03 1210.00 40000002 192000145399/0800";

test.each(["fio.csv", "kb.csv", "sporitelna.csv", "camt-with-references.xml"])("%s", (name) => {
  const entries = read(file(name)).map(({ type, bookedOn, amount, variableSymbol }) => ({
    bookedOn,
    amount: `${type === "debit" ? "-" : ""}${amount}`,
    variableSymbol: variableSymbol === "0" ? null : variableSymbol,
  }));
  expect(entries).toEqual(JSON.parse(`${file("expected.json")}`)["each file"]);
});

describe("CSV", () => {
  test.each(
    Object.entries({
      "headings behind # signs, below the account's figures, with a total at the end": `mBank S.A.;\n#Za období:;\n01-03-2027;31-03-2027;\n\n#Datum uskutečnění transakce;#Datum zaúčtování transakce;#Popis transakce;#Číslo účtu plátce/příjemce;#KS;#VS;#SS;#Částka transakce;#Účetní zůstatek po transakci;\n02-03-2027;03-03-2027;PLATBA;'000019-2000145399/0800';0308;0040000002;;-1 210,00;5 000,00;\n\n;;;;;;#Konečný zůstatek:;5 000,00 CZK;`,
      "the own account beside the other": `Číslo účtu;IBAN;Číslo protiúčtu;Banka protiúčtu;Splatnost;Odesláno;Částka;Měna;Variabilní Symbol\n2000145399/0600;CZ1;19-2000145399;0800;02.03.2027;03.03.2027;-1210,00;CZK;40000002`,
      "a title line, and lower case": `Pohyby na účtu 2000145399/0300\n\nčíslo účtu;datum zaúčtování;částka;měna;zůstatek;číslo protiúčtu;kód banky protiúčtu;variabilní symbol\n2000145399/0300;3.3.2027;-1210,00;CZK;1,00;19-2000145399;0800;40000002`,
      "a time, and an amount in the original currency": `"Datum provedení";"Datum zaúčtování";"Číslo protiúčtu";"VS";"Původní částka a měna";"Zaúčtovaná částka";"Měna účtu"\n"02.03.2027";"03.03.2027 10:15";"19-2000145399/0800";"40000002";"-50,00 EUR";"-1 210,00";"CZK"`,
      "a direction in place of a sign": `Datum provedení;Směr úhrady;Měna účtu;Částka v měně účtu;Číslo účtu protistrany;Variabilní symbol\n03/03/2027;Odchozí;CZK;1210,00;19-2000145399/0800;40000002`,
      "debit and credit columns": `Datum;Debet;Kredit;Protiúčet;VS\n3. 3. 2027;1.210,00;;19-2000145399/0800;40000002`,
      "English, commas and an IBAN": `Booking Date,Amount,Currency,Partner IBAN,Variable Symbol\n2027-03-03,"-1,210.00",CZK,CZ6508000000192000145399,40000002`,
      "tabs, and the symbol in the text alone": `Datum\tČástka\tProtiúčet\tZpráva pro příjemce\n3.3.2027\t−1 210,00 Kč\t19-2000145399/0800\t/VS40000002/SS/KS0308`,
      "a reserved card payment": `Datum;Částka;Protiúčet;VS;Stav\n3.3.2027;-1210;19-2000145399/0800;40000002;Zaúčtováno\n4.3.2027;-302,50;;40000001;Blokace`,
      "a note over two lines": `Datum;Poznámka;Částka;Protiúčet;VS\n3.3.2027;"a;\nb";-1210;19-2000145399/0800;40000002`,
    }),
  )("with %s", (_, text) => {
    const encodings = [
      Buffer.from(text),
      Buffer.from(`\ufeff${text}`.replaceAll("\n", "\r\n")),
      iconv.encode(text, "utf16"),
    ];
    if (!text.includes("−")) encodings.push(iconv.encode(text, "windows-1250"));
    for (const bytes of encodings) expect(brief(bytes)).toEqual([PAID]);
  });

  test("two like lines are two entries, with the same ids each time", () => {
    const text = `Datum;Částka;VS${"\n3.3.2027;-1;5".repeat(2)}`;
    const ids = read(text).map(({ id }) => id);
    expect([new Set(ids).size, read(text).map(({ id }) => id)]).toEqual([2, ids]);
  });

  test.each([
    [
      "Kdy;Kolik;VS\n3.3.2027;-1;5",
      /no column for the day booked or the amount\. Its headings are "Kdy", "Kolik", "VS"/,
    ],
    ["Datum;Částka;Poznámka\n3.3.2027;-1;nájem", /no column for the variable symbol/],
    ["Datum;Částka;VS\n3.3.2027;-1;5\n31.2.2027;-1;5", /Line 3: /],
    ["Datum;Částka;VS\n3.3.2027;mnoho;5", /Line 2: /],
    ["Datum,Částka,VS\n3.3.2027,-302,50,5", /Line 2: It has 4 columns/],
    ["Datum;Částka;Měna;VS\n3.3.2027;-302,50;CZ", /Line 2: It has 3 columns/],
    ['Datum;Částka;VS\n"3.3.2027;-302,50;5"', /Line 2: Its columns are quoted as one/],
    ['Datum;Částka;VS\n3.3.2027;"-302,50;5', /never closed/],
  ])("%j is refused", (text, why) => expect(() => read(text)).toThrow(why));
});

describe("camt.053", () => {
  const details = (symbol: string, amount = "") =>
    `<TxDtls>${amount && `<Amt Ccy="CZK">${amount}</Amt>`}<RltdPties><CdtrAcct><Id><IBAN>CZ6508000000192000145399</IBAN></Id></CdtrAcct></RltdPties><RmtInf><Ustrd>/VS${symbol}</Ustrd></RmtInf></TxDtls>`;
  const entry = (inside: string, { direction = "DBIT", status = "<Cd>BOOK</Cd>", more = "" } = {}) =>
    `<Ntry><Amt Ccy="CZK">1210</Amt><CdtDbtInd>${direction}</CdtDbtInd>${more}<Sts>${status}</Sts><BookgDt><DtTm>2027-03-03T23:30:00+01:00</DtTm></BookgDt><NtryDtls>${inside}</NtryDtls></Ntry>`;
  const camt = (...entries: string[]) =>
    `<?xml version="1.0"?><Document><BkToCstmrStmt><Stmt>${entries.join("")}</Stmt></BkToCstmrStmt></Document>`;
  const ONE = camt(entry(details("40000002")));

  test("with or without prefixes, and without what is only pending", () => {
    const pending = camt(
      entry(details("1"), { status: "PDNG" }),
      entry(details("40000002"), { status: "BOOK" }),
    );
    for (const xml of [ONE, ONE.replace(/<(\/?)(?=\w)/g, "<$1c:"), pending])
      expect(brief(xml)).toEqual([PAID]);
  });

  test("a reversal is one, and a batch is its payments if they make up its sum", () => {
    const reversal = entry(details("40000002"), { direction: "CRDT", more: "<RvslInd>true</RvslInd>" });
    expect(brief(camt(reversal))).toEqual([PAID.replace("debit", "reversal")]);
    const batch = (last: string) => read(camt(entry(details("1", "210.00") + details("2", last))));
    expect(batch("1000.00")).toMatchObject([
      { amount: "210.00", variableSymbol: "1" },
      { amount: "1000.00", variableSymbol: "2" },
    ]);
    expect(batch("999.00")).toMatchObject([{ amount: "1210.00", variableSymbol: "0" }]);
  });

  test("an entity is not expanded", () => {
    const xml = ONE.replace("<Document>", '<!DOCTYPE d [<!ENTITY e "40000002">]><Document>').replace(
      "/VS40000002",
      "/VS&e;",
    );
    expect(read(xml)).toMatchObject([{ variableSymbol: "0" }]);
  });

  test.each([
    [ONE.slice(0, -40), /cut short/],
    [ONE.replace("1210", "1,210"), /Entry 1: "1,210" is not an amount/],
    [ONE.replace("DBIT", ""), /Entry 1: It lacks/],
    ["<Invoice><Id>1</Id></Invoice>", /no camt\.053 statement/],
    ["<a>".repeat(1000), /nested too deeply/],
  ])("a broken file is refused (%#)", (xml, why) => expect(() => read(xml)).toThrow(why));
});
