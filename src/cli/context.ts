import { userInfo } from "node:os";
import type pg from "pg";
import { loadSettings } from "../config/settings.js";
import type { Settings } from "../config/types.js";
import { createLogger, type Logger } from "../runtime/log.js";
import type { Pool } from "../store/connection/postgres.js";
import type { Database, Opening } from "../store/database.js";
import { onInterrupt } from "./signals.js";
import { complain } from "./terminal/output.js";

export interface Context {
  readonly database: Database;
  readonly pool: Pool;
  readonly settings: Settings;
  readonly log: Logger;
}

const INTERRUPTED = 130;

/**
 * Opens and migrates the database for one command, and lets go of it however the command ends. Unless the
 * command is one that `makes` a database, finding none most likely means the wrong folder, which is said.
 */
export async function withDatabase<Result>(
  work: (context: Context) => Promise<Result>,
  { makes = false, ...opening }: Opening & { readonly makes?: boolean } = {},
): Promise<Result> {
  const settings = loadSettings();
  const log = await createLogger(settings.logLevel === "info" ? "warn" : settings.logLevel);
  const { describePlace, openDatabase, wasJustMade } = await import("../store/database.js");
  const database = await openDatabase(settings, log, opening);
  if (wasJustMade(database) && !makes)
    complain(
      `A new, empty database was made in ${describePlace(settings)}. If you meant another, run this in the folder with its .env.`,
    );
  onInterrupt(() => database.close().finally(() => process.exit(INTERRUPTED)));
  try {
    return await work({ database, pool: database.pool, settings, log });
  } finally {
    await database.close();
  }
}

/** Who is recorded as having done something. */
export function currentUser(): string {
  try {
    return process.env.SUDO_USER ?? userInfo().username;
  } catch {
    return `uid ${process.getuid?.()}`;
  }
}

/** For work on the database as it is: nothing is migrated. */
export async function withConnection<Result>(
  settings: Settings,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  const { explainDatabaseError, reachServer } = await import("../store/database.js");
  const { connect, hangUp } = await import("../store/connection/postgres.js");
  const server = await reachServer(settings, "command", await createLogger("warn"));
  onInterrupt(() => server.release().finally(() => process.exit(INTERRUPTED)));
  try {
    const client = await connect(server.url);
    return await work(client).finally(() => hangUp(client));
  } catch (error) {
    throw explainDatabaseError(error);
  } finally {
    await server.release();
  }
}
