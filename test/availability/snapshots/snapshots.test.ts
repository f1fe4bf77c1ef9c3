import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { domainToUnicode } from "node:url";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  exportUnavailableNames,
  importUnavailableNames,
  loadSettings,
  readUnavailableNames,
} from "../../../src/index.js";
import { NAME_STATUSES } from "../../../src/state/snapshots.js";
import { tempDir } from "../../support/cleanup.js";
import { countOf, migratedDatabase } from "../../support/postgres.js";

const HEADER = "TLD,Domain Name,Status";
const SINGLE = "example-unavailablenames-2016-05-01T010000.csv";
const MULTI = "unavailablenames-2016-05-01T010000.csv";
const ROWS = [
  "example,e.example,REGISTRY RESERVED",
  "example,ex.example,POLICY RESERVED",
  "example,example.example,REGISTERED",
  "example,xn--4gqvdy3r.example,REGISTERED",
];
const csv = (...rows: string[]) => `${[HEADER, ...rows].join("\r\n")}\r\n`;
const SOUND = csv(...ROWS);

function file(name: string, content: string | Buffer) {
  const path = join(tempDir(), name);
  writeFileSync(path, content);
  return path;
}

async function rowsOf(path: string, options = {}) {
  const rows = [];
  for await (const some of readUnavailableNames(path, options).rows)
    rows.push(...some.map(({ tld, domain, status }) => `${tld},${domain},${status}`));
  return rows;
}

describe("a file", () => {
  test.each([SOUND, SOUND.trimEnd(), SOUND.replace(/[^,\r\n]+/g, '"$&"')])(
    "that conforms passes --strict (%#)",
    async (content) => {
      expect(await rowsOf(file(SINGLE, content), { strict: true })).toEqual(ROWS);
    },
  );

  test.each(
    Object.entries({
      "a byte-order mark": `\ufeff${SOUND}`,
      "UTF-16": Buffer.from(`\ufeff${SOUND}`, "utf16le"),
      "UTF-16 big-endian with tabs": Buffer.from(`\ufeff${SOUND.replaceAll(",", "\t")}`, "utf16le").swap16(),
      "LF ends": SOUND.replaceAll("\r", ""),
      "CR ends": SOUND.replaceAll("\n", ""),
      semicolons: `sep=;\r\n${SOUND.replaceAll(",", ";")}`,
      "lower case": SOUND.toLowerCase(),
      spaces: SOUND.replaceAll(",", " , "),
      "empty rows": SOUND.replaceAll("\r\n", "\r\n,,\r\n\r\n"),
      "a title row": `"Names, by the registry",,\r\n${SOUND}`,
      "Unicode names": SOUND.replace("xn--4gqvdy3r", domainToUnicode("xn--4gqvdy3r")),
      "other columns": SOUND.replace(/^(.+),(.+),(.+)/gm, '$3,"a, ""b""",$2,$1'),
      gzip: gzipSync(SOUND),
    }),
  )("with %s gives the same rows, and fails --strict", async (_, content) => {
    expect(await rowsOf(file(SINGLE, content))).toEqual(ROWS);
    await expect(rowsOf(file(SINGLE, content), { strict: true })).rejects.toThrow(SINGLE);
  });

  test.each([
    [csv(ROWS[0], "example,a.example,SOLD"), 'Line 3: "SOLD" is not a status'],
    [csv("", "example,a.example"), "Line 3: It has 2 fields"],
    [csv("example,a b.example,REGISTERED"), 'Line 2: "a b.example" is not a domain name'],
    [csv("example,a.notexample,REGISTERED"), 'Line 2: "a.notexample" is not under the TLD example'],
    [csv("test,a.test,REGISTERED"), "Line 2: Its TLD is test, but the file's name says example"],
    [csv('example,"a.example,REGISTERED'), "Line 2: Its quotes do not pair up"],
    [
      Buffer.from(csv("example,pão.example,REGISTERED"), "latin1"),
      "Line 2: Its name is in a legacy code page",
    ],
    [`${ROWS[0]}\n${SOUND}`, "Line 1: The header"],
    ["", "no header"],
    [gzipSync(SOUND).subarray(0, -9), "cut short"],
  ])("that is bad names the line and the cause (%#)", async (content, message) => {
    await expect(rowsOf(file(SINGLE, content))).rejects.toThrow(message);
  });

  test("that was renamed needs its time", async () => {
    await expect(rowsOf(file("names.csv", SOUND))).rejects.toThrow("--as-of");
    await expect(rowsOf(file(SINGLE.replace("05-01", "02-30"), SOUND))).rejects.toThrow("--as-of");
    expect(await rowsOf(file("names.csv", SOUND), { asOf: new Date() })).toEqual(ROWS);
    expect(readUnavailableNames("xn--p1ai-unavailablenames-2016-05-01T010000 (1).csv.gz")).toMatchObject({
      tld: "xn--p1ai",
      snapshotAt: new Date("2016-05-01T01:00Z"),
    });
  });
});

