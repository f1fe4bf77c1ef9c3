import { readdir } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { describeError, errorCode, UserError } from "../../runtime/errors.js";
import { connect, type Pool, select } from "./postgres.js";

const DIRECTORY = fileURLToPath(new URL("../../../migrations", import.meta.url));
const MIGRATION_LOCK = 0x64700000;
const UNDEFINED_TABLE = "42P01";

async function appliedMigrations(pool: Pool): Promise<string[]> {
  try {
    return (await select<{ name: string }>(pool, "SELECT name FROM domainpost.migrations")).map(
      ({ name }) => name,
    );
  } catch (error) {
    if (errorCode(error) === UNDEFINED_TABLE) return [];
    throw error;
  }
}

/** Applies what is missing and returns its names. Instances that start together take turns. */
export async function migrate(pool: Pool, url: string): Promise<string[]> {
  const known = (await readdir(DIRECTORY)).map((file) => file.replace(/\.sql$/, ""));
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
    if (!errorCode(error)?.startsWith("42")) throw error;
    throw new UserError(
      `Migrating failed: ${describeError(error)}. Domainpost needs Postgres 14 or newer and the right to create schemas.`,
    );
  } finally {
    await client.end();
  }
}
