/** BullMQ on Redis or, without `REDIS_URL`, on Postgres. Nothing else needs to know which. */
import { createRequire } from "node:module";
import { isIP } from "node:net";
import type { IQueueBackend, Job, Queue, Worker, WorkerOptions } from "bullmq";
import { succeedsWithin, timeLimit } from "../runtime/waiting.js";
import { createPool, type Pool } from "../store/connection/postgres.js";

// `import` would make Node read all of its CommonJS files twice, once just to find their exports.
const bullmq = createRequire(import.meta.url)("bullmq") as typeof import("bullmq");

export interface Backend {
  readonly kind: "redis" | "postgres";
  readonly url: string;
}

export function chooseBackend(redisUrl: string | undefined, databaseUrl: string): Backend {
  return redisUrl ? { kind: "redis", url: redisUrl } : { kind: "postgres", url: databaseUrl };
}

export type AnyQueue<Data> = Queue<Data, void, string, Data, void, string, IQueueBackend, never>;
type AnyWorker<Data> = Worker<Data, void, string, IQueueBackend, never>;

export type JobHandler<Data> = (job: Job<Data, void, string>) => Promise<void>;

/** Longer than the ten seconds for which a worker blocks on an empty queue. */
export const SILENCE_TIMEOUT_MS = 10_000 + timeLimit(10_000);

interface RedisConnection {
  readonly url: string;
  readonly tls?: { readonly servername?: string };
  readonly socketTimeout: number;
  retryStrategy(attempt: number): number;
  reconnectOnError(error: Error): boolean;
}

export function redisConnection(url: string): RedisConnection {
  const { protocol, hostname } = new URL(url.replace("@/", "@localhost/"));
  const isName = !hostname.startsWith("[") && isIP(hostname) === 0;
  return {
    url,
    // Hosted Redis finds the database by the name in the handshake, which ioredis leaves out.
    ...(protocol === "rediss:" && { tls: isName ? { servername: hostname } : {} }),
    socketTimeout: SILENCE_TIMEOUT_MS,
    retryStrategy: (attempt) => Math.min(attempt * 100, 2000),
    // After a fail-over the name leads to the new primary, while open connections stay with the demoted one.
    reconnectOnError: ({ message }) => /\b(?:READONLY|UNBLOCKED|MASTERDOWN)\b/.test(message),
  };
}

/**
 * The pool is ours because in BullMQ's own a connection lost at the wrong moment ends the process.
 * BullMQ leaves the schema of such a pool to its owner, so `openDatabase` migrates it.
 */
function queuePool(url: string): Pool {
  return createPool(url, { max: 4, query_timeout: SILENCE_TIMEOUT_MS }, bullmq.DEFAULT_SCHEMA);
}

/** While the server is away, closing would wait for it. */
const endsSoon = (closing: Promise<unknown>): Promise<boolean> => succeedsWithin(closing, 2000);

export interface OpenQueue<Data> {
  readonly queue: AnyQueue<Data>;
  close(): Promise<void>;
}

export function openQueue<Data>({ kind, url }: Backend, name: string): OpenQueue<Data> {
  const streams = { events: { maxLen: 1000 } };
  const pool = kind === "postgres" ? queuePool(url) : undefined;
  const queue = pool
    ? new bullmq.Queue(name, { connection: pool, streams }, bullmq.createPostgresBackend)
    : new bullmq.Queue(name, { connection: { ...redisConnection(url), maxRetriesPerRequest: 0 }, streams });
  return {
    queue: queue as unknown as AnyQueue<Data>,
    async close() {
      await endsSoon(Promise.all([queue.close(), pool?.end()]));
    },
  };
}

export interface OpenWorker<Data> {
  readonly worker: AnyWorker<Data>;
  /** Jobs that stay locked because the server is away are taken over when it is back. */
  close(): Promise<void>;
}

export function openWorker<Data>(
  { kind, url }: Backend,
  name: string,
  handle: JobHandler<Data>,
  options: Omit<WorkerOptions, "connection">,
): OpenWorker<Data> {
  const pool = kind === "postgres" ? queuePool(url) : undefined;
  const worker = pool
    ? new bullmq.Worker(name, handle, { ...options, connection: pool }, bullmq.createPostgresBackend)
    : new bullmq.Worker(name, handle, { ...options, connection: redisConnection(url) });
  return {
    worker: worker as unknown as AnyWorker<Data>,
    async close() {
      if (!(await endsSoon(worker.close()))) await endsSoon(worker.disconnect());
      if (pool) await endsSoon(pool.end());
    },
  };
}
