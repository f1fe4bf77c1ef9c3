/** Lists in and out lose no character. */
import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readDomainList } from "../../src/lists/domain-list.js";
import { toCsv } from "../../src/text/csv.js";
import { toExcelCsv } from "../../src/words/spreadsheet.js";
import { openPage } from "../support/browser.js";
import { bill, daysFromNow, report } from "../support/mails.js";
import { countOf } from "../support/postgres.js";
import { lacks } from "../support/programs.js";
import { dayFromNow } from "../support/registry.js";
import { startWeb } from "../support/web.js";

const read = (text: string) => readDomainList(Buffer.from(text));

test.each([
  [
    "quotes-and-signs.csv",
    [
      { customer: 'Hotel "Slunce"', note: "viz #12" },
      { customer: "Penzion Měsíc", note: "=dohoda" },
    ],
  ],
  ["starts-with-total.csv", [{ customer: "Total Stavby" }, { customer: "Mlýn" }]],
  ["other-headings.csv", [{ customer: "Kovárna", note: "volat" }]],
  ["day-numbers.csv", [{ expiresOn: "2028-03-19" }]],
  ["workbook.xlsx", [{ domain: "vinice.sk", customer: "Vinařství", expiresOn: "2028-03-19" }]],
])("%s is read whole", (name, domains) => {
  expect(readDomainList(readFileSync(new URL(`sheets/${name}`, import.meta.url)))).toMatchObject({
    domains,
    faults: [],
  });
});

test("any customer and note come back from both forms of export", () => {
  const text = fc
    .string({ unit: fc.constantFrom(...'aČ0 1.,;"#=+-@|'), minLength: 1 })
    .map((some) => some.replace(/ +/g, " ").trim());
  const plain = text.filter((some) => some !== "" && !/^="[^"]*"$/.test(some));
  fc.assert(
    fc.property(plain, plain, fc.constantFrom(toCsv, toExcelCsv), (customer, note, write) => {
      const row = { domain: "xn--hky-ela4t.cz", customer, note };
      expect(read(write([row], Object.keys(row))).domains).toMatchObject([row]);
    }),
  );
});

test("what cannot be kept is named with its row", () => {
  const { domains, faults } = read(
    `Doména;Registrace;Expirace;Jméno zákazníka\na.cz;1.1.2020;########;\nb.cz;1.1.2020;#REF!;\nc.cz;;;${"x".repeat(201)}`,
  );
  expect([domains, faults.map(({ en }) => en)]).toEqual([
    [],
    [
      expect.stringMatching(/^Line 2.*Widen/),
      expect.stringMatching(/^Line 3.*error/),
      expect.stringMatching(/^Line 4.*200/),
    ],
  ]);
});

test("without headings, what is left out is said, and a customer may look like a name", () => {
  expect(read("a.cz;Vzor\nb.cz;Pekarna.cz")).toMatchObject({
    domains: [{ domain: "a.cz" }, { domain: "b.cz" }],
    faults: [],
    unheaded: { columns: [{ number: 2, example: "Vzor" }] },
  });
});

test("a dry run says what the import does, our own export changes nothing, and customers sort as in Czech", async () => {
  const renewed = report("háčky.cz", 1000, { operation: "DOMAINREN" });
  const former = report("old.sk", 1000, { operation: "DOMAINREG", date: daysFromNow(-600) });
  const { cli, sql, send } = await startWeb([renewed, former, bill("b.cz", "007", { kind: "DOMAINREG" })]);
  await cli.ok(["domains", "set", "háčky.cz", "--customer", "Vzor"]);
  writeFileSync(
    `${cli.cwd}/list`,
    `Doména;Expirace;Zákazník\nháčky.cz;${dayFromNow(5)};Čermák\nc.cz;;ČERMÁK\nd.cz;;Zeman\ne.cz;;Chalupa\nf.cz;;Dvořák`,
  );
  const [dry] = await cli.json(["domains", "import", "list", "--dry-run"]);
  expect([dry.surprises.map(({ field }) => field), await countOf(sql, "domains")]).toEqual([
    ["customer", "expiresOn"],
    3,
  ]);
  expect(await cli.json(["domains", "import", "list"])).toMatchObject([
    { added: dry.added, surprises: dry.surprises },
  ]);
  expect((await send("/api/v1/customers")).body.items.map(({ name }) => name.toLowerCase())).toEqual([
    "čermák",
    "dvořák",
    "chalupa",
    "vzor",
    "zeman",
  ]);

  const notes = await countOf(sql, "domain_notes");
  for (const form of [["--csv"], ["--csv", "--excel"]]) {
    writeFileSync(`${cli.cwd}/own`, await cli.ok(["domains", ...form]));
    await cli.ok(["domains", "import", "own"]);
  }
  expect(await countOf(sql, "domain_notes")).toBe(notes);
  expect(await cli.ok(["payments", "--csv", "--excel"])).toMatch(/^\ufeffid;.*\r\n.*;"=""007""";302,50;/s);
  expect((await send("/domains.csv?excel&sort=-name")).body.split("\r\n")[1]).toMatch(/^háčky\.cz;/);
  expect(await cli.json(["domains", "keep", "old.sk"])).toMatchObject([
    { standing: "active", expiresOn: expect.any(String), expirySource: "estimate" },
  ]);
});

test.skipIf(lacks("chromium"))(
  "on the page, a person says what each column without a heading is",
  async () => {
    const { origin, cli } = await startWeb([]);
    const { page } = await openPage();
    await page.goto(`${origin}/domains/import`);
    await page.locator("textarea").fill(`a.cz;Vzor;${dayFromNow(99)};viz #1\nb.cz;Pekarna.cz;;`);
    await page.getByRole("button", { name: "Preview" }).click();
    await page.getByLabel("Column 2").selectOption("customer");
    await page.getByLabel("Column 4").selectOption("note");
    await page.getByRole("button", { name: "Import 2" }).click();
    await page.getByRole("cell", { name: "Pekarna.cz" }).waitFor();
    await page.getByRole("button", { name: "Import 2" }).click();
    await page.getByText("Domains imported").first().waitFor();
    expect(await cli.json(["domains"])).toMatchObject([
      { customer: "Vzor", note: "viz #1", expiresOn: dayFromNow(99) },
      { customer: "Pekarna.cz" },
    ]);
    await page.goto(`${origin}/domains/import`);
    await page.locator("textarea").fill("c.cz;left out");
    for (const name of ["Preview", "Import 1"]) await page.getByRole("button", { name }).click();
    await page.getByText("Domains imported").first().waitFor();
    await cli.ok(["domains", "import", "-"], {}, "Doména;Poznámka\nc.cz;👩\u200d🎨");
    expect(await cli.json(["domains"])).toContainEqual(
      expect.objectContaining({ domain: "c.cz", customer: null, note: "👩\u200d🎨" }),
    );
  },
);
