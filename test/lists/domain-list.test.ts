import { readFileSync } from "node:fs";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readDomainList } from "../../src/lists/domain-list.js";

const read = (text: string, encoding = "utf-8") =>
  readDomainList(iconv.encode(text, encoding, { addBOM: encoding.startsWith("utf-16") }));
const BOTH = [
  { domain: "xn--hky-ela4t.cz", expiresOn: "2027-03-16" },
  { domain: "priklad.cz", expiresOn: null },
];

test.each([
  [
    "Přehled domén k 1. 3. 2026\r\n\r\nZákazník;Název domény;Registrace;Datum expirace\r\nVzor s.r.o.;HÁČKY.cz;1.1.2020;16. 3. 2027\r\nx;priklad.cz;1.1.2020;\r\n;;;\r\nCelkem;2",
    "windows-1250",
  ],
  ["Doména\tPlatnost do\nháčky.cz\t16.03.2027 0:00:00\npriklad.cz\t-\n", "utf-16le"],
  [
    'sep=,\nexpires,domain,name server\n"March 16, 2027",háčky.cz,ns.example.cz\n,https://www.priklad.cz/kontakt,ns.example.cz',
    "utf-8",
  ],
  ["# ours\nháčky.cz. 2027-03-16\n\nshop.priklad.cz # the shop\rPRIKLAD.CZ", "utf-8"],
  ["Export example.cz\ndomena;konec\nháčky.cz;16. března 2027\npriklad.cz;", "utf-8"],
  ["háčky.cz,2027-03-15T23:00:00Z\npriklad.cz", "utf-8"],
])("a list saved as %j in %s is read", (text, encoding) => {
  expect(read(text, encoding)).toMatchObject({ domains: BOTH, faults: [] });
});

test("each bad row is named with its line, and the rest is read", () => {
  expect(
    read(
      "domain;expiry\na.cz;3/4/2027\nb.cz;31.2.2027\nnot a name;\nc.czz;\nd.cz;1.1.2027\nd.cz;2.1.2027\ne.cz;464620",
    ),
  ).toMatchObject({
    domains: [{ domain: "d.cz", expiresOn: "2027-01-01" }],
    faults: [
      /^Line 2: .*two readings/,
      /^Line 3: /,
      /^Line 4: /,
      /^Line 5: /,
      /^Line 7: .*line 6/,
      /^Line 8: /,
    ].map((fault) => ({ en: expect.stringMatching(fault), cs: expect.stringMatching(/^Řádek/) })),
  });
  expect(read("priklad\na.cz, b.cz").faults).toHaveLength(2);
});

test("a date of registration is no expiry, and two dates without headings are refused", () => {
  expect(read("Doména;Registrováno\na.cz;1.1.2020").domains).toEqual([{ domain: "a.cz", expiresOn: null }]);
  expect(() => read("a.cz;1.1.2020;1.1.2027")).toThrow("Several columns");
  expect(() => read("PK\x03\x04")).toThrow("Save it as CSV");
});

const inCases = (name: string) => readFileSync(new URL(`cases/${name}`, import.meta.url));

test.each(Object.entries(JSON.parse(`${inCases("expected.json")}`)))(
  "%s is read as it is meant",
  (name, expected) => {
    const { domains, faults } = readDomainList(inCases(name));
    expect([Object.fromEntries(domains.map(({ domain, expiresOn }) => [domain, expiresOn])), faults]).toEqual(
      [expected, []],
    );
  },
);

test("it says which columns it used, which it left, and which names it shortened", () => {
  expect(read("Domain;Purchase date;Customer\nshop.a.cz;1.1.2020;Vzor")).toMatchObject({
    domains: [{ domain: "a.cz", expiresOn: null, customer: "Vzor" }],
    used: [{ title: "Domain" }, { title: "Customer" }],
    unused: ["Purchase date"],
    shortened: [{ from: "shop.a.cz", to: "a.cz" }],
  });
});