describe("an import", () => {
  async function setUp() {
    const { url, sql } = await migratedDatabase();
    const settings = loadSettings({ DATABASE_URL: url });
    const load = (name: string, content: string, options = {}) =>
      importUnavailableNames(file(name, content), { settings, ...options });
    const stored = async () =>
      (await sql("SELECT concat_ws(',', tld, domain, status) AS row FROM domainpost.unavailable_names"))
        .map(({ row }) => row)
        .sort();
    return { sql, settings, load, stored };
  }

  test("replaces only its own TLDs, and counts what was added and freed", async () => {
    const { load, stored } = await setUp();
    const others = ["another,xn--4gqvdy3r.another,REGISTERED", "test,ex.test,POLICY RESERVED"];
    expect(await load(MULTI, csv(ROWS[0], ...others), { strict: true })).toMatchObject(
      ["another", "example", "test"].map((tld) => ({ tld, added: 1 })),
    );
    expect(await load(SINGLE, SOUND)).toEqual([
      { tld: "example", snapshotAt: "2016-05-01T01:00:00.000Z", names: 4, added: 3, freed: 0 },
    ]);
    const next = ["example,e.example,REGISTERED", "example,new.example,REGISTERED"];
    expect(await load(SINGLE.replace("2016", "2017"), csv(...next, next[1]))).toMatchObject([
      { names: 2, added: 1, freed: 3 },
    ]);
    expect(await stored()).toEqual([...others, ...next].sort());
  });

  test("of an older file, a late bad row or two statuses for one name changes nothing", async () => {
    const { load, stored } = await setUp();
    await load(SINGLE, SOUND);
    const older = [MULTI.replace("2016", "2015"), csv(ROWS[0], "test,a.test,REGISTERED")];
    const many = Array.from({ length: 20_000 }, (_, n) => `example,n${n}.example,REGISTERED`);
    await expect(load(...older)).rejects.toThrow("--force");
    await expect(load(SINGLE, csv(...many, "example,,REGISTERED"))).rejects.toThrow("Line 20002");
    await expect(load(SINGLE, csv(ROWS[0], "example,E.example,REGISTERED"))).rejects.toThrow(
      "Line 3: e.example has another status on line 2",
    );
    expect(await stored()).toEqual(ROWS);
    expect(await load(...older, { force: true })).toMatchObject([
      { tld: "example", freed: 3 },
      { tld: "test" },
    ]);
  });

  test("of a first snapshot counts a repeated name once, and refuses a bad row", async () => {
    const { load, stored } = await setUp();
    await expect(load(SINGLE, csv(...ROWS, "example,,REGISTERED"))).rejects.toThrow("Line 6");
    expect(await stored()).toEqual([]);
    expect(await load(SINGLE, csv(...ROWS, ROWS[0]))).toMatchObject([{ names: 4, added: 4 }]);
  });

  test("is seen whole or not at all", async () => {
    const { load, sql } = await setUp();
    const named = (prefix: string) =>
      csv(...Array.from({ length: 20_000 }, (_, n) => `example,${prefix}${n}.example,REGISTERED`));
    await load(SINGLE, named("a"));
    let isLoading = true;
    const loading = Promise.all([load(SINGLE, named("b")), load(SINGLE, named("c"))]).finally(() => {
      isLoading = false;
    });
    const counts = new Set();
    while (isLoading) counts.add(await countOf(sql, "unavailable_names"));
    await loading;
    expect([...counts]).toEqual([20_000]);
  });

  test("and an export give back any snapshot, as a conforming file", async () => {
    const { load, settings } = await setUp();
    const names = fc.dictionary(fc.stringMatching(/^[a-w0-9]{1,20}$/), fc.constantFrom(...NAME_STATUSES));
    await fc.assert(
      fc.asyncProperty(names, async (statuses) => {
        const rows = Object.entries(statuses).map(([label, status]) => `example,${label}.example,${status}`);
        await load(SINGLE, csv(...rows));
        const [path] = await exportUnavailableNames(join(tempDir(), "new"), { settings, tld: ".EXAMPLE" });
        expect([basename(path), readFileSync(path, "latin1")]).toEqual([SINGLE, csv(...rows.sort())]);
      }),
      { numRuns: 25 },
    );
  });
});

test.each([true, false])(
  "capitals and a label that cannot be decoded are names like any other (strict: %s)",
  async (strict) => {
    const [TLD] = SINGLE.split("-");
    const content = `TLD,Domain Name,Status\r\n${["Velka", "xn--a", "XN--0"].map((label) => `${TLD.toUpperCase()},${label}.${TLD},REGISTERED\r\n`).join("")}`;
    expect(JSON.stringify(await rowsOf(file(SINGLE, content), { strict }))).toMatch(
      /velka\..*xn--a\..*xn--0\./,
    );
  },
);
