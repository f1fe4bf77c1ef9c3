import type { Settings } from "../config/types.js";
import { describeError, errorCode, THEN_DOCTOR, UserError } from "../runtime/errors.js";
import type { Logger } from "../runtime/log.js";
import { succeedsWithin } from "../runtime/waiting.js";
import type { Thresholds } from "../state/domains/types.js";
import { DEFAULT_THRESHOLDS } from "../state/domains/types.js";
import { migrate, migrateQueue } from "./connection/migrate.js";
import { createPool, type Pool, select } from "./connection/postgres.js";
import type { Lease } from "./embedded/lease.js";
import { type Stay, useEmbeddedPostgres } from "./embedded/lease.js";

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

function adviceOnTls(error: unknown): string | undefined {
  if (/CERT|UNABLE_TO_/.test(errorCode(error) ?? ""))
    return "Unlike psql, Domainpost checks the certificate under sslmode=require. In DATABASE_URL, add sslrootcert=<your provider's CA file>, or write sslmode=no-verify to encrypt without checking, as psql does.";
  if (/does not support SSL/.test(describeError(error)))
    return "Turn TLS on there, or write sslmode=disable in DATABASE_URL.";
  return /no encryption|SSL off/.test(describeError(error))
    ? "If the server demands TLS, add sslmode=require to DATABASE_URL."
    : undefined;
}

export function explainDatabaseError(error: unknown): UserError {
  if (error instanceof UserError) return error;
  const advice = adviceOnTls(error);
  if (advice) return new UserError(`Postgres cannot be used: ${describeError(error)}. ${advice}`);
  const message = `Postgres cannot be used: ${describeError(error)}. Check DATABASE_URL${THEN_DOCTOR}.`;
  const isRefusal = /^(?:28|3D|42)/.test(errorCode(error) ?? "");
  return isRefusal ? new UserError(message) : new DatabaseUnreachable(message);
}

export interface Opening {
  readonly stay?: Stay;
  readonly usesQueue?: boolean;
  /** The service's settings are the whole truth. A command may run without them, so its defaults change nothing. */
  readonly setsThresholds?: boolean;
}

interface Installation {
  readonly id: string;
  readonly upgrades: readonly string[];
  readonly thresholds: Partial<Thresholds>;
  readonly payees: readonly string[];
}

async function applySettings(
  pool: Pool,
  { upgrades, thresholds, payees }: Installation,
  settings: Settings,
  takesDefaults: boolean,
): Promise<void> {
  const changes = Object.entries(DEFAULT_THRESHOLDS).flatMap(([key, usual]) => {
    const name = key as keyof Thresholds;
    const value = settings.deadlines[name] ?? usual;
    return value !== (thresholds[name] ?? usual) && (takesDefaults || value !== usual) ? [[name, value]] : [];
  });
  if (changes.length > 0)
    await (await import("../app/derive/review.js")).adoptThresholds(pool, Object.fromEntries(changes));
  const given = settings.payeeIbans ?? (settings.payeeIban ? [settings.payeeIban] : []);
  if (`${given}` !== `${payees}` && (takesDefaults || given.length > 0))
    await (await import("./bank/transactions.js")).adoptPayees(pool, given);
  if (upgrades.length > 0)
    await (await import("../app/upgrades.js")).finishUpgrades(pool, upgrades, settings);
}

type Place = Pick<Settings, "databaseUrl" | "dataDir" | "postgresBin">;

/** Where the database is, without any password. */
export function describePlace({ databaseUrl, dataDir }: Place): string {
  return databaseUrl
    ? `DATABASE_URL (${databaseUrl.replace(/^.*(?:\/\/|@)|\?.*/g, "")})`
    : `DATA_DIR (${dataDir})`;
}

/** The server at `DATABASE_URL`, or else the embedded one, started or joined. */
export async function reachServer({ databaseUrl, ...home }: Place, stay: Stay, log: Logger): Promise<Lease> {
  return databaseUrl ? { url: databaseUrl, release: async () => {} } : useEmbeddedPostgres(home, stay, log);
}

export function wasJustMade({ migrated }: Database): boolean {
  return migrated[0]?.startsWith("0001") ?? false;
}

/** Connects and migrates. */
export async function openDatabase(
  settings: Settings | Place,
  log: Logger,
  opening: Opening = {},
): Promise<Database> {
  const server = await reachServer(settings, opening.stay ?? "command", log);
  const pool = createPool(server.url);
  let closing: Promise<void> | undefined;
  // A query that waits for a silent server is not waited for.
  const close = (): Promise<void> => (closing ??= succeedsWithin(pool.end(), 3000).then(server.release));
  try {
    const migrated = await migrate(pool, server.url);
    const hasRedis = "redisUrl" in settings && settings.redisUrl !== undefined;
    if (!hasRedis && (opening.usesQueue || migrated.length > 0)) await migrateQueue(pool, server.url);
    const [installation] = await select<Installation>(
      pool,
      "SELECT id, upgrades, thresholds, payees FROM domainpost.installation",
    );
    if (!installation)
      throw new UserError("domainpost.installation has lost its row. Restore it from a backup.");
    if ("policy" in settings)
      await applySettings(pool, installation, settings, opening.setsThresholds ?? false);
    return { url: server.url, pool, installationId: installation.id, migrated, close };
  } catch (error) {
    await close();
    throw explainDatabaseError(error);
  }
}
