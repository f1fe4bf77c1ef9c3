import type { JobsOptions } from "bullmq";
import type { Tally } from "../mail/record.js";
import { describeError } from "../runtime/errors.js";
import type { Logger } from "../runtime/log.js";
import { Bell } from "../runtime/waiting.js";
import { type Listener, STORED_CHANNEL } from "../store/connection/listener.js";
import type { Pool } from "../store/connection/postgres.js";
import type { Database } from "../store/database.js";
import { takeReceipt } from "../store/mail/receipts.js";
import type { Backend } from "./backend.js";
import { type Batch, type BatchJob, mailQueueName, packBatch, unpackBatch } from "./batch.js";
import { openPayloads, type Payloads } from "./payloads.js";
import { QueueClient } from "./queue-client.js";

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

export interface DispatcherParts {
  readonly database: Database;
  readonly backend: Backend;
  readonly listener: Listener;
  readonly log: Logger;
  /** How long an outage may last before a batch is given up. A service waits for ever. */
  readonly patienceMs: number;
}

/** Puts batches on the queue and sees each through to its commit, whatever the queue forgets meanwhile. */
export class Dispatcher {
  readonly #parts: DispatcherParts;
  readonly #pool: Pool;
  readonly #queue: QueueClient<BatchJob>;
  readonly #payloads: Payloads;
  readonly #held = new Map<string, Batch>();

  constructor(parts: DispatcherParts) {
    this.#parts = parts;
    this.#pool = parts.database.pool;
    this.#payloads = openPayloads(parts.backend, parts.database);
    this.#queue = new QueueClient(parts.backend, mailQueueName(parts.database.installationId));
  }

  /** Resolves when the batch is committed, and throws if the signal comes first. */
  async deliver(batch: Batch, signal: AbortSignal): Promise<Tally> {
    const { listener, log, patienceMs } = this.#parts;
    const stored = new Bell();
    const stopListening = listener.on(STORED_CHANNEL, (id = batch.id) => id === batch.id && stored.ring());
    let failingSince: number | undefined;
    this.#held.set(batch.id, batch);
    try {
      for (let round = 0; ; round++) {
        try {
          const receipt = round > 0 ? await takeReceipt(this.#pool, batch.id) : undefined;
          if (receipt) return receipt;
          if (!signal.aborted) await this.#ensureQueued(batch, round === 0);
          if (round % REMIND_EVERY === REMIND_EVERY - 1) log.warn({}, "a batch is waiting for a worker");
          failingSince = undefined;
        } catch (error) {
          if (failingSince === undefined)
            log.warn({ error: describeError(error) }, "holding a batch until the outage ends");
          failingSince ??= performance.now();
          if (performance.now() - failingSince >= patienceMs) throw error;
        }
        signal.throwIfAborted();
        await stored.wait(CHECK_INTERVAL_MS, signal);
      }
    } finally {
      stopListening();
      this.#held.delete(batch.id);
    }
  }

  /** A job's batch: from memory if this process sent it. Null if its payload is gone or damaged. */
  async fetch(id: string): Promise<Batch | null> {
    const held = this.#held.get(id);
    if (held) return held;
    const payload = await this.#payloads.get(id);
    return payload && unpackBatch(id, payload).catch(() => null);
  }

  /** Frees the payload of a batch that is committed. */
  async release(id: string): Promise<void> {
    await this.#payloads.drop(id);
  }

  /** Jobs that wait, run or are due for another attempt. */
  countJobs(): Promise<number> {
    return this.#queue.use((queue) => queue.getJobCountByTypes("waiting", "active", "delayed"));
  }

  close(): Promise<void> {
    this.#payloads.close();
    return this.#queue.close();
  }

  #ensureQueued(batch: Batch, isFirstTime: boolean): Promise<void> {
    return this.#queue.use(async (queue) => {
      if (!isFirstTime && (await queue.getJobState(batch.id)) !== "unknown") return;
      await this.#payloads.put(batch.id, await packBatch(batch));
      await queue.add("batch", { version: 1 }, { ...JOB_OPTIONS, jobId: batch.id });
    });
  }
}
