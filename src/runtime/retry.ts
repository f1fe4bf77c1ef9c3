import { describeError } from "./errors.js";
import type { Logger } from "./log.js";
import { sleep } from "./waiting.js";

export interface Backoff {
  readonly firstMs: number;
  readonly longestMs: number;
}

/** Doubles with each failure. The jitter keeps instances from all coming back at the same moment. */
export function backoffDelay(failures: number, { firstMs, longestMs }: Backoff): number {
  return Math.min(longestMs, firstMs * 2 ** (failures - 1)) * (0.5 + Math.random() / 2);
}

const OWN_SERVERS: Backoff = { firstMs: 250, longestMs: 5000 };
const HEALTHY_AFTER_MS = 30_000;

/** Runs `work` again whenever it ends or fails, until the signal comes. */
export async function keepRunning(
  part: string,
  log: Logger,
  signal: AbortSignal,
  work: () => Promise<void>,
): Promise<void> {
  for (let failures = 1; !signal.aborted; failures++) {
    const startedAt = performance.now();
    try {
      await work();
    } catch (error) {
      if (!signal.aborted) log.warn({ part, error: describeError(error) }, "interrupted; starting again");
    }
    if (performance.now() - startedAt > HEALTHY_AFTER_MS) failures = 1;
    await sleep(backoffDelay(failures, OWN_SERVERS), signal);
  }
}
