/** Runs recurring work: on and on in the service, or each job in turn under `--once`. */

import { describeError } from "../../runtime/errors.js";
import { keepRunning } from "../../runtime/retry.js";
import { TaskGroup } from "../../runtime/task-group.js";
import { sleep, timeLimit, WakeSignal } from "../../runtime/waiting.js";
import { isBacklogLoading } from "../../store/derived/topics.js";
import { clearFault, noteFault } from "../../store/faults.js";
import type { Pipeline } from "../app.js";

export interface Job {
  readonly name: string;
  readonly everyMs: number;
  /** It does not run until this long after a backlog has loaded, since the mail that changes things may be just behind. */
  readonly afterMailMs?: number;
  /** The part of it that cannot wait for that. */
  whileMailLoads?(): Promise<unknown>;
  readonly isWokenByNotifications?: true;
  /** What it is done for. Each of these has its own turns, so that none holds up another. */
  each?(): readonly string[] | Promise<readonly string[]>;
  /** Resolves to true if more is waiting, to be run again at once. */
  run(signal: AbortSignal, subject: string): Promise<unknown>;
  end?(subject: string): Promise<void> | undefined;
}

type Parts = Pick<Pipeline, "pool" | "listener" | "log" | "isCaughtUp">;

const LONGEST_WAIT_FOR_MAIL_MS = 10 * 60_000;

async function waitForMail(
  { pool, listener, isCaughtUp }: Parts,
  { afterMailMs: quietMs, whileMailLoads }: Job,
  signal: AbortSignal,
): Promise<void> {
  if (quietMs === undefined) return;
  for (const since = performance.now(); performance.now() - since < LONGEST_WAIT_FOR_MAIL_MS; ) {
    const isQuiet = isCaughtUp() && performance.now() - listener.storedAt > quietMs;
    if (signal.aborted || (isQuiet && !(await isBacklogLoading(pool)))) return;
    await whileMailLoads?.();
    await sleep(500, signal);
  }
}

async function repeatJob(job: Job, subject: string, parts: Parts, signal: AbortSignal): Promise<void> {
  const woken = new WakeSignal();
  const stopListening = job.isWokenByNotifications && parts.listener.onNotification(woken.wake);
  const name = `${job.name} ${subject}`.trim();
  // An earlier run may have left a fault on record. Where the database is away, none can be noted or cleared.
  let mayBeOnRecord = true;
  await keepRunning(name, parts.log, signal, async () => {
    try {
      while (!signal.aborted) {
        await waitForMail(parts, job, signal);
        if (signal.aborted) return;
        const hasMore = (await job.run(signal, subject)) === true;
        if (mayBeOnRecord) await clearFault(parts.pool, "job", name).catch(() => {});
        mayBeOnRecord = false;
        if (!hasMore) await woken.wait(timeLimit(job.everyMs), signal);
      }
    } catch (error) {
      mayBeOnRecord = true;
      if (!signal.aborted) await noteFault(parts.pool, "job", name, describeError(error)).catch(() => {});
      throw error;
    }
  });
  stopListening?.();
  await job.end?.(subject);
}

/** Through any failure, until the signal comes. */
export async function runJob(job: Job, parts: Parts, signal: AbortSignal): Promise<void> {
  if (!job.each) return repeatJob(job, "", parts, signal);
  const running = new Map<string, TaskGroup>();
  async function followSubjects(): Promise<void> {
    const subjects = (await job.each?.()) ?? [];
    for (const subject of subjects.filter((candidate) => !running.has(candidate))) {
      const group = new TaskGroup(signal);
      group.start((stop) => repeatJob(job, subject, parts, stop));
      running.set(subject, group);
    }
    for (const [subject, group] of running)
      if (!subjects.includes(subject) && running.delete(subject)) await group.stop();
  }
  await repeatJob(
    { name: `${job.name} (all)`, everyMs: job.everyMs, run: followSubjects },
    "",
    parts,
    signal,
  );
  await Promise.all([...running.values()].map((group) => group.stop()));
}

/** A job that fails keeps no other from running. Returns the failures. */
export async function runJobsOnce(jobs: readonly Job[], signal: AbortSignal): Promise<unknown[]> {
  const failures: unknown[] = [];
  async function finish(job: Job, subject: string): Promise<void> {
    try {
      while (!signal.aborted && (await job.run(signal, subject)) === true);
    } catch (error) {
      failures.push(error);
    }
    await job.end?.(subject);
  }
  for (const job of jobs)
    await Promise.all(((await job.each?.()) ?? [""]).map((subject) => finish(job, subject)));
  return failures;
}
