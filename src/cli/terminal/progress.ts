const WIDTH = 30;
const REDRAW_MS = 100;
const SHOW_AFTER_MS = 300;

/** A bar on standard error, only in a terminal and only once the work has proved long. */
class ProgressBar {
  readonly #label: string;
  #drawAt = performance.now() + SHOW_AFTER_MS;
  #isShown = false;

  constructor(label: string) {
    this.#label = label;
  }

  readonly update = (done: number, total: number): void => {
    if (!process.stderr.isTTY || !(total > 0 && total < Infinity)) return;
    if (done >= total) this.clear();
    if (done >= total || performance.now() < this.#drawAt) return;
    this.#drawAt = performance.now() + REDRAW_MS;
    this.#isShown = true;
    const filled = Math.floor((WIDTH * done) / total);
    // The cursor returns to the margin, so that a log line overwrites the bar.
    process.stderr.write(
      `\x1b[2K${this.#label} ${"█".repeat(filled)}${"░".repeat(WIDTH - filled)} ${Math.floor((100 * done) / total)}%\r`,
    );
  };

  clear(): void {
    if (this.#isShown) process.stderr.write("\x1b[2K");
    this.#isShown = false;
  }
}

export async function withProgress<Result>(
  label: string,
  work: (update: ProgressBar["update"]) => Promise<Result>,
): Promise<Result> {
  const bar = new ProgressBar(label);
  try {
    return await work(bar.update);
  } finally {
    bar.clear();
  }
}
