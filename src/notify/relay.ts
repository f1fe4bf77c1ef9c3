/** Feeds a subscriber's BullMQ queue from the outbox, and notes what its workers have finished. */

import type { Job, JobsOptions } from "bullmq";
import type { AnyQueue, Backend } from "../queue/backend.js";
import { QueueClient } from "../queue/queue-client.js";
import { describeError, errorCode } from "../runtime/errors.js";
import { succeedsWithin, timeLimit } from "../runtime/waiting.js";
import type { Notification } from "../state/notifications.js";
import { NO_PRIVILEGE, type Pool, type Transaction, transaction } from "../store/connection/postgres.js";
import { SILENCE_TIMEOUT_MS } from "../store/database.js";
import {
  countQueued,
  fanOut,
  markDelivered,
  markFailures,
  markHung,
  markQueued,
  markUnqueued,
  selectAttempts,
  tryLockRelay,
} from "../store/outbox/deliveries.js";
import { subscriberQueueName } from "./names.js";

/** The most jobs in one queue. The rest wait in Postgres, so an absent subscriber cannot fill Redis. */
const WINDOW = 2000;
/** In a queue this full, a job that fails waits for its next attempt in Postgres, and few come back at a time. */
const MANY_JOBS = 100;
const RETRIES_IN_QUEUE = 20;
const ATTEMPTS = 19;
/** People are told of a handler that has not returned for so long. */
export const HUNG_AFTER_MS = timeLimit(5 * 60_000);

/**
 * Finished jobs stay until the relay has seen them. That is how any worker, in any language, confirms a
 * notification, and how a job that is simply missing is known to be lost. The delays add up to three days.
 */
const JOB_OPTIONS: JobsOptions = {
  backoff: { type: "exponential", delay: 1000 },
  removeOnComplete: false,
  removeOnFail: false,
  stackTraceLimit: 1,
};

type Tried = Pick<Job<Notification>, "data" | "opts" | "attemptsMade" | "failedReason">;

export class Relay {
  readonly #name: string;
  readonly #pool: Pool;
  readonly #queue: QueueClient<Notification>;

  constructor(name: string, pool: Pool, backend: Backend) {
    this.#name = name;
    this.#pool = pool;
    this.#queue = new QueueClient(backend, subscriberQueueName(name));
  }

  /** Returns whether another pass would find work at once. */
  async pass(): Promise<boolean> {
    const hasMore = await fanOut(this.#pool, this.#name);
    const hasMoved = await this.#queue.use((queue) =>
      transaction(this.#pool, async (tx) => {
        if (!(await tryLockRelay(tx, this.#name))) return false;
        const sent = await this.#send(tx, queue);
        return (await this.#collect(tx, queue)) || sent > 0;
      }),
    );
    return hasMore || hasMoved;
  }

  close(): Promise<void> {
    return this.#queue.close();
  }

  async #send(tx: Transaction, queue: AnyQueue<Notification>): Promise<number> {
    const queued = await countQueued(tx, this.#name);
    const room = Math.max(0, Math.min(WINDOW - queued.all, 500));
    const retries = Math.max(0, Math.min(RETRIES_IN_QUEUE - queued.retries, room));
    const notifications = room > 0 ? await markQueued(tx, this.#name, room, retries) : [];
    if (notifications.length > 0) {
      // One that comes back has a single attempt, since the queue would start its delays afresh.
      const jobs = notifications.map(({ attempts, ...data }) => ({
        name: data.type,
        data,
        opts: { ...JOB_OPTIONS, jobId: data.id, attempts: attempts > 0 ? 1 : ATTEMPTS },
      }));
      await queue.addBulk(jobs).catch(async (error: unknown) => {
        // In Postgres a queue's first bulk creates a sequence, which a subscriber's role may not.
        if (errorCode(error) !== NO_PRIVILEGE) throw error;
        for (const { name, data, opts } of jobs) await queue.add(name, data, opts);
      });
    }
    return notifications.length;
  }

  async #collect(tx: Transaction, queue: AnyQueue<Notification>): Promise<boolean> {
    const counts = await queue.getJobCounts();
    const completed = counts.completed ? await queue.getCompleted(0, 499) : [];
    const failed = counts.failed ? await queue.getFailed(0, 499) : [];
    const active = counts.active ? await queue.getActive(0, 99) : [];
    const hung = active.filter(({ processedOn = Infinity }) => processedOn < Date.now() - HUNG_AFTER_MS);
    await markHung(
      tx,
      this.#name,
      hung.map(({ data }) => data.cursor),
    );
    const jobCount = Object.values(counts).reduce((sum, count) => sum + count, 0);
    // The queue has lost jobs. Sending all again is safe: it ignores the ids that it still has.
    const hasLost = jobCount < (await countQueued(tx, this.#name)).all;
    if (hasLost) await markUnqueued(tx, this.#name);

    await markDelivered(
      tx,
      this.#name,
      completed.map(({ data }) => data),
    );
    await Promise.all([...completed, ...failed].map((job) => job.remove()));
    const putOff: Tried[] = [];
    // A worker may have taken it meanwhile.
    for (const job of counts.delayed && jobCount > MANY_JOBS ? await queue.getDelayed(0, 499) : [])
      if (await succeedsWithin(job.remove(), SILENCE_TIMEOUT_MS)) putOff.push(job);
    await this.#noteFailures(tx, failed, putOff);
    return hasLost || completed.length + failed.length + putOff.length > 0;
  }

  async #noteFailures(tx: Transaction, failed: readonly Tried[], putOff: readonly Tried[]): Promise<void> {
    const jobs = [...failed, ...putOff];
    if (jobs.length === 0) return;
    const cursors = jobs.map(({ data }) => data.cursor);
    const earlier = new Map(
      (await selectAttempts(tx, this.#name, cursors)).map((row) => [row.cursor, row.attempts]),
    );
    const failures = jobs.map((job) => {
      const { cursor } = job.data;
      const attempts = (earlier.get(cursor) ?? 0) + job.attemptsMade;
      const isOver = attempts >= ATTEMPTS || (job.opts.attempts !== 1 && failed.includes(job));
      const retryInSeconds = isOver ? undefined : 2 ** (attempts - 1);
      return { cursor, attempts, error: describeError(job.failedReason), retryInSeconds };
    });
    await markFailures(tx, this.#name, failures);
  }
}
