// Not `resourceUsage().maxRSS`, which starts at the size of the process that forked this one.
import { readFileSync } from "node:fs";

const peakOf = (pid) => Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0);
let readers = 0;

function lookAtReaders() {
  try {
    const children = readFileSync(`/proc/self/task/${process.pid}/children`, "utf8")
      .split(" ")
      .filter(Boolean);
    readers = Math.max(
      readers,
      children.reduce((sum, pid) => sum + peakOf(pid), 0),
    );
  } catch {
    // A reader has just ended.
  }
}

setInterval(lookAtReaders, 500).unref();
process.on("exit", () => console.error(`VmHWM: ${peakOf("self") + readers} kB`));
