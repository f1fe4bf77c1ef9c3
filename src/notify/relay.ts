/** Feeds a subscriber's BullMQ queue from the outbox, and notes what its workers have finished. */

import type { JobsOptions } from "bullmq";
import type { AnyQueue, Backend } from "../queue/backend.js";
import { QueueClient } from "../queue/queue-client.js";
import { describeError, errorCode } from "../runtime/errors.js";
import type { Notification } from "../state/notifications.js";
import { type Pool, type Transaction, transaction } from "../store/connection/postgres.js";
import {
  countQueued,
  fanOut,
  markDelivered,
  markFailure,
  markQueued,
  markUnqueued,
  tryLockRelay,
} from "../store/outbox/deliveries.js";
import { subscriberQueueName } from "./names.js";

/** The most jobs in one queue. The rest wait in Postgres, so an absent subscriber cannot fill Redis. */
const WINDOW = 2000;
const NO_PRIVILEGE = "42501";

/**
 * Finished jobs stay until the relay has seen them. That is how any worker, in any language, confirms a
 * notification, and how a job that is simply missing is known to be lost. The delays add up to three days.
 */
const JOB_OPTIONS: JobsOptions = {
  attempts: 19,
  backoff: { type: "exponential", delay: 1000 },
  removeOnComplete: false,
  removeOnFail: false,
  stackTraceLimit: 1,
};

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
    const room = WINDOW - (await countQueued(tx, this.#name));
    const notifications = room > 0 ? await markQueued(tx, this.#name, Math.min(room, 500)) : [];
    if (notifications.length > 0) {
      const jobs = notifications.map((data) => ({
        name: data.type,
        data,
        opts: { ...JOB_OPTIONS, jobId: data.id },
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
    const jobCount = Object.values(counts).reduce((sum, count) => sum + count, 0);
    // The queue has lost jobs. Sending all again is safe: it ignores the ids that it still has.
    const hasLost = jobCount < (await countQueued(tx, this.#name));
    if (hasLost) await markUnqueued(tx, this.#name);

    await markDelivered(
      tx,
      this.#name,
      completed.map(({ data }) => data),
    );
    for (const { data, attemptsMade, failedReason } of failed) {
      await markFailure(tx, this.#name, {
        cursor: data.cursor,
        attempts: attemptsMade,
        error: describeError(failedReason),
      });
    }
    await Promise.all([...completed, ...failed].map((job) => job.remove()));
    return hasLost || completed.length + failed.length > 0;
  }
}
