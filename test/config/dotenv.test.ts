import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatDotEnvLine, parseDotEnv } from "../../src/config/dotenv.js";
import { commandLine } from "../support/cli.js";

test.each([
  ["A= # none yet\nB=2", { A: "", B: "2" }],
  ["A=1\n   \n\t\nB=2", { A: "1", B: "2" }],
  ["A=1\rB=2\r\nC=3\r", { A: "1", B: "2", C: "3" }],
  ["A=it's#secret\nB=#x\nC=a\"b`c#d # note", { A: "it's#secret", B: "#x", C: 'a"b`c#d' }],
  ["A='tis\nB='x'", { A: "'tis", B: "x" }],
  ["# A=1\n  # B=2\nsome prose\n export C = 3 ", { C: "3" }],
  ['A="a # b" # it\'s "so"\nB=\' x \'\nC=`y`\nD=""', { A: "a # b", B: " x ", C: "y", D: "" }],
  [
    'A="one\\ntwo"\nB="three\nC=four"\nD=\'\\n\'\nE="say \\"hi\\""',
    { A: "one\ntwo", B: "three\nC=four", D: "\\n", E: 'say "hi"' },
  ],
  ["A=pa$$word$HOME\nB=a=b\nA2=1\nA2=2", { A: "pa$$word$HOME", B: "a=b", A2: "2" }],
])("%j is read as a person means it", (text, settings) => {
  expect(parseDotEnv(text)).toEqual(settings);
});

test("a value that is written reads back the same, whatever stands around it", () => {
  const values = fc.string({ unit: fc.constantFrom(..."a #'\"`$\\n=ř"), maxLength: 8 });
  fc.assert(
    fc.property(fc.array(values, { maxLength: 4 }), (all) => {
      const written = all
        .map((value, index) => [`V${index}`, value])
        .filter(([name, value]) => formatDotEnvLine(name, value));
      expect(parseDotEnv(written.map(([name, value]) => formatDotEnvLine(name, value)).join("\n"))).toEqual(
        Object.fromEntries(written),
      );
    }),
    { seed: 15, numRuns: 3000 },
  );
});

test("a file that Compose passes on raw means what it means here", async () => {
  const cli = commandLine();
  const url = "postgres://u:pa$word@127.0.0.1:9/db";
  writeFileSync(`${cli.cwd}/.env`, `DATABASE_URL='${url}' # ours`);
  expect([
    await cli.ok(["db-url"]),
    await commandLine({ ENV_FILE_RAW: "true", DATABASE_URL: `'${url}' # ours` }).ok(["db-url"]),
  ]).toEqual([`${url}\n`, `${url}\n`]);
});
