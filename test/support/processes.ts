import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { closeLater } from "./cleanup.js";

export async function until(condition: () => unknown, what: string, timeoutMs = 90_000) {
  const deadline = performance.now() + timeoutMs;
  while (
    !(await Promise.resolve()
      .then(condition)
      .catch(() => false))
  ) {
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what}.`);
    await sleep(20);
  }
}

export async function isListening(port: number) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** A child process whose output is kept, and which is ended by its own handle when the test is over. A null `input` leaves its input open. */
export function start(command: string, args: string[], { input = "", ...options } = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  child.stdin.on("error", () => {});
  if (input !== null) child.stdin.end(input);
  const exited = once(child, "close").then(([code, signal]) => ({ code, signal, ...output }));
  function stop(signal = "SIGTERM") {
    child.kill(signal);
    child.kill("SIGCONT");
    return exited;
  }
  closeLater(() => stop());
  return { child, output, exited, stop };
}

function isReader(pid: number) {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, "utf8").includes("readers/process.js");
  } catch {
    return false;
  }
}

/** The readers that a process has started. */
export function readersOf(pid: number) {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").map(Number).filter(isReader);
}

/** Sends the signal to each reader of the processes, also to new ones, until the returned function is called. */
export function keepSignallingReaders(pids: () => number[], signal: string) {
  // Remembered, since a frozen reader outlives a parent that is killed.
  const signalled = new Set<number>();
  function signalAll() {
    for (const pid of pids())
      try {
        for (const reader of readersOf(pid)) {
          signalled.add(reader);
          process.kill(reader, signal);
        }
      } catch {
        // It has just ended.
      }
  }
  signalAll();
  const timer = setInterval(signalAll, 10);
  function stop() {
    clearInterval(timer);
    for (const reader of signalled)
      try {
        if (isReader(reader)) process.kill(reader, "SIGCONT");
      } catch {
        // It has just ended.
      }
    signalled.clear();
  }
  closeLater(stop);
  return stop;
}

/** Settings under which a process's clock is so many days ahead. The database's stays right. */
export function clockAhead(days: number) {
  const program = `const [Real, by] = [Date, ${days * 86_400_000}];
    globalThis.Date = class extends Real {
      constructor(...values) { super(...(values.length ? values : [Real.now() + by])); }
      static now() { return Real.now() + by; }
      static [Symbol.hasInstance](value) { return value instanceof Real; }
    };`;
  return { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(program)}` };
}
