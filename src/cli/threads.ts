import { readdirSync } from "node:fs";
import { constants, getPriority, setPriority } from "node:os";

const STEPS_DOWN = 10;

/**
 * While a backlog loads, Node compiles and collects garbage on four more threads, which on a small machine
 * take turns with the one that reads the mail. Linux gives each thread its own priority, so they can give way.
 */
export function favourMainThread(): void {
  try {
    const lower = Math.min(getPriority() + STEPS_DOWN, constants.priority.PRIORITY_LOW);
    for (const thread of readdirSync("/proc/self/task").map(Number))
      if (thread !== process.pid) setPriority(thread, lower);
  } catch {
    // On another system, or in a sandbox that forbids it, a backlog only takes a little longer.
  }
}
