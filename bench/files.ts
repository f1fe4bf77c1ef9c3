/** Whether ten times the input costs about ten times as much, and how soon a file over the limit is refused. */
import { strictEqual } from "node:assert";
import { randomBytes } from "node:crypto";
import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { commandLine } from "../test/support/cli.js";
import { statement, transactionLine } from "../test/support/gpc.js";
import { bill, daysFromNow } from "../test/support/mails.js";
import { countOf, migratedDatabase, startPostgres } from "../test/support/postgres.js";
import { judge } from "./measure.js";

const times = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));
const day = (index: number): Date => daysFromNow(-(index % 50));
const debit = (index: number, code = 1): string =>
  transactionLine(7, { document: index, date: day(index), hellers: 100_000 + index * 100, code });
const creditBill = (index: number): Buffer =>
  bill(`${1000 + index}`, 7, { kind: "CREDIT", amount: `${1000 + index}.00`, date: day(index) });

interface Case {
  readonly what: string;
  readonly size: number;
  readonly command: string[];
  file(size: number): Buffer | string;
  mails?(size: number): Buffer[];
  /** The rows of which there must be `size` afterwards. Without this, the file is to be refused. */
  readonly rows?: string;
}

const [STATEMENT, LIST] = [
  ["statement", "import"],
  ["domains", "import"],
];
const CASES: Case[] = [
  {
    what: "debits for credit bills under one symbol",
    size: 1000,
    command: STATEMENT,
    rows: "bank_transactions WHERE outcome = 'paid'",
    mails: (size) => times(size, creditBill),
    file: (size) => statement(times(size, debit)),
  },
  {
    what: "debits, each with a return",
    size: 500,
    command: STATEMENT,
    rows: "bank_credits",
    file: (size) => statement(times(size, debit).concat(times(size, (index) => debit(index, 2)))),
  },
  {
    what: "statements in one file",
    size: 300,
    command: STATEMENT,
    rows: "bank_transactions",
    file: (size) =>
      Buffer.concat(times(size, (index) => statement([transactionLine(7, { date: daysFromNow(-index) })]))),
  },
  {
    what: "rows of a list",
    size: 10_000,
    command: LIST,
    rows: "domains",
    file: (size) => times(size, (index) => `domena-${index}.cz;1.1.2030`).join("\n"),
  },
  { what: "random bytes as a list", size: 1_900_000, command: LIST, file: randomBytes },
  {
    what: "random letters as a list",
    size: 1_900_000,
    command: LIST,
    file: (size) =>
      randomBytes(size * 0.7)
        .toString("base64")
        .replaceAll("+", ";")
        .replace(/\/[a-z]/g, "\n"),
  },
  { what: "random bytes as a statement", size: 1_900_000, command: STATEMENT, file: randomBytes },
];

async function secondsFor(
  { command, file, mails, rows }: Case,
  size: number,
  serverUrl: string,
): Promise<number> {
  const { url, sql } = await migratedDatabase(serverUrl);
  const cli = commandLine({ DATABASE_URL: url });
  if (mails)
    await cli.ok(
      ["import", "-"],
      {},
      mails(size)
        .map((raw) => `From \n${raw}\n`)
        .join(""),
    );
  writeFileSync(join(cli.cwd, "file"), file(size));
  const startedAt = performance.now();
  const { code, stderr } = await cli.run([...command, "file"]);
  const seconds = (performance.now() - startedAt) / 1000;
  strictEqual(code, rows ? 0 : 1, stderr);
  if (rows) strictEqual(await countOf(sql, rows), size);
  return seconds;
}

export async function files(): Promise<void> {
  const { url } = await startPostgres();
  for (const each of CASES) {
    const [small, large] = [
      await secondsFor(each, each.size, url),
      await secondsFor(each, 10 * each.size, url),
    ];
    judge(
      `${each.size} ${each.what}`,
      `${small.toFixed(1)} s, and ten times as many ${large.toFixed(1)} s`,
      large < 12 * small,
      "under 12 times",
    );
  }
  const cli = commandLine();
  writeFileSync(join(cli.cwd, "file"), "");
  truncateSync(join(cli.cwd, "file"), 400 * 2 ** 20);
  const startedAt = performance.now();
  strictEqual((await cli.run([...LIST, "file"])).code, 1);
  const seconds = (performance.now() - startedAt) / 1000;
  judge("refusing 400 MB", `${seconds.toFixed(1)} s`, seconds < 2, "under 2");
}
