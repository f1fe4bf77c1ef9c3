/**
 * Counts the mail that a server announces against the mail that is then found. A gap in the UIDs proves nothing,
 * since Gmail and Exchange skip some. An announced mail that is not there was taken by somebody else.
 */
export class Arrivals {
  #announced = 0;
  #found = 0;
  #openings = 0;
  #nextUid = Infinity;
  #isWantedGone = false;

  /**
   * The folder was opened, and all mail from this UID on will be announced. Mail that was announced and not yet
   * found still counts, as far as there are new UIDs for it: a server that limits a folder's size also brings old mail back.
   */
  begin(uidNext: number, hasSameUids: boolean): void {
    const awaited = hasSameUids ? Math.min(this.#announced - this.#found, uidNext - this.#nextUid) : 0;
    [this.#announced, this.#found] = [Math.max(0, awaited), 0];
    if (awaited <= 0) this.#nextUid = uidNext;
    this.#openings++;
  }

  readonly announce = ({ count, prevCount }: { count: number; prevCount: number }): void => {
    this.#announced += Math.max(0, count - prevCount);
  };

  /** Listings come in ascending order. */
  noteListed(uid: number): void {
    if (uid >= this.#nextUid) [this.#found, this.#nextUid] = [this.#found + 1, uid + 1];
  }

  /** A mail was listed, and gone when its body was asked for. */
  noteGone(): void {
    this.#isWantedGone = true;
  }

  /** Whether a scan finds less than was announced before it began. */
  async isAnyMissedBy(scan: () => Promise<void>): Promise<boolean> {
    const [before, opening] = [this.#announced, this.#openings];
    await scan();
    const missed = opening === this.#openings ? before - this.#found : 0;
    const isAny = missed > 0 || this.#isWantedGone;
    [this.#found, this.#isWantedGone] = [this.#found + Math.max(0, missed), false];
    return isAny;
  }
}
