import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import type pg from "pg";
import { describeError, errorCode, UserError } from "../../runtime/errors.js";
import { connect, hangUp, type Pool, type Queryable, selectValues } from "./postgres.js";

const DIRECTORY = fileURLToPath(new URL("../../../migrations", import.meta.url));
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

/** In order. */
export function knownMigrations(): string[] {
  return readdirSync(DIRECTORY)
    .map((file) => file.replace(/\.sql$/, ""))
    .sort();
}

/** Begins the transaction that changes the schema. Instances that start together take turns. */
export async function beginMigrating(client: pg.Client): Promise<void> {
  await client.query(`BEGIN; SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
}

/** Runs in the caller's transaction, so that a restore can load rows between two migrations. Returns those that were missing. */
export async function applyMigrations(client: pg.Client, names: readonly string[]): Promise<string[]> {
  await client.query(`CREATE SCHEMA IF NOT EXISTS domainpost;
    CREATE TABLE IF NOT EXISTS domainpost.migrations (id serial PRIMARY KEY, name varchar(255) NOT NULL, run_on timestamp NOT NULL)`);
  const applied = await appliedMigrations(client);
  const missing = names.filter((name) => !applied.includes(name));
  const record = (name: string): string =>
    `INSERT INTO domainpost.migrations (name, run_on) VALUES ('${name}', now())`;
  await client.query(
    missing.flatMap((name) => [readFileSync(`${DIRECTORY}/${name}.sql`, "utf8"), record(name)]).join(";\n"),
  );
  return missing;
}

function explainRefusal(error: unknown): unknown {
  if (!errorCode(error)?.startsWith("42")) return error;
  return new UserError(
    `Migrating failed: ${describeError(error)}. Run \`domainpost migrate\` on Postgres 14 or newer, as a role with the right to create schemas.`,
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
    await bullmq.runMigrations(client).finally(() => client.end());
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
  const known = knownMigrations();
  const applied = await appliedMigrations(pool);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown)
    throw new UserError(`The database has migration ${unknown} of a newer Domainpost. Upgrade this one.`);
  if (applied.length === known.length) return [];
  if (neverUpgrades && applied.length > 0) throw refuseUpgrade(applied.at(-1), known.at(-1));

  const client = await connect(url);
  try {
    await beginMigrating(client);
    whileMigrating?.();
    const names = await applyMigrations(client, known);
    await client.query("COMMIT");
    return names;
  } catch (error) {
    throw explainRefusal(error);
  } finally {
    hangUp(client);
  }
}
