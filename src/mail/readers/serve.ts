/** What a reader's process does. It is sent lists of jobs, and answers them in order. */
import { once } from "node:events";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { rethrowResourceError } from "../../runtime/errors.js";
import { clock, JOB, LIMIT_MS } from "./clock.js";
import type { Answer, ReaderJob } from "./tasks.js";

type Tasks = Readonly<Record<string, (...input: never[]) => unknown>>;

/** Answers that wait longer are sent, so that little is read again when a later job ends the process. */
const ANSWER_WITHIN_MS = 50;
/** A new reader needs a second to get up to speed. So each job done makes this one worth waiting for a little longer. */
const GRACE_MS_A_JOB = 1;
const MAX_GRACE_MS = 1000;
/** The channel holds only a few mails, and the next ones come in only while the event loop turns. */
const JOBS_A_TURN = 8;

function send(answers: readonly Answer[]): Promise<unknown> {
  return new Promise((resolve) => process.send?.(JSON.stringify(answers), resolve));
}

async function answer(tasks: Tasks, { task, input, limitMs }: ReaderJob): Promise<Answer> {
  const done = Atomics.add(clock, JOB, 1);
  Atomics.store(clock, LIMIT_MS, Math.max(limitMs, Math.min(done * GRACE_MS_A_JOB, MAX_GRACE_MS)));
  Atomics.notify(clock, LIMIT_MS);
  try {
    return { result: await Reflect.apply(tasks[task] as Tasks[string], null, input) };
  } catch (error) {
    // That ends this process, which would remember a module as one that cannot be loaded.
    rethrowResourceError(error);
    return { error: String(error) };
  } finally {
    Atomics.store(clock, LIMIT_MS, 0);
  }
}

async function answerAll(tasks: Tasks, jobs: readonly ReaderJob[]): Promise<void> {
  const answers: Answer[] = [];
  let sentAt = performance.now();
  for (const job of jobs) {
    answers.push(await answer(tasks, job));
    if (answers.length % JOBS_A_TURN === 0) await setImmediate();
    if (job !== jobs.at(-1) && performance.now() - sentAt < ANSWER_WITHIN_MS) continue;
    await send(answers.splice(0));
    sentAt = performance.now();
  }
}

/** The tasks load while the watchdog starts. */
export async function serveJobs(loading: Promise<{ TASKS: Tasks }>): Promise<void> {
  const watchdog = new Worker(new URL("./watchdog.js", import.meta.url), { workerData: clock, execArgv: [] });
  const [{ TASKS }] = await Promise.all([loading, once(watchdog, "online")]);
  let working = Promise.resolve();
  process.on("message", (jobs: readonly ReaderJob[]) => {
    working = working.then(() => answerAll(TASKS, jobs));
  });
  process.on("disconnect", () => process.exit());
  // The service may have died while this was loading.
  if (!process.connected) process.exit();
  // An empty list of answers says that the reader has started.
  await send([]);
}
