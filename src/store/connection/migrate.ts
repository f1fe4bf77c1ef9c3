import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type pg from "pg";
import { describeError, errorCode, UserError } from "../../runtime/errors.js";
import { refuseOlderInstances } from "./older-instances.js";
import { connect, disconnect, hasRows, type Pool, type Queryable, selectValues } from "./postgres.js";
import { KNOWN_MIGRATIONS, MIGRATIONS_DIR, refuseNewerSchema } from "./schema-version.js";

const MIGRATION_LOCK = 0x64700000;
const UNDEFINED_TABLE = "42P01";

export async function appliedMigrations(pool: Queryable): Promise<string[]> {
  try {
    return await selectValues<string>(pool, "SELECT name FROM domainpost.migrations ORDER BY name");
  } catch (error) {
    if (errorCode(error) === UNDEFINED_TABLE) return [];
    throw error;
  }
}

const hasSchema = (db: Queryable, name: string): Promise<boolean> =>
  hasRows(db, "SELECT FROM pg_namespace WHERE nspname = $1", [name]);

/** Begins the transaction that changes the schema. Instances that start together take turns. */
export async function beginMigrating(client: pg.Client): Promise<void> {
  await client.query(`BEGIN; SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
}

/** Runs in the caller's transaction, so that a restore can load rows between two migrations. Returns those that were missing. */
export async function applyMigrations(client: pg.Client, names: readonly string[]): Promise<string[]> {
  // Even with IF NOT EXISTS, Postgres would ask for the right to create schemas.
  if (!(await hasSchema(client, "domainpost"))) await client.query("CREATE SCHEMA domainpost");
  await client.query(
    "CREATE TABLE IF NOT EXISTS domainpost.migrations (id serial PRIMARY KEY, name varchar(255) NOT NULL, run_on timestamp NOT NULL)",
  );
  const applied = await appliedMigrations(client);
  const missing = names.filter((name) => !applied.includes(name));
  const record = (name: string): string =>
    `INSERT INTO domainpost.migrations (name, run_on) VALUES ('${name}', now())`;
  await client.query(
    missing
      .flatMap((name) => [readFileSync(`${MIGRATIONS_DIR}/${name}.sql`, "utf8"), record(name)])
      .join(";\n"),
  );
  return missing;
}

function explainRefusal(error: unknown): unknown {
  if (!errorCode(error)?.startsWith("42")) return error;
  return new UserError(
    `Migrating failed: ${describeError(error)}. Run \`domainpost migrate\` on Postgres 14 or newer, as a role that owns the schemas domainpost and bullmq, or may create them.`,
  );
}

/** BullMQ's own schema, for the queue in Postgres. Once it is current, no right to create is needed. */
export async function migrateQueue(
  pool: Pool,
  url: string,
  { neverUpgrades }: Migrating = {},
): Promise<void> {
  const bullmq = createRequire(import.meta.url)("bullmq") as typeof import("bullmq");
  try {
    const version = await bullmq.assertSchemaCompatibility(pool).catch((error: unknown) => {
      if (error instanceof bullmq.SchemaMigrationRequiredError) return 0;
      throw error;
    });
    if (version >= bullmq.LATEST_SCHEMA_VERSION) return;
    if (neverUpgrades && version > 0)
      throw refuseUpgrade(`${version} of its queue`, bullmq.LATEST_SCHEMA_VERSION);
    const client = await connect(url);
    const exists = await hasSchema(pool, bullmq.DEFAULT_SCHEMA);
    const query = (sql: string, values?: unknown[]): Promise<pg.QueryResult> =>
      client.query(exists && sql.startsWith("CREATE SCHEMA IF NOT EXISTS") ? "" : sql, values);
    await bullmq.runMigrations({ query } as pg.Client).finally(() => client.end());
  } catch (error) {
    throw explainRefusal(error);
  }
}

export interface Migrating {
  /** Work for this thread while Postgres is busy with migrations, if it has any to run. */
  readonly whileMigrating?: () => void;
  /** For the library: the service owns the database, and a program's newer dependency must not lock it out. */
  readonly neverUpgrades?: boolean;
}

const refuseUpgrade = (has: string | number | undefined, needs: string | number | undefined): UserError =>
  new UserError(
    `The database is of an older Domainpost than this library: it is at migration ${has}, and the library needs ${needs}. Nothing was changed. Upgrade the service and run \`domainpost migrate\`, or install the service's version of the library. "domainpost/client" needs neither.`,
  );

/** Applies what is missing and returns its names. */
export async function migrate(
  pool: Pool,
  url: string,
  { whileMigrating, neverUpgrades }: Migrating = {},
): Promise<string[]> {
  const known = KNOWN_MIGRATIONS;
  const applied = await appliedMigrations(pool);
  refuseNewerSchema(applied);
  if (applied.length === known.length) return [];
  if (neverUpgrades && applied.length > 0) throw refuseUpgrade(applied.at(-1), known.at(-1));

  const client = await connect(url);
  try {
    await beginMigrating(client);
    if (applied.length > 0) {
      // The first look spares a running instance the lock. Under the lock, one that starts now must wait, and is then too old.
      await refuseOlderInstances(client);
      await client.query("LOCK domainpost.migrations");
      await refuseOlderInstances(client);
    }
    whileMigrating?.();
    const names = await applyMigrations(client, known);
    await client.query("COMMIT");
    return names;
  } catch (error) {
    throw explainRefusal(error);
  } finally {
    disconnect(client);
  }
}
