import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import type pg from "pg";
import { to as copyTo } from "pg-copy-streams";
import { unwritableFile, writeAtomically } from "../../runtime/write-atomically.js";
import { appliedMigrations } from "../connection/migrate.js";
import { select } from "../connection/postgres.js";
import { countMail } from "../mail/figures.js";
import { prepareDestination } from "./destination.js";
import { columnsSql, END_OF_TABLE, FORMAT, type Header, listTables, tableSql, VERSION } from "./format.js";

async function* contentOf(client: pg.Client, header: Header): AsyncGenerator<Buffer | string> {
  yield `${JSON.stringify(header)}\n`;
  for (const table of header.tables) {
    yield* client.query(copyTo(`COPY ${tableSql(table)} (${columnsSql(table)}) TO STDOUT`));
    yield END_OF_TABLE;
  }
}

/** Writes the database as it stood at one moment, and holds up no writer. Returns how many mails it has. */
export async function backUp(client: pg.Client, to: string | NodeJS.WritableStream): Promise<number> {
  if (typeof to === "string") await prepareDestination(to);
  await client.query("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
  const header: Header = {
    format: FORMAT,
    version: VERSION,
    madeAt: new Date().toISOString(),
    migrations: await appliedMigrations(client),
    tables: await listTables(client),
    sequences: await select(
      client,
      `SELECT sequencename AS name, last_value AS value FROM pg_sequences
       WHERE schemaname = 'domainpost' AND last_value IS NOT NULL AND sequencename NOT LIKE 'migrations%'`,
    ),
  };
  const count = await countMail(client);
  const writeTo = (stream: NodeJS.WritableStream): Promise<void> =>
    pipeline(contentOf(client, header), createGzip({ level: 3 }), stream);
  if (typeof to === "string")
    await writeAtomically(to, (draft) => writeTo(createWriteStream(draft, { mode: 0o600, flush: true })));
  else
    await writeTo(to).catch((error: unknown) => {
      throw unwritableFile("the backup", error);
    });
  return count;
}
