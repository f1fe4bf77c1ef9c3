/** BullMQ on Redis or, without `REDIS_URL`, on Postgres. Nothing else needs to know which. */

import { createRequire } from "node:module";
import { isIP } from "node:net";
import type { IQueueBackend, Job, Queue, Worker, WorkerOptions } from "bullmq";
import { succeedsWithin } from "../runtime/waiting.js";
import type { Pool } from "../store/connection/postgres.js";
import type { Database } from "../store/database.js";
import { SILENCE_TIMEOUT_MS } from "../store/database.js";

// `import` would make Node read all of its CommonJS files twice, once just to find their exports.
const bullmq = createRequire(import.meta.url)("bullmq") as typeof import("bullmq");

export type Backend =
  { readonly kind: "redis"; readonly url: string } | { readonly kind: "postgres"; readonly pool: Pool };

/** The pool is ours because in BullMQ's own a connection lost at the wrong moment ends the process. */
export function chooseBackend(
  redisUrl: string | undefined,
  { queuePool }: Pick<Database, "queuePool">,
): Backend {
  return redisUrl ? { kind: "redis", url: redisUrl } : { kind: "postgres", pool: queuePool };
}

export type AnyQueue<Data> = Queue<Data, void, string, Data, void, string, IQueueBackend, never>;
type AnyWorker<Data> = Worker<Data, void, string, IQueueBackend, never>;

export type JobHandler<Data> = (job: Job<Data, void, string>) => Promise<void>;

interface RedisConnection {
  readonly url: string;
  readonly tls?: { readonly servername?: string };
  readonly socketTimeout: number;
  retryStrategy(attempt: number): number;
  reconnectOnError(error: Error): boolean;
}

/** The options of the connections that have just been told to close. */
const closing = new WeakSet<object>();

/**
 * After a fail-over the name leads to the new primary, while open connections stay with the demoted one. ioredis asks this
 * for each refused command, and adds a listener to the socket for each yes, so a burst of refusals gets only one.
 */
function reconnectOnError(this: object, { message }: Error): boolean {
  if (closing.has(this) || !/\b(?:READONLY|UNBLOCKED|MASTERDOWN)\b/.test(message)) return false;
  closing.add(this);
  setTimeout(() => closing.delete(this), 100).unref();
  return true;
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
    reconnectOnError,
  };
}

/** All queues share the pool. Each would add a listener to it that it never removes, only to hear of idle connections. */
function borrow(pool: Pool): Pool {
  const { connect, query, options } = pool;
  const ignore = (): void => {};
  return {
    connect: connect.bind(pool),
    query: query.bind(pool),
    options,
    on: ignore,
    end: ignore,
  } as unknown as Pool;
}

/** While the server is away, closing would wait for it. */
const closesInTime = (work: Promise<unknown>): Promise<boolean> => succeedsWithin(work, 2000);

export interface OpenQueue<Data> {
  readonly queue: AnyQueue<Data>;
  close(): Promise<void>;
}

export function openQueue<Data>(backend: Backend, name: string): OpenQueue<Data> {
  const streams = { events: { maxLen: 1000 } };

  const queue =
    backend.kind === "postgres"
      ? new bullmq.Queue(name, { connection: borrow(backend.pool), streams }, bullmq.createPostgresBackend)
      : new bullmq.Queue(name, {
          connection: { ...redisConnection(backend.url), maxRetriesPerRequest: 0 },
          streams,
        });
  return {
    queue: queue as unknown as AnyQueue<Data>,
    async close() {
      await closesInTime(queue.close());
    },
  };
}

export interface OpenWorker<Data> {
  readonly worker: AnyWorker<Data>;
  /** Jobs that stay locked because the server is away are taken over when it is back. */
  close(): Promise<void>;
}

export function openWorker<Data>(
  backend: Backend,
  name: string,
  handle: JobHandler<Data>,
  options: Omit<WorkerOptions, "connection">,
): OpenWorker<Data> {
  const worker =
    backend.kind === "postgres"
      ? new bullmq.Worker(
          name,
          handle,
          { ...options, connection: borrow(backend.pool) },
          bullmq.createPostgresBackend,
        )
      : new bullmq.Worker(name, handle, { ...options, connection: redisConnection(backend.url) });
  return {
    worker: worker as unknown as AnyWorker<Data>,
    async close() {
      if (!(await closesInTime(worker.close()))) await closesInTime(worker.disconnect());
    },
  };
}
