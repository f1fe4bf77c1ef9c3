import type { JobsOptions } from "bullmq";
import type { MailCounts } from "../mail/record.js";
import { describeError } from "../runtime/errors.js";
import type { Logger } from "../runtime/log.js";
import { WakeSignal } from "../runtime/waiting.js";
import type { Listener } from "../store/connection/listener.js";
import { type Database, explainDatabaseError } from "../store/database.js";
import { takeReceipt } from "../store/mail/receipts.js";
import type { Backend, JobHandler } from "./backend.js";
import { type Batch, type BatchJob, mailQueueName, packBatch, unpackBatch } from "./batch.js";
import { openPayloads, type Payloads } from "./payloads.js";
import { QueueClient } from "./queue-client.js";
import { runWorker } from "./run-worker.js";

/** A failed job is tried again for as long as it takes: only an outage makes one fail. */
const JOB_OPTIONS: JobsOptions = {
  attempts: 1_000_000,
  backoff: { type: "fixed", delay: 2000, jitter: 0.5 },
  removeOnComplete: true,
  removeOnFail: true,
  stackTraceLimit: 1,
};

const CHECK_INTERVAL_MS = 1000;
const REMIND_EVERY = 30;

export interface DispatcherParts extends Database {
  readonly backend: Backend;
  readonly listener: Listener;
  readonly log: Logger;
}

/** Puts batches on the queue and sees each through to its commit, whatever the queue forgets meanwhile. */
export class Dispatcher {
  readonly #parts: DispatcherParts;
  readonly #patienceMs: number;
  readonly #queue: QueueClient<BatchJob>;
  readonly #payloads: Payloads;
  readonly #held = new Map<string, Batch>();
  /** When this instance's own worker first failed at a held batch. */
  readonly #refused = new Map<string, { error: unknown; at: number }>();
  /** Nothing yet shows that another instance takes this one's jobs. */
  #isOnlyWorker = false;

  /** `patienceMs` is how long an outage may last before a batch is given up. A service waits for ever. */
  constructor(parts: DispatcherParts, patienceMs: number) {
    this.#parts = parts;
    this.#patienceMs = patienceMs;
    this.#payloads = openPayloads(parts.backend, parts);
    this.#queue = new QueueClient(parts.backend, mailQueueName(parts.installationId));
  }

  /** Resolves when the batch is committed, and throws if the signal comes first. */
  async deliver(batch: Batch, signal: AbortSignal): Promise<MailCounts> {
    const { pool, listener, log } = this.#parts;
    const stored = new WakeSignal();
    const stopListening = listener.onStored((id = batch.id) => id === batch.id && stored.wake());
    let failingSince: number | undefined;
    this.#held.set(batch.id, batch);
    try {
      for (let round = 0; ; round++) {
        try {
          const receipt = round > 0 ? await takeReceipt(pool, batch.id) : undefined;
          if (receipt) return receipt;
          if (!signal.aborted) await this.#ensureQueued(batch, round === 0);
          if (round % REMIND_EVERY === REMIND_EVERY - 1) log.warn({}, "a batch is waiting for a worker");
          failingSince = undefined;
        } catch (error) {
          if (failingSince === undefined)
            log.warn({ error: describeError(error) }, "holding a batch until the outage ends");
          failingSince ??= performance.now();
          if (performance.now() - failingSince >= this.#patienceMs) throw error;
        }
        const refusal = this.#refused.get(batch.id);
        if (refusal && performance.now() - refusal.at >= this.#patienceMs)
          throw explainDatabaseError(refusal.error);
        signal.throwIfAborted();
        await stored.wait(CHECK_INTERVAL_MS, signal);
      }
    } finally {
      stopListening();
      this.#held.delete(batch.id);
      this.#refused.delete(batch.id);
    }
  }

  /** Hands the queue's batches to `store` until the signal comes. One whose storing fails stays in the queue. */
  work(store: (batch: Batch, failures: number) => Promise<void>, signal: AbortSignal): Promise<void> {
    const { backend, installationId, log } = this.#parts;
    this.#isOnlyWorker = true;
    const handle: JobHandler<BatchJob> = async ({ id = "", data, attemptsMade }) => {
      try {
        const batch = data?.version === 1 && (this.#held.get(id) ?? (await this.#unpack(id)));
        // Its sender sees that the job is gone without a receipt, and queues the batch again.
        if (!batch) return;
        await store(batch, attemptsMade);
        await this.#payloads.drop(id);
      } catch (error) {
        if (this.#held.has(id) && !this.#refused.has(id))
          this.#refused.set(id, { error, at: performance.now() });
        log.warn({ error: describeError(error) }, "could not store a batch; it stays in the queue");
        throw error;
      }
    };
    // While one job holds the state lock, the others insert their mail.
    return runWorker(backend, { queue: mailQueueName(installationId), concurrency: 3, handle }, log, signal);
  }

  /** Jobs that wait, run or are due for another attempt. */
  countJobs(): Promise<number> {
    return this.#queue.use((queue) => queue.getJobCountByTypes("waiting", "active", "delayed"));
  }

  close(): Promise<void> {
    this.#payloads.close();
    return this.#queue.close();
  }

  /** Null if the payload is gone or damaged. */
  async #unpack(id: string): Promise<Batch | null> {
    const payload = await this.#payloads.get(id);
    return payload && unpackBatch(id, payload).catch(() => null);
  }

  #ensureQueued(batch: Batch, isFirstTime: boolean): Promise<void> {
    return this.#queue.use(async (queue) => {
      if (!isFirstTime && (await queue.getJobState(batch.id)) !== "unknown") return;
      // The own worker takes a batch from memory. Any other drops a job that has no payload, and gets one from then on.
      this.#isOnlyWorker &&= isFirstTime;
      if (!(this.#isOnlyWorker && batch.backlogOf))
        await this.#payloads.put(batch.id, await packBatch(batch));
      await queue.add("batch", { version: 1 }, { ...JOB_OPTIONS, jobId: batch.id });
    });
  }
}
