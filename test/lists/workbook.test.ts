/** A workbook is read as its owner sees it. */
import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readDomainList } from "../../src/lists/domain-list.js";
import { openPage } from "../support/browser.js";
import { lacks } from "../support/programs.js";
import { startWeb } from "../support/web.js";
import { rowsOf, workbook } from "../support/workbook.js";

const inCases = (name: string) => readFileSync(new URL(`workbooks/${name}`, import.meta.url));
const read = (text: string) => readDomainList(Buffer.from(text));
const namesIn = (bytes: Buffer) => readDomainList(bytes).domains.map(({ domain }) => domain);
const LIST = rowsOf([["Doména"], ["a.cz"]]);

test.each(Object.entries(JSON.parse(`${inCases("expected.json")}`)))("%s", (name, expected) => {
  const { domains, faults } = readDomainList(inCases(name));
  expect([domains, faults]).toMatchObject([
    Object.entries(expected).map(([domain, fields]) => ({ domain, ...fields })),
    [],
  ]);
});

test("a workbook is read by its own calendar, and a bomb is refused", () => {
  const inline = (place: string, text: string) => `<c r="${place}" t="inlineStr"><is><t>${text}</t></is></c>`;
  const sheet = `<row>${inline("A1", "Doména")}${inline("C1", "Expirace")}${inline("D1", "Firma")}</row>
    <row r="5"><c t="s"><v>0</v></c><c r="C5"><f>X()</f><v>45369.5</v></c>${inline("D5", "A &amp; B")}</row>`;
  expect(
    readDomainList(workbook([`<row>${inline("A1", "Obsah")}</row>`, sheet], { properties: 'date1904="1"' }))
      .domains,
  ).toEqual([{ domain: "a.cz", expiresOn: "2028-03-19", customer: "A & B" }]);
  expect(() => readDomainList(workbook([" ".repeat(60 << 20)]))).toThrow("unpacks to over 50 MB");
  expect(() => readDomainList(workbook(["<a>".repeat(1e5)]))).toThrow("nested too deep");
  expect(() => readDomainList(workbook([sheet]).subarray(0, 200))).toThrow("cut short");
});

test.each([
  [[["www.agentura.cz"]]],
  [[["Přehled domén"], ["agentura.cz"], ["Stav k 1. 1. 2026"]]],
  [
    [
      ["Web", "https://agentura.cz"],
      ["E-shop", "www.obchod.cz"],
      ["Telefon", 777123456],
    ],
  ],
  [[["Web"], ["www.agentura.cz"]]],
])("the cover %j is skipped and named, wherever it stands", (cover) => {
  expect(namesIn(workbook([LIST, rowsOf(cover)]))).toEqual(["a.cz"]);
  expect(readDomainList(workbook([rowsOf(cover), LIST]))).toMatchObject({
    domains: [{ domain: "a.cz" }],
    sheets: [{ fate: "noTable" }, { fate: "read" }],
  });
});

test("a short sheet without headings is a list, and a hidden one never is", () => {
  expect(
    namesIn(workbook([LIST, rowsOf([["b.eu"]]), { xml: rowsOf([["c.cz"]]), state: "veryHidden" }])),
  ).toEqual(["a.cz", "b.eu"]);
  expect(namesIn(workbook([rowsOf([["www.a.cz"]])]))).toEqual(["a.cz"]);
  expect(() => namesIn(workbook([{ xml: LIST, name: "Staré", state: "hidden" }, ""]))).toThrow(
    'hidden sheet "Staré"',
  );
});

test.each([
  [undefined, "2.7074358E7", "27074358"],
  [undefined, "123.0", "123"],
  [undefined, "420777123456", "420777123456"],
  [undefined, "0.30000000000000004", "0.3"],
  [14, "46096", "2026-03-15"],
  ["d/m/yyyy", "46096", "15/3/2026"],
  ["dd\\.mm\\.yyyy;@", "46096.5", "15.03.2026"],
  [10, "0.1", "10.00%"],
  ["00000000", "177041", "00177041"],
  ['0 "Kč"', "250", "250 Kč"],
  ["[nonsense", "7", "7"],
])("under the format %s, a note of %s is %s", (format, value, note) => {
  const sheet = rowsOf([
    ["Doména", "Poznámka"],
    ["a.cz", { xml: `s="${format ? 1 : 0}"><v>${value}</v>` }],
  ]);
  expect(readDomainList(workbook([sheet], { formats: format ? [format] : [] })).domains).toMatchObject([
    { note },
  ]);
});

test("an expiry is the day that is stored, however it is shown", () => {
  const cells = ['s="1"><v>46480</v>', 's="2"><v>46480</v>', 't="d"><v>2027-04-03T00:00:00</v>'];
  const sheet = rowsOf([["Doména", "Expirace"], ...cells.map((xml, at) => [`d${at}.cz`, { xml }])]);
  expect(
    readDomainList(workbook([sheet], { formats: ["m/d/yy", "mmm-yy"] })).domains.map(
      ({ expiresOn }) => expiresOn,
    ),
  ).toEqual(Array(3).fill("2027-04-03"));
});

