import { pipeline } from "node:stream/promises";
import pg from "pg";
import { from as copyFrom } from "pg-copy-streams";
import { describeError, UserError } from "../../runtime/errors.js";
import { appliedMigrations, applyMigrations, beginMigrating } from "../connection/migrate.js";
import { refuseOlderInstances } from "../connection/older-instances.js";
import { hasRows, isDataError, select } from "../connection/postgres.js";
import { KNOWN_MIGRATIONS } from "../connection/schema-version.js";
import { countMail } from "../mail/figures.js";
import { columnsSql, type Header, listTables, type Table, tableSql } from "./format.js";
import type { BackupReader } from "./read-backup.js";

/** These have rows as soon as the database is made or the service has started, and nothing that a user would miss. */
const BOOKKEEPING = [
  "installation",
  "alert_schedule",
  "folders",
  "server_turns",
  "bank_feed",
  "registrar_feed",
  "stray_mail",
  "sessions",
  "alerts_told",
  "alert_messages",
  "batch_receipts",
  "stale_topics",
];

async function refuseData(client: pg.Client, tables: readonly Table[]): Promise<void> {
  await client.query(`LOCK ${tables.map(tableSql).join(", ")}`);
  for (const table of tables.filter(({ name }) => !BOOKKEEPING.includes(name))) {
    if (await hasRows(client, `SELECT FROM ${tableSql(table)} LIMIT 1`))
      throw new UserError(
        `The database is not empty: it has ${table.name}. Nothing was restored. Set DATA_DIR to a new folder, or DATABASE_URL to an empty database.`,
      );
  }
}

async function dropSchema(client: pg.Client): Promise<void> {
  const [view] = await select<{ name: string }>(
    client,
    "SELECT view_name AS name FROM information_schema.view_table_usage WHERE table_schema = 'domainpost' AND view_schema <> 'domainpost'",
  );
  if (view)
    throw new UserError(
      `The view ${view.name} rests on tables that would be replaced. Restore into a new database.`,
    );
  await client.query("DROP SCHEMA domainpost CASCADE");
}

/** Leaves empty tables as they were when the backup was made. A schema that is so already keeps its grants. */
async function prepareSchema(client: pg.Client, migrations: readonly string[]): Promise<void> {
  const tables = await listTables(client);
  if (tables.length > 0) await refuseData(client, tables);
  await refuseOlderInstances(client);
  const isAlike = tables.length > 0 && `${await appliedMigrations(client)}` === `${migrations}`;
  if (tables.length > 0 && !isAlike) await dropSchema(client);
  if (!isAlike) await applyMigrations(client, migrations);
  await client.query(`TRUNCATE ${(await listTables(client)).map(tableSql).join(", ")}`);
}

/**
 * Programs have seen cursors that the backup has not. No database makes 100,000 notifications a second, so the time in
 * such steps is past them all, however often it is restored. The leap is no sign that notifications were pruned.
 */
const PAST_USED_CURSORS = `
  SELECT setval(name, greatest(nextval(name), (date_part('epoch', clock_timestamp()) * 100000)::bigint))
  FROM pg_get_serial_sequence('domainpost.notifications', 'cursor') name;
  UPDATE domainpost.installation SET pruned_cursors = pruned_cursors || '{"restore": 0}'`;

/** One transaction, which the caller's hanging up rolls back. Returns how many mails there are. */
export async function restore(
  client: pg.Client,
  backup: BackupReader,
  { madeAt, migrations, tables, sequences }: Header,
): Promise<number> {
  const known = KNOWN_MIGRATIONS;
  if (migrations.some((name, index) => name !== known[index]))
    throw backup.fault("was made by a newer Domainpost. Upgrade this one");
  await beginMigrating(client);
  await prepareSchema(client, migrations);
  for (const table of tables) {
    await pipeline(
      backup.rows(),
      client.query(copyFrom(`COPY ${tableSql(table)} (${columnsSql(table)}) FROM STDIN`)),
    ).catch((error: unknown) => {
      throw isDataError(error) ? backup.fault(`is damaged (${describeError(error).slice(0, 100)})`) : error;
    });
  }
  await backup.end();
  for (const { name, value } of sequences)
    await client.query("SELECT setval($1, $2)", [`domainpost.${pg.escapeIdentifier(name)}`, value]);
  if (known.length > migrations.length) await applyMigrations(client, known);
  await client.query(PAST_USED_CURSORS);
  await client.query("UPDATE domainpost.installation SET restored_from = $1", [madeAt]);
  const count = await countMail(client);
  await client.query("COMMIT");
  await client.query(`ANALYZE ${(await listTables(client)).map(tableSql).join(", ")}`);
  return count;
}
