/** Ways to wait that all end early, and quietly, when the service is told to stop. */
import { setTimeout as delay } from "node:timers/promises";

/** How long a silent server or a dead instance is waited for. Tests shorten all of these alike, to see them pass. */
export const timeLimit = (ms: number): number => Math.round(ms / (Number(process.env.DOMAINPOST_HURRY) || 1));

export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  await delay(ms, undefined, { signal }).catch(() => {});
}

/** Calls back on abort, at once if that has happened already. Returns the way to stop listening. */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  if (signal.aborted) callback();
  else signal.addEventListener("abort", callback, { once: true });
  return () => signal.removeEventListener("abort", callback);
}

export function untilAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => onAbort(signal, resolve));
}

/** For work that cannot be told to stop. It goes on, and its result is dropped. */
export function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    work.then(resolve, reject).finally(onAbort(signal, () => reject(signal.reason)));
  });
}

export async function withTimeout<Result>(work: Promise<Result>, ms: number, what: string): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`${what} gave no answer within ${ms / 1000} s`)), ms);
  });
  try {
    return await Promise.race([work, expiry]);
  } finally {
    clearTimeout(timer);
  }
}

/** Waits for work that we can go on without. False if it failed or the time ran out. */
export function succeedsWithin(work: Promise<unknown>, ms: number): Promise<boolean> {
  return withTimeout(work, ms, "The work").then(
    () => true,
    () => false,
  );
}

/** Wakes one sleeper. A call while it is busy is kept, so that it cannot be missed. */
export class WakeSignal {
  #rung = false;
  #wake: (() => void) | undefined;

  readonly wake = (): void => {
    this.#rung = true;
    this.#wake?.();
  };

  get isWoken(): boolean {
    return this.#rung;
  }

  /** True if it was rung, false if the time ran out or the signal came. */
  async wait(ms: number, signal: AbortSignal): Promise<boolean> {
    if (!this.#rung) {
      let timer: NodeJS.Timeout | undefined;
      let stopListening = (): void => {};
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        timer = setTimeout(resolve, ms);
        stopListening = onAbort(signal, resolve);
      });
      clearTimeout(timer);
      stopListening();
    }
    const rung = this.#rung;
    this.#rung = false;
    return rung;
  }
}

/** Has the next value on its way while the caller works on this one. */
export async function* readAhead<Value>(source: AsyncGenerator<Value>): AsyncGenerator<Value> {
  for (let { done, value } = await source.next(); !done; ) {
    const next = source.next();
    // Its failure is met in turn, or not at all if the caller stops first.
    next.catch(() => {});
    yield value;
    ({ done, value } = await next);
  }
}