test("an error or a formula without a value is no customer, and no name is lost without a word", () => {
  const [error, formula] = [{ xml: 't="e"><v>#N/A</v>' }, { xml: "><f>A1</f><v/>" }];
  const sheet = rowsOf([
    ["Doména", "Zákazník"],
    ["a.cz", error],
    ["b.cz", formula],
    [error],
    [formula],
    ["c.cz", { xml: 't="str"><f>""</f><v/>' }],
  ]);
  const { domains, remarks, faults } = readDomainList(workbook([sheet]));
  expect(domains).toEqual(["a.cz", "b.cz", "c.cz"].map((domain) => ({ domain, expiresOn: null })));
  expect([...remarks, ...faults].map(({ en }) => en)).toEqual(
    [/^Line 2.*#N\/A/, /^Line 3.*formula/, /^Line 4.*#N\/A/, /^Line 5.*formula/].map((line) =>
      expect.stringMatching(line),
    ),
  );
  expect(read("Doména;Klient;Poznámka\na.cz;#NENÍ_K_DISPOZICI;#VIP").domains).toEqual([
    { domain: "a.cz", expiresOn: null, note: "#VIP" },
  ]);
});

test("what cannot be read is refused with its true cause", () => {
  const compound = Buffer.concat([
    Buffer.from("d0cf11e0a1b11ae1", "hex"),
    Buffer.from("EncryptedPackage", "utf16le"),
  ]);
  expect(() => readDomainList(compound)).toThrow("password");
  expect(() => read('<html xmlns:x="urn:excel"><table><tr><td>a.cz')).toThrow("HTML");
  expect(() => read("\ufeff\r\n<table border=1><tr><td>a.cz")).toThrow("HTML");
});

test.each([
  ["Zákaznické číslo;Klient - e-mail;Plátce DPH", undefined],
  ["Customer ID;Klient od;Firma", "c"],
  ["Klient (fakturace);Plátce;Zákazník", "c"],
  ["Zákazník / firma;IČO;Customer phone", "a"],
])("under the headings %s the customer is %s", (headings, customer) => {
  expect(read(`Web;Doména;${headings}\nwww.jina.cz;x.cz;a;b;c`).domains).toEqual([
    { domain: "x.cz", expiresOn: null, customer },
  ]);
});

test("of two lines that disagree the first stands, also across sheets", () => {
  const sheet = (customer: string) =>
    rowsOf([
      ["Doména", "Zákazník"],
      ["a.cz", customer],
    ]);
  expect(readDomainList(workbook([sheet("Vzor"), sheet("VZOR"), sheet("Jiná")]))).toMatchObject({
    domains: [{ customer: "Vzor" }],
    faults: [{ en: 'Sheet "List3", line 2: a.cz has another customer on line 2 of "List1", which stands.' }],
  });
});

test("a large file is read apart, and one over a limit is refused", async () => {
  const { cli } = await startWeb([]);
  const wide = rowsOf(Array.from({ length: 3000 }, (_, at) => Object.assign([`d${at}.cz`], { 16000: 0 })));
  writeFileSync(`${cli.cwd}/wide`, workbook([wide, { xml: LIST, state: "hidden" }]));
  expect(await cli.ok(["domains", "import", "wide"])).toMatch(
    /3000 new.*"List1" was read.*"List2" was skipped: it is hidden/s,
  );
  writeFileSync(`${cli.cwd}/long`, "a.cz\n".repeat(102_000));
  expect(await cli.run(["domains", "import", "long"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("over 101000 lines"),
  });
});

test.skipIf(lacks("chromium"))(
  "the preview puts remarks first, and lets a person choose among headed columns",
  async () => {
    const { origin, cli } = await startWeb([]);
    const { page } = await openPage();
    const rows = Array.from({ length: 80 }, (_, at) => [
      `d${at}.cz`,
      "1.1.2027",
      "1.1.2028",
      at === 79 ? "#REF!" : "Vzor",
      "Jiná",
    ]);
    await page.goto(`${origin}/domains/import`);
    const buffer = workbook([rowsOf([["Doména", "Expirace A", "Expirace B", "Klient", "Majitel"], ...rows])]);
    await page.getByLabel("Or a file").setInputFiles({ name: "a.xlsx", mimeType: "application/zip", buffer });
    await page.getByRole("button", { name: "Preview" }).click();
    expect(await page.getByRole("cell").first().textContent()).toBe("d79.cz");
    await page.getByLabel("Expirace B").selectOption("expiry");
    await page.getByLabel("Majitel").selectOption("customer");
    await page.getByRole("button", { name: "Import 80" }).click();
    await page.getByText("at most one for each").waitFor();
    for (const [label, role] of [
      ["Expirace B", "expiry"],
      ["Klient", ""],
      ["Majitel", "customer"],
    ])
      await page.getByLabel(label).selectOption(role);
    for (const name of ["Read it so", "Import 80"]) await page.getByRole("button", { name }).click();
    await page.getByText("Domains imported").first().waitFor();
    expect((await cli.json(["domains"]))[0]).toMatchObject({ customer: "Jiná", expiresOn: "2028-01-01" });
  },
);
