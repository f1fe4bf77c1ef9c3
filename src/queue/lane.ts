import { addTally, emptyTally, type Tally } from "../store/ingest/mail-record.js";
import { BATCH_BYTES, type Batch } from "./batch.js";
import type { Dispatcher } from "./dispatcher.js";

const MAX_BATCHES = 4;
const MAX_BYTES = MAX_BATCHES * BATCH_BYTES;

/** One source's batches on their way. It holds only a few, so a slow worker slows the source down. */
export class Lane {
  readonly tally: Tally = emptyTally();
  readonly #dispatcher: Dispatcher;
  readonly #signal: AbortSignal;
  readonly #inFlight = new Set<Promise<void>>();
  #bytes = 0;
  #failure: { error: unknown } | undefined;

  constructor(dispatcher: Dispatcher, signal: AbortSignal) {
    this.#dispatcher = dispatcher;
    this.#signal = signal;
  }

  /** Resolves when there is room for the next batch. */
  async push(batch: Batch): Promise<void> {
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
    while (this.#inFlight.size >= MAX_BATCHES || this.#bytes >= MAX_BYTES) await Promise.race(this.#inFlight);
    if (this.#failure) throw this.#failure.error;
  }

  /** Resolves when every batch is committed. */
  async drain(): Promise<void> {
    await Promise.all(this.#inFlight);
    if (this.#failure) throw this.#failure.error;
  }
}
