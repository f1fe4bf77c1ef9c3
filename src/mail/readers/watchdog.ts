/**
 * A thread of the reader's process, which ends that process when a job passes a limit. It goes by processor time,
 * so a machine that is busy or suspended makes no job look costly.
 */
import { writeSync } from "node:fs";
import { workerData } from "node:worker_threads";
import { MAX_READING_MB } from "../limits.js";
import { IS_PAUSED, JOB, LIMIT_MS } from "./clock.js";

const TICK_MS = 20;
/** A virtual machine that was paused may charge the pause to whatever was running. */
const MOST_MS_A_TICK = 5 * TICK_MS;
/** So that a job which waits for ever ends too. */
const LEAST_MS_A_TICK = 1;

const clock = workerData as Int32Array;
const neverWoken = new Int32Array(new SharedArrayBuffer(4));

function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function endProcess(job: number, limit: "time" | "memory"): void {
  try {
    writeSync(1, `${job} ${limit}`);
  } finally {
    process.kill(process.pid, "SIGKILL");
  }
}

for (let spentMs = 0; ; ) {
  Atomics.wait(clock, LIMIT_MS, 0);
  const job = Atomics.load(clock, JOB);
  const before = processorMs();
  Atomics.wait(neverWoken, 0, 0, TICK_MS);
  const limitMs = Atomics.load(clock, LIMIT_MS);
  if (limitMs === 0 || Atomics.load(clock, JOB) !== job) spentMs = 0;
  else if (!Atomics.load(clock, IS_PAUSED)) {
    spentMs += Math.min(Math.max(processorMs() - before, LEAST_MS_A_TICK), MOST_MS_A_TICK);
    if (spentMs > limitMs) endProcess(job, "time");
    if (process.memoryUsage.rss() > MAX_READING_MB * 2 ** 20) endProcess(job, "memory");
  }
}
