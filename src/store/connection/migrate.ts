import { readdir, readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { describeError, errorCode, UserError } from "../../runtime/errors.js";
import type { Queryable } from "./postgres.js";
import { connect, type Pool, select } from "./postgres.js";

const DIRECTORY = fileURLToPath(new URL("../../../migrations", import.meta.url));
export const MIGRATION_LOCK = 0x64700000;
const UNDEFINED_TABLE = "42P01";

export async function appliedMigrations(pool: Queryable): Promise<string[]> {
  try {
    return (await select<{ name: string }>(pool, "SELECT name FROM domainpost.migrations ORDER BY name")).map(
      ({ name }) => name,
    );
  } catch (error) {
    if (errorCode(error) === UNDEFINED_TABLE) return [];
    throw error;
  }
}

/** In order. */
export async function knownMigrations(): Promise<string[]> {
  return (await readdir(DIRECTORY)).map((file) => file.replace(/\.sql$/, "")).sort();
}

export function readMigration(name: string): Promise<string> {
  return readFile(`${DIRECTORY}/${name}.sql`, "utf8");
}

function explainRefusal(error: unknown): unknown {
  if (!errorCode(error)?.startsWith("42")) return error;
  return new UserError(
    `Migrating failed: ${describeError(error)}. Run \`domainpost migrate\` on Postgres 14 or newer, as a role with the right to create schemas.`,
  );
}

/** BullMQ's own schema, for the queue in Postgres. Once it is current, no right to create is needed. */
export async function migrateQueue(pool: Pool, url: string): Promise<void> {
  const bullmq = createRequire(import.meta.url)("bullmq") as typeof import("bullmq");
  try {
    const version = await bullmq.assertSchemaCompatibility(pool).catch((error: unknown) => {
      if (error instanceof bullmq.SchemaMigrationRequiredError) return 0;
      throw error;
    });
    if (version >= bullmq.LATEST_SCHEMA_VERSION) return;
    const client = await connect(url);
    await bullmq.runMigrations(client).finally(() => client.end());
  } catch (error) {
    throw explainRefusal(error);
  }
}

/** Applies what is missing and returns its names. Instances that start together take turns. */
export async function migrate(pool: Pool, url: string): Promise<string[]> {
  const known = await knownMigrations();
  const applied = await appliedMigrations(pool);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown)
    throw new UserError(`The database has migration ${unknown} of a newer Domainpost. Upgrade this one.`);
  if (applied.length === known.length) return [];

  const [{ runner }, client] = await Promise.all([import("node-pg-migrate"), connect(url)]);
  const quiet = (): void => {};
  try {
    const ran = await runner({
      dbClient: client,
      dir: DIRECTORY,
      direction: "up",
      migrationsSchema: "domainpost",
      createMigrationsSchema: true,
      migrationsTable: "migrations",
      singleTransaction: true,
      lockValue: MIGRATION_LOCK,
      advisoryLockMode: "wait",
      logger: { info: quiet, warn: quiet, error: quiet },
    });
    return ran.map(({ name }) => name);
  } catch (error) {
    throw explainRefusal(error);
  } finally {
    await client.end();
  }
}
