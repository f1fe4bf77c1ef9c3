import type { Settings } from "../config/types.js";
import { describeError, errorCode, UsageError, UserError } from "../runtime/errors.js";
import type { Logger } from "../runtime/log.js";
import { succeedsWithin, timeLimit } from "../runtime/waiting.js";
import type { Demand } from "./connection/budget.js";
import { budgetFor, isOutOfConnections, OUT_OF_CONNECTIONS, SMALLEST_POOL } from "./connection/budget.js";
import type { Migrating } from "./connection/migrate.js";
import { migrate, migrateQueue } from "./connection/migrate.js";
import { refuseTransactionPooler } from "./connection/pooler.js";
import type { Queryable } from "./connection/postgres.js";
import { createPool, type Pool, selectOne } from "./connection/postgres.js";
import { adviceOnTls } from "./connection/tls.js";
import { hasCluster } from "./embedded/cluster.js";
import type { Lease, Lifetime } from "./embedded/lease.js";

/** Longer than the ten seconds for which a worker blocks on an empty queue. */
export const SILENCE_TIMEOUT_MS = 10_000 + timeLimit(10_000);

/** A read of the store takes this as it takes a pool. */
export interface Database extends Queryable {
  readonly url: string;
  readonly pool: Pool;
  /** For the queue, if that is in Postgres. */
  readonly queuePool: Pool;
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
  if (isOutOfConnections(error))
    return new DatabaseUnreachable(`${OUT_OF_CONNECTIONS} It said: ${describeError(error)}.`);
  const advice = adviceOnTls(error);
  if (advice) return new UserError(`Postgres cannot be used: ${describeError(error)}. ${advice}`);
  const message = (thenDoctor: string): string =>
    `Postgres cannot be used: ${describeError(error)}. Check DATABASE_URL${thenDoctor}.`;
  const isRefusal = /^(?:28|3D|42)/.test(errorCode(error) ?? "");
  return isRefusal ? new UserError(message) : new DatabaseUnreachable(message);
}

export interface OpenOptions extends Migrating {
  readonly lifetime?: Lifetime;
  readonly usesQueue?: boolean;
  /** For a program that ends in a moment. Opening more connections would take longer than its queries do. */
  readonly isShortLived?: boolean;
}

type Place = Pick<Settings, "databaseUrl" | "dataDir" | "postgresBin">;

/** Where the database is, without any password. */
export function describePlace({ databaseUrl, dataDir }: Place): string {
  return databaseUrl
    ? `DATABASE_URL (${databaseUrl.replace(/^.*(?:\/\/|@)|\?.*/g, "")})`
    : `DATA_DIR (${dataDir})`;
}

/** The server at `DATABASE_URL`, or else the embedded one, started or joined. */
export async function connectToServer(
  { databaseUrl, ...home }: Place,
  lifetime: Lifetime,
  log: Logger,
): Promise<Lease> {
  if (databaseUrl) return { url: databaseUrl, release: async () => {} };
  return (await import("./embedded/lease.js")).useEmbeddedPostgres(home, lifetime, log);
}

/** With no place named and nothing in the usual one, the settings were most likely not found. */
export function refuseUnmeantDatabase({ databaseUrl, dataDir, isDefaultDataDir }: Settings): void {
  if (!databaseUrl && isDefaultDataDir && !hasCluster(dataDir))
    throw new UsageError(
      `There is no database in ${dataDir}, and neither DATA_DIR nor DATABASE_URL names another. Run this in the folder with the service's .env, or name that file in ENV_FILE. To begin afresh, run \`domainpost init\`.`,
    );
}

export function wasJustMade({ migrated }: Database): boolean {
  return migrated[0]?.startsWith("0001") ?? false;
}

/** Connects and migrates. */
export async function openDatabase(
  settings: Place & Demand,
  log: Logger,
  opening: OpenOptions = {},
): Promise<Database> {
  const budget = budgetFor(settings);
  const server = await connectToServer(settings, opening.lifetime ?? "command", log);
  const max = opening.isShortLived && !opening.usesQueue ? SMALLEST_POOL : budget.pool;
  const pool = createPool(server.url, { max, pipeline: true, query_timeout: timeLimit(30_000) });
  const queuePool = createPool(
    server.url,
    { max: budget.queuePool, query_timeout: SILENCE_TIMEOUT_MS },
    "bullmq",
  );
  let closing: Promise<void> | undefined;
  // A query that waits for a silent server is not waited for.
  const close = (): Promise<void> =>
    (closing ??= succeedsWithin(Promise.all([pool.end(), queuePool.end()]), 3000).then(server.release));
  try {
    if (opening.usesQueue) await refuseTransactionPooler(pool, server.url);
    const migrated = await migrate(pool, server.url, opening);
    if (!settings.redisUrl && (opening.usesQueue || migrated.length > 0))
      await migrateQueue(pool, server.url, opening);
    const { id } = await selectOne<{ id: string }>(pool, "SELECT id FROM domainpost.installation");
    return {
      url: server.url,
      pool,
      query: pool.query.bind(pool),
      queuePool,
      installationId: id,
      migrated,
      close,
    };
  } catch (error) {
    await close();
    throw explainDatabaseError(error);
  }
}

export function describeServer(
  pool: Pool,
): Promise<{ version: string; encoding: string; isDurable: boolean; connectionLimit: number }> {
  return selectOne(
    pool,
    `SELECT current_setting('server_version') AS version, current_setting('server_encoding') AS encoding,
       current_setting('fsync') = 'on' AND current_setting('synchronous_commit') <> 'off' AS "isDurable",
      least(current_setting('max_connections')::int,
        (SELECT nullif(rolconnlimit, -1) FROM pg_roles WHERE rolname = session_user),
        (SELECT nullif(datconnlimit, -1) FROM pg_database WHERE datname = current_database())) AS "connectionLimit"`,
  );
}
