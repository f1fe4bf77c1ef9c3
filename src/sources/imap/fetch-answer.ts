import type { FetchMessageObject } from "imapflow";

/** One row for each mail. RFC 3501 lets a server spread a mail's items over several, of which only one need have the UID. */
export class FetchAnswer {
  readonly #rows: FetchMessageObject[] = [];
  readonly #bySequence = new Map<number, FetchMessageObject>();

  readonly add = (row: FetchMessageObject): void => {
    const earlier = this.#bySequence.get(row.seq);
    const isAnother = (["uid", "source", "headers"] as const).some(
      (item) => earlier?.[item] && row[item] && earlier[item] !== row[item],
    );
    if (earlier && !isAnother) Object.assign(earlier, row);
    else {
      this.#rows.push(row);
      this.#bySequence.set(row.seq, row);
    }
  };

  /** After an EXPUNGE, a sequence number may stand for another mail. */
  readonly renumber = (): void => this.#bySequence.clear();

  get rows(): FetchMessageObject[] {
    return this.#rows.filter(({ uid }) => uid);
  }
}
