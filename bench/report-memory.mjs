// Not `resourceUsage().maxRSS`, which starts at the size of the process that forked this one.
import { readFileSync } from "node:fs";

const peakOf = (pid) => Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0);
let most = 0;

/** Adds up the peaks so far of this process and of the readers that it has now. */
function look() {
  try {
    const readers = readFileSync(`/proc/self/task/${process.pid}/children`, "utf8")
      .split(" ")
      .filter(Boolean);
    most = Math.max(
      most,
      readers.reduce((sum, pid) => sum + peakOf(pid), peakOf("self")),
    );
  } catch {
    // A reader has just ended.
  }
}

setInterval(look, 200).unref();
process.on("exit", () => console.error(`VmHWM: ${Math.max(most, peakOf("self"))} kB`));
