/** The readers of this process. They start when there is work, and end when there has been none for a moment. */
import { availableParallelism } from "node:os";
import { MAX_READING_MS } from "../limits.js";
import { type Ending, type PendingJob, Reader } from "./reader.js";
import type { InputOf, ResultOf, Task } from "./tasks.js";

/** Reading is under half of the work on a backlog, so a third reader would only take memory. */
const MAX_READERS = availableParallelism() > 2 ? 2 : 1;
const JOBS_A_MESSAGE = 100;
const IDLE_MS = 1000;
/** A reader that has done this many has grown, and is not kept: deriving the backlog's state needs the memory. */
const JOBS_OF_A_BACKLOG = 5000;
/** The fault may be that of earlier mail's garbage, or of whoever killed the reader. So a job gets new readers. */
const TRIES = { time: 1, memory: 2, crash: 3, no_start: 3 };

class TooCostly extends Error {}

interface Queued extends PendingJob {
  failures: number;
  fail(error: Error): void;
}

const queue: Queued[] = [];
const readers = new Set<Reader<Queued>>();
let keepers = 0;
let idleTimer: NodeJS.Timeout | undefined;

function endReaders(spared?: Reader<Queued>): void {
  for (const reader of readers) {
    if (reader === spared) continue;
    readers.delete(reader);
    reader.kill();
  }
}

function endIdleReaders(): void {
  endReaders([...readers].find(({ answered }) => keepers > 0 && answered < JOBS_OF_A_BACKLOG));
}

process.once("exit", () => endReaders());

function errorOf(cause: Ending<Queued>["cause"]): Error {
  if (cause.kind === "no_start")
    return new Error(`The process that reads mail did not start. ${cause.message}`);
  // What crashes Node again and again is a heap that is full.
  return new TooCostly("Reading it ran out of time or memory.");
}

function retry({ unanswered, cause }: Ending<Queued>): void {
  const suspects = "job" in cause ? [cause.job] : unanswered;
  for (const job of suspects) if (++job.failures >= TRIES[cause.kind]) job.fail(errorOf(cause));
  queue.unshift(
    ...suspects.filter(({ failures }) => failures < TRIES[cause.kind]),
    ...unanswered.filter((job) => !suspects.includes(job)),
  );
}

function startReader(): Reader<Queued> {
  const reader: Reader<Queued> = new Reader({
    onAnswers: dispatch,
    onEnd(ending: Ending<Queued>): void {
      readers.delete(reader);
      retry(ending);
      dispatch();
    },
  });
  readers.add(reader);
  return reader;
}

/** A job that has failed goes alone, so that a further failure can only be its own. */
function nextJobs(): Queued[] {
  const suspect = queue.slice(0, JOBS_A_MESSAGE).findIndex(({ failures }) => failures > 0);
  return queue.splice(0, suspect < 0 ? JOBS_A_MESSAGE : Math.max(1, suspect));
}

function dispatch(): void {
  clearTimeout(idleTimer);
  while (queue.length > 0) {
    const reader = [...readers].find(({ backlog }) => backlog === 0);
    if (!reader && readers.size === MAX_READERS) return;
    const jobs = nextJobs();
    try {
      (reader ?? startReader()).give(jobs);
    } catch (error) {
      for (const job of jobs) job.fail(errorOf({ kind: "no_start", message: String(error) }));
    }
  }
  if ([...readers].every(({ backlog }) => backlog === 0))
    idleTimer = setTimeout(endIdleReaders, IDLE_MS).unref();
}

/** Has a reader do the task. Jobs that are asked for together travel together. Rejects with `TooCostly`. */
export function inReader<Name extends Task>(
  task: Name,
  input: InputOf<Name>,
  limitMs = MAX_READING_MS,
): Promise<ResultOf<Name>> {
  return new Promise((resolve, reject) => {
    if (queue.length === 0) queueMicrotask(dispatch);
    queue.push({
      task,
      input,
      limitMs,
      failures: 0,
      fail: reject,
      answer: (answer) =>
        "error" in answer ? reject(new Error(answer.error)) : resolve(answer.result as ResultOf<Name>),
    });
  });
}

/** For a catch: the value stands in for a result that was too costly, and any other error goes on. */
export function ifTooCostly<Value>(instead: () => Value): (error: unknown) => Value {
  return (error) => {
    if (error instanceof TooCostly) return instead();
    throw error;
  };
}

/** Keeps one reader started, so that new mail does not wait for it. Returns the way to let it go. */
export function keepReaderReady(): () => void {
  keepers++;
  if (readers.size === 0) startReader();
  return () => {
    keepers--;
    dispatch();
  };
}
