import type { Settings } from "../../config/types.js";
import { describeError, errorCode, THEN_DOCTOR, UserError } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
import { succeedsWithin } from "../../runtime/waiting.js";
import { type Stay, useEmbeddedPostgres } from "../embedded/lease.js";
import { migrate } from "./migrate.js";
import { createPool, type Pool, select } from "./postgres.js";

export interface Database {
  readonly url: string;
  readonly pool: Pool;
  /** Tells this database from others. */
  readonly installationId: string;
  /** The migrations that opening it applied. */
  readonly migrated: readonly string[];
  close(): Promise<void>;
}

/** The server did not answer, which waiting may mend. */
export class DatabaseUnreachable extends UserError {}

export function explainDatabaseError(error: unknown): UserError {
  if (error instanceof UserError) return error;
  const message = `Postgres cannot be used: ${describeError(error)}. Check DATABASE_URL${THEN_DOCTOR}.`;
  const isRefusal = /^(?:28|3D|42)/.test(errorCode(error) ?? "");
  return isRefusal ? new UserError(message) : new DatabaseUnreachable(message);
}

/** Connects to `DATABASE_URL`, or else starts or joins the embedded server, and migrates. */
export async function openDatabase(
  settings: Settings | Pick<Settings, "databaseUrl" | "dataDir">,
  log: Logger,
  stay: Stay = "command",
): Promise<Database> {
  const { databaseUrl, dataDir } = settings;
  const server = databaseUrl
    ? { url: databaseUrl, release: async () => {} }
    : await useEmbeddedPostgres(dataDir, stay, log);
  const pool = createPool(server.url);
  let closing: Promise<void> | undefined;
  // A query that waits for a silent server is not waited for.
  const close = (): Promise<void> => (closing ??= succeedsWithin(pool.end(), 3000).then(server.release));
  try {
    const migrated = await migrate(pool, server.url);
    const [installation] = await select<{ id: string; upgrades: string[] }>(
      pool,
      "SELECT id, upgrades FROM domainpost.installation",
    );
    if (!installation)
      throw new UserError("domainpost.installation has lost its row. Restore it from a backup.");
    if (installation.upgrades.length > 0 && "policy" in settings)
      await (await import("../upgrades.js")).finishUpgrades(pool, installation.upgrades, settings);
    return { url: server.url, pool, installationId: installation.id, migrated, close };
  } catch (error) {
    await close();
    throw explainDatabaseError(error);
  }
}
