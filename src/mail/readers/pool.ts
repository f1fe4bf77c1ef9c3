/**
 * This process's reader. It starts when there is work, and ends when there has been none for a moment. There is only
 * one, on any number of cores: reading is a quarter of a backlog's work, and a second would take 90 MB.
 */
import { describeError, ResourceError, UserError } from "../../runtime/errors.js";
import { timeLimit } from "../../runtime/waiting.js";
import { MAX_READING_MS } from "../limits.js";
import { type Ending, type PendingJob, Reader } from "./reader.js";
import type { InputOf, ResultOf, Task } from "./tasks.js";

const JOBS_A_MESSAGE = 100;
/** A reader has its next messages at hand, so that it need not wait for this thread. */
const MAX_JOBS_IN_READER = 3 * JOBS_A_MESSAGE;
/** What waits in a reader counts against the memory of the mail that it is reading. */
const MAX_BYTES_IN_READER = 8 * 2 ** 20;
const IDLE_MS = 1000;
const JOBS_OF_A_BACKLOG = 5000;
/** The fault may be that of earlier mail's garbage, or of whoever killed the reader. So a job gets new readers. */
const TRIES = { time: 1, memory: 2, machine: 3 };
/** More than one mail can bring down. After that, all jobs fail rather than each finding it out for itself. */
const READERS_LOST_IN_A_ROW = TRIES.machine + 2;

class TooCostly extends Error {}

/** No reader got through this mail, though they may get through others. */
export class NotRead extends ResourceError {}

interface Queued extends PendingJob {
  readonly bytes: number;
  readonly failures: Record<keyof typeof TRIES, number>;
  isSuspect: boolean;
  fail(error: Error): void;
}

const queue: Queued[] = [];
let current: Reader<Queued> | undefined;
let keepers = 0;
let lostInARow = 0;
let idleTimer: NodeJS.Timeout | undefined;

function endReader(): void {
  current?.kill();
  current = undefined;
}

/** Deriving a backlog's state needs the memory that its reader has grown to. */
export function endGrownReader(): void {
  if (current?.unanswered.length === 0 && current.answered >= JOBS_OF_A_BACKLOG) endReader();
}

process.once("exit", endReader);

const explain = (cause: string): string =>
  `The process that reads mail fails: ${cause.replace(/\.$/, "")}. The machine may be short of memory or processes. No mail is lost.`;

function failAll(jobs: readonly Queued[], error: Error): void {
  lostInARow = 0;
  for (const job of [...jobs, ...queue.splice(0)]) job.fail(error);
}

function retry({ unanswered, cause }: Ending<Queued>): void {
  if (unanswered.length === 0) return;
  const isMachine = cause.kind === "machine";
  if (isMachine && ++lostInARow === READERS_LOST_IN_A_ROW) {
    failAll(unanswered, new ResourceError(explain(cause.message)));
    return;
  }
  const known = !isMachine && cause.job;
  const again: Queued[] = [];
  for (const job of unanswered) {
    const isBlamed = known ? job === known : unanswered.length === 1;
    job.isSuspect ||= isBlamed || !known;
    if (!isBlamed || ++job.failures[cause.kind] < TRIES[cause.kind]) again.push(job);
    else
      job.fail(
        isMachine
          ? new NotRead(explain(cause.message))
          : new TooCostly("Reading it ran out of time or memory."),
      );
  }
  queue.unshift(...again);
  // Whether a reader gets through nothing at all tells the machine's fault from that mail's.
  if (isMachine && again.length === 0 && queue.length > 0) {
    inReader("opensAsMime", [Buffer.alloc(0)]).catch(() => {});
    queue.unshift(...queue.splice(-1));
  }
}

function startReader(): Reader<Queued> {
  const reader: Reader<Queued> = new Reader({
    onAnswers(): void {
      if (reader.answered > 0) lostInARow = 0;
      dispatch();
    },
    onEnd(ending: Ending<Queued>): void {
      if (current === reader) current = undefined;
      retry(ending);
      dispatch();
    },
  });
  return reader;
}

/** A job that has failed goes alone, so that a further failure can only be its own. */
function nextJobs(given: readonly Queued[]): Queued[] {
  let bytes = 0;
  const end = [...given, ...queue.slice(0, JOBS_A_MESSAGE)].findIndex((job, index) => {
    bytes += job.bytes;
    return job.isSuspect || bytes > MAX_BYTES_IN_READER || index === MAX_JOBS_IN_READER;
  });
  return queue.splice(0, end < 0 ? JOBS_A_MESSAGE : Math.max(1, end) - given.length);
}

function dispatch(): void {
  clearTimeout(idleTimer);
  while (queue.length > 0) {
    const jobs = nextJobs(current?.unanswered ?? []);
    if (jobs.length === 0) return;
    try {
      current ??= startReader();
      current.give(jobs);
    } catch (error) {
      failAll(jobs, error instanceof UserError ? error : new ResourceError(explain(describeError(error))));
    }
  }
  if (!current?.unanswered.length)
    idleTimer = setTimeout(keepers > 0 ? endGrownReader : endReader, IDLE_MS).unref();
}

/** Has a reader do the task. Jobs that are asked for together travel together. Rejects with `TooCostly` or `ResourceError`. */
export function inReader<Name extends Task>(
  task: Name,
  input: InputOf<Name>,
  limitMs = timeLimit(MAX_READING_MS),
): Promise<ResultOf<Name>> {
  return new Promise((resolve, reject) => {
    if (queue.length === 0) queueMicrotask(dispatch);
    queue.push({
      task,
      input,
      limitMs,
      bytes: ("raw" in input[0] ? input[0].raw : input[0]).length,
      failures: { time: 0, memory: 0, machine: 0 },
      isSuspect: false,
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

/** Keeps the reader started, so that new mail does not wait for it. Returns the way to let it go. */
export function keepReaderReady(): () => void {
  keepers++;
  clearTimeout(idleTimer);
  try {
    current ??= startReader();
  } catch {
    // The first mail meets the same fault, and has someone to tell.
  }
  return () => {
    keepers--;
    dispatch();
  };
}
