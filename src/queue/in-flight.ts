import { BATCH_BYTES, type Batch } from "./batch.js";

const MAX_BATCHES = 3;
const MAX_BYTES = MAX_BATCHES * BATCH_BYTES;

/** One source's batches that are not yet committed. It takes only a few, so a slow worker slows the source down. */
export class InFlight {
  readonly #bytes = new Map<Promise<unknown>, number>();
  #failure: { error: unknown } | undefined;

  /** Resolves when there is room for the next batch. */
  async add({ mails }: Batch, committed: Promise<unknown>): Promise<void> {
    const ended = committed
      .catch((error: unknown) => {
        this.#failure ??= { error };
      })
      .finally(() => this.#bytes.delete(ended));
    this.#bytes.set(
      ended,
      mails.reduce((sum, { raw }) => sum + raw.length, 0),
    );
    while (
      this.#bytes.size >= MAX_BATCHES ||
      [...this.#bytes.values()].reduce((a, b) => a + b, 0) >= MAX_BYTES
    )
      await Promise.race(this.#bytes.keys());
    if (this.#failure) throw this.#failure.error;
  }

  async allCommitted(): Promise<void> {
    await Promise.all(this.#bytes.keys());
    if (this.#failure) throw this.#failure.error;
  }
}
