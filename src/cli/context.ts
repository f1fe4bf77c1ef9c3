import { userInfo } from "node:os";
import { loadSettings } from "../config/settings.js";
import type { Settings } from "../config/types.js";
import { createLogger, type Logger } from "../runtime/log.js";
import type { Database, Opening } from "../store/connection/database.js";
import type { Pool } from "../store/connection/postgres.js";
import { onInterrupt } from "./signals.js";

export interface Context {
  readonly database: Database;
  readonly pool: Pool;
  readonly settings: Settings;
  readonly log: Logger;
}

const INTERRUPTED = 130;

/** Opens and migrates the database for one command, and lets go of it however the command ends. */
export async function withDatabase<Result>(
  work: (context: Context) => Promise<Result>,
  opening: Opening = {},
): Promise<Result> {
  const settings = loadSettings();
  const log = await createLogger(settings.logLevel === "info" ? "warn" : settings.logLevel);
  const { openDatabase } = await import("../store/connection/database.js");
  const database = await openDatabase(settings, log, opening);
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
