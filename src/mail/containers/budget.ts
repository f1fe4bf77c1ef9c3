import { MAX_UNPACKED_BYTES, MAX_UNPACKED_FILES, TooLarge } from "../limits.js";

/** What is left to unpack. All containers in one mail share it, so nesting gains a bomb nothing. */
export class UnpackBudget {
  /** What the mail's events come to as JSON, once it has been read. */
  eventBytes = 0;
  readonly #maxBytes: number;
  readonly #maxFiles: number;
  #bytes = 0;
  #files = 0;

  constructor(maxBytes = MAX_UNPACKED_BYTES, maxFiles = MAX_UNPACKED_FILES) {
    this.#maxBytes = maxBytes;
    this.#maxFiles = maxFiles;
  }

  get isOverdrawn(): boolean {
    return this.#bytes > this.#maxBytes;
  }

  /** Called before the bytes are made, where their number is known. */
  spend(bytes: number, files = 0): void {
    this.#bytes += bytes;
    this.#files += files;
    if (this.#bytes > this.#maxBytes)
      throw new TooLarge(`It unpacks to over ${this.#maxBytes / 2 ** 20} MB.`);
    if (this.#files > this.#maxFiles) throw new TooLarge(`It holds over ${this.#maxFiles} files.`);
  }
}
