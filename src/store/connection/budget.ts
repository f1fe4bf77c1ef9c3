import { UsageError } from "../../runtime/errors.js";

export interface Demand {
  readonly databaseUrl: string | undefined;
  readonly databaseConnections?: number | undefined;
  readonly redisUrl?: string | undefined;
  readonly accounts?: readonly { readonly folders: readonly string[] }[];
  readonly webhook?: unknown;
}

export interface Budget {
  /** Held apart from the pools: one to listen, one for each folder, and one for an embedded server. */
  readonly sessions: number;
  readonly pool: number;
  readonly queuePool: number;
}

const USUAL = { pool: 10, queuePool: 8 };
export const SMALLEST_POOL = 3;

/** The two pools stay apart, since a transaction may wait for the queue. */
export function budgetFor({
  databaseConnections: limit,
  databaseUrl,
  redisUrl,
  accounts = [],
  webhook,
}: Demand): Budget {
  const sessions = 1 + accounts.flatMap(({ folders }) => folders).length + (databaseUrl ? 0 : 1);
  if (limit === undefined) return { sessions, pool: USUAL.pool, queuePool: redisUrl ? 0 : USUAL.queuePool };
  // Each worker keeps one to listen on, and the rest is for statements.
  const smallestQueuePool = redisUrl ? 0 : webhook ? 3 : 2;
  const least = sessions + SMALLEST_POOL + smallestQueuePool;
  if (limit < least)
    throw new UsageError(
      `DATABASE_CONNECTIONS must be at least ${least} with these settings. Each folder takes one${redisUrl ? "" : `, and the queue ${smallestQueuePool} unless REDIS_URL is set`}.`,
    );
  const queuePool = redisUrl
    ? 0
    : Math.min(USUAL.queuePool, smallestQueuePool + Math.floor((limit - least) / 2));
  return { sessions, queuePool, pool: limit - sessions - queuePool };
}

/** Postgres and its poolers each have their own words for it. */
export const isOutOfConnections = (error: unknown): boolean =>
  /too many (?:clients|connections)|remaining connection slots|max clients reached|max_client_conn/i.test(
    `${error}`,
  );

export const OUT_OF_CONNECTIONS =
  "Postgres allows no more connections. Set DATABASE_CONNECTIONS so that all instances and commands together stay under its limit.";
