/** Unavailable-names files, against a bare COPY of the same file into a table with the same index. */
import { match } from "node:assert";
import { hash } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { from as copyFrom } from "pg-copy-streams";
import { connect } from "../src/store/connection/postgres.js";
import { tempDir } from "../test/support/cleanup.js";
import { MAIN } from "../test/support/cli.js";
import { migratedDatabase, startPostgres } from "../test/support/postgres.js";
import { judge, type Measured, measure, median, report, spread } from "./measure.js";

const MILLION = 1_000_000;

async function writeSnapshot(first: number, count: number, isSorted: boolean): Promise<string> {
  const path = join(tempDir(), "cz-unavailablenames-2026-03-02T010000.csv");
  const label = (n: number): string =>
    isSorted ? String(n).padStart(12, "0") : hash("md5", String(n)).slice(0, 6) + n.toString(36);
  function* chunks(): Generator<string> {
    yield "TLD,Domain Name,Status\r\n";
    for (let start = first; start < first + count; start += 10_000) {
      yield Array.from(
        { length: 10_000 },
        (_, n) => `cz,${label(start + n)}.cz,${n % 50 === 0 ? "POLICY RESERVED" : "REGISTERED"}\r\n`,
      ).join("");
    }
  }
  await pipeline(chunks(), createWriteStream(path));
  return path;
}

async function bareCopy(url: string, path: string): Promise<number> {
  const client = await connect(url);
  await client.query("CREATE TABLE bare (LIKE domainpost.snapshot_names INCLUDING ALL)");
  await client.query("CHECKPOINT");
  const startedAt = performance.now();
  await pipeline(createReadStream(path), client.query(copyFrom("COPY bare FROM STDIN (FORMAT csv, HEADER)")));
  const seconds = (performance.now() - startedAt) / 1000;
  await client.query("DROP TABLE bare");
  await client.query("CHECKPOINT");
  await client.end();
  return seconds;
}

async function importFile(url: string, path: string, expected: RegExp): Promise<Measured> {
  const measured = await measure([MAIN, "unavailable", "import", path], { DATABASE_URL: url });
  match(measured.stdout, expected);
  return measured;
}

export async function names(): Promise<void> {
  const postgres = await startPostgres();
  for (const order of ["shuffled", "sorted"]) {
    const [first, next] = [
      await writeSnapshot(0, MILLION, order === "sorted"),
      await writeSnapshot(10_000, MILLION, order === "sorted"),
    ];
    const [bare, fresh, daily]: number[][] = [[], [], []];
    let peakMb = 0;
    while (bare.length < 3) {
      const { url } = await migratedDatabase(postgres.url);
      bare.push(await bareCopy(url, first));
      const measured = await importFile(url, first, / 1000000 added/);
      fresh.push(measured.seconds);
      peakMb = measured.peakMb;
      daily.push((await importFile(url, next, / 10000 added, 10000 freed/)).seconds);
    }
    report(`1,000,000 ${order} names, bare COPY`, spread(bare));
    report("  first import", `${spread(fresh)}, ${peakMb} MB`);
    report("  next snapshot, 1% changed", spread(daily));
    const ratio = Math.max(median(fresh), median(daily)) / median(bare);
    judge("  the slower against bare", `${ratio.toFixed(1)} times as long`, ratio <= 3, "at most 3");
  }
  const { seconds, peakMb } = await importFile(
    (await migratedDatabase(postgres.url)).url,
    await writeSnapshot(0, 10 * MILLION, false),
    / 10000000 added/,
  );
  report("10,000,000 shuffled names", `${seconds.toFixed(1)} s, ${peakMb} MB`);
}
