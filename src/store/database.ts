import type { Settings } from "../config/types.js";
import { describeError, errorCode, UserError } from "../runtime/errors.js";
import type { Logger } from "../runtime/log.js";
import { succeedsWithin } from "../runtime/waiting.js";
import type { Migrating } from "./connection/migrate.js";
import { migrate, migrateQueue } from "./connection/migrate.js";
import { refuseTransactionPooler } from "./connection/pooler.js";
import { createPool, type Pool, selectOne } from "./connection/postgres.js";
import type { Lease, Stay } from "./embedded/lease.js";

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
  const message = (thenDoctor: string): string =>
    `Postgres cannot be used: ${describeError(error)}. Check DATABASE_URL${thenDoctor}.`;
  const isRefusal = /^(?:28|3D|42)/.test(errorCode(error) ?? "");
  return isRefusal ? new UserError(message) : new DatabaseUnreachable(message);
}

export interface Opening extends Migrating {
  readonly stay?: Stay;
  readonly usesQueue?: boolean;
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
  if (databaseUrl) return { url: databaseUrl, release: async () => {} };
  return (await import("./embedded/lease.js")).useEmbeddedPostgres(home, stay, log);
}

export function wasJustMade({ migrated }: Database): boolean {
  return migrated[0]?.startsWith("0001") ?? false;
}

/** Connects and migrates. */
export async function openDatabase(
  settings: Place & { readonly redisUrl?: string | undefined },
  log: Logger,
  opening: Opening = {},
): Promise<Database> {
  const server = await reachServer(settings, opening.stay ?? "command", log);
  const pool = createPool(server.url);
  let closing: Promise<void> | undefined;
  // A query that waits for a silent server is not waited for.
  const close = (): Promise<void> => (closing ??= succeedsWithin(pool.end(), 3000).then(server.release));
  try {
    if (opening.usesQueue) await refuseTransactionPooler(pool, server.url);
    const migrated = await migrate(pool, server.url, opening);
    if (!settings.redisUrl && (opening.usesQueue || migrated.length > 0))
      await migrateQueue(pool, server.url, opening);
    const { id } = await selectOne<{ id: string }>(pool, "SELECT id FROM domainpost.installation");
    return { url: server.url, pool, installationId: id, migrated, close };
  } catch (error) {
    await close();
    throw explainDatabaseError(error);
  }
}

export function describeServer(
  pool: Pool,
): Promise<{ version: string; encoding: string; isDurable: boolean }> {
  return selectOne(
    pool,
    `SELECT current_setting('server_version') AS version, current_setting('server_encoding') AS encoding,
       current_setting('fsync') = 'on' AND current_setting('synchronous_commit') <> 'off' AS "isDurable"`,
  );
}
