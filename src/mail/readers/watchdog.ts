/**
 * A thread of the reader's process, which ends that process when a job passes a limit. It goes by processor time,
 * so a machine that is busy, swapping or suspended makes no job look costly.
 */
import { writeSync } from "node:fs";
import { workerData } from "node:worker_threads";
import { timeLimit } from "../../runtime/waiting.js";
import { MAX_READING_MB } from "../limits.js";
import { IS_PAUSED, JOB, LIMIT_MS } from "./clock.js";

const TICK_MS = 20;
/** A virtual machine that was paused may charge the pause to whatever was running. */
const MOST_MS_A_TICK = 5 * TICK_MS;
/** A job that gets this far without using up its time is waiting for something. */
const MOST_TICKS = timeLimit(60_000) / TICK_MS;
const TICKS_A_SIGN_OF_LIFE = 25;

const clock = workerData as Int32Array;
const neverWoken = new Int32Array(new SharedArrayBuffer(4));

const processorMs = (): number => process.cpuUsage().user / 1000;

function endProcess(job: number, limit: "time" | "memory" | "stuck"): void {
  try {
    writeSync(1, `${job} ${limit}`);
  } finally {
    process.kill(process.pid, "SIGKILL");
  }
}

for (let [spentMs, ticks] = [0, 0]; ; ) {
  Atomics.wait(clock, LIMIT_MS, 0);
  const job = Atomics.load(clock, JOB);
  const before = processorMs();
  Atomics.wait(neverWoken, 0, 0, TICK_MS);
  const limitMs = Atomics.load(clock, LIMIT_MS);
  if (limitMs === 0 || Atomics.load(clock, JOB) !== job) [spentMs, ticks] = [0, 0];
  else if (++ticks > MOST_TICKS) endProcess(job, "stuck");
  else if (!Atomics.load(clock, IS_PAUSED)) {
    spentMs += Math.min(processorMs() - before, MOST_MS_A_TICK);
    if (spentMs > limitMs) endProcess(job, "time");
    if (process.memoryUsage.rss() > MAX_READING_MB * 2 ** 20) endProcess(job, "memory");
  }
  if (ticks % TICKS_A_SIGN_OF_LIFE === TICKS_A_SIGN_OF_LIFE - 1) writeSync(1, ".");
}
