import { addTally, emptyTally, type Tally } from "../../mail/record.js";
import { BATCH_BYTES, type Batch } from "../../queue/batch.js";
import type { Dispatcher } from "../../queue/dispatcher.js";
import { topicOf } from "../../state/facts.js";
import type { Pool } from "../../store/connection/postgres.js";
import { settleSource } from "../derive/topics.js";

const MAX_BATCHES = 3;
const MAX_BYTES = MAX_BATCHES * BATCH_BYTES;

/**
 * One source's batches on their way. It holds only a few, so a slow worker slows the source down. The newest
 * batch is kept back until the next one comes or the source ends, which tells a backlog from its last batch.
 */
export class Lane {
  readonly tally: Tally = emptyTally();
  readonly #dispatcher: Dispatcher;
  readonly #pool: Pool;
  readonly #source: string;
  readonly #signal: AbortSignal;
  readonly #inFlight = new Set<Promise<void>>();
  #newest: Batch | undefined;
  #bytes = 0;
  #failure: { error: unknown } | undefined;

  constructor(dispatcher: Dispatcher, pool: Pool, source: string, signal: AbortSignal) {
    this.#dispatcher = dispatcher;
    this.#pool = pool;
    this.#source = source;
    this.#signal = signal;
  }

  /** Resolves when there is room for the next batch. */
  async push(batch: Batch): Promise<void> {
    const [earlier, newest] = batch.mails.length > 0 ? [this.#newest, batch] : [batch, this.#newest];
    this.#newest = newest;
    if (earlier) this.#send({ ...earlier, backlogOf: this.#source });
    while (this.#inFlight.size >= MAX_BATCHES || this.#bytes >= MAX_BYTES) await Promise.race(this.#inFlight);
    if (this.#failure) throw this.#failure.error;
  }

  /** Resolves when every batch is committed, and the state derived. */
  async drain(): Promise<void> {
    const batch = this.#newest;
    this.#newest = undefined;
    await this.#settle();
    const last = batch && {
      topics: batch.mails.flatMap(({ record }) => record.events.map(({ event }) => topicOf(event))),
      store: async (): Promise<boolean> => {
        const before = this.tally.accepted;
        this.#send(batch);
        await this.#settle();
        return (
          this.tally.accepted - before ===
          batch.mails.filter(({ record }) => record.status === "accepted").length
        );
      },
    };
    await settleSource(this.#pool, this.#source, last);
  }

  async #settle(): Promise<void> {
    await Promise.all(this.#inFlight);
    if (this.#failure) throw this.#failure.error;
  }

  #send(batch: Batch): void {
    const bytes = batch.mails.reduce((sum, { raw }) => sum + raw.length, 0);
    const delivery = this.#dispatcher
      .deliver(batch, this.#signal)
      .then((tally) => addTally(this.tally, tally))
      .catch((error: unknown) => {
        this.#failure ??= { error };
      })
      .finally(() => {
        this.#inFlight.delete(delivery);
        this.#bytes -= bytes;
      });
    this.#inFlight.add(delivery);
    this.#bytes += bytes;
  }
}
