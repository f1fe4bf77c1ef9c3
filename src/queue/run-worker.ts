import type { WorkerOptions } from "bullmq";
import { describeError } from "../runtime/errors.js";
import type { Logger } from "../runtime/log.js";
import { keepRunning } from "../runtime/retry.js";
import { succeedsWithin, timeLimit, untilAborted } from "../runtime/waiting.js";
import { type Backend, type JobHandler, openWorker } from "./backend.js";

export interface WorkerSpec<Data> {
  readonly queue: string;
  readonly concurrency: number;
  readonly handle: JobHandler<Data>;
}

const WORKER_OPTIONS = {
  // A dead worker's job is free again within lockDuration plus two stalledIntervals.
  lockDuration: timeLimit(10_000),
  stalledInterval: timeLimit(3000),
  maxStalledCount: 1000,
  runRetryDelay: 1000,
  autorun: false,
} satisfies Partial<WorkerOptions>;

const FINISH_TIMEOUT_MS = 15_000;

/** Takes jobs until the signal comes, through any outage, and then finishes those in hand. */
export function runWorker<Data>(
  backend: Backend,
  spec: WorkerSpec<Data>,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  const stopped = untilAborted(signal);
  return keepRunning(spec.queue, log, signal, async () => {
    const inHand = new Set<Promise<void>>();
    const handle: JobHandler<Data> = (job) => {
      const handling = spec.handle(job).finally(() => inHand.delete(handling));
      inHand.add(handling);
      return handling;
    };
    const { worker, close } = openWorker(backend, spec.queue, handle, {
      ...WORKER_OPTIONS,
      concurrency: spec.concurrency,
    });
    let quietUntil = 0;
    worker.on("error", (error) => {
      if (signal.aborted || performance.now() < quietUntil) return;
      quietUntil = performance.now() + 10_000;
      log.warn({ queue: spec.queue, error: describeError(error) }, "the queue is out of reach; retrying");
    });
    try {
      await Promise.race([
        worker.waitUntilReady().then(() => (signal.aborted ? undefined : worker.run())),
        stopped,
      ]);
    } finally {
      // From here on it takes no new job.
      worker.close().catch(() => {});
      await succeedsWithin(Promise.allSettled(inHand), FINISH_TIMEOUT_MS);
      await close();
    }
  });
}
