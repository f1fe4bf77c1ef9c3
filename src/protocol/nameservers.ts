import { toAce } from "./domain-name.js";
import type { NameserverResult } from "./events.js";

/** Reads the `host;serial;` and `host;; !!! problem` items of a 1800 or 2801 message. */
export function readNameservers(message: string): NameserverResult[] {
  const results: NameserverResult[] = [];
  for (const item of message.split("|")) {
    const [name = "", serial, ...rest] = item.split(";");
    // A program that reflows text leaves a space where the line was cut.
    const host =
      serial === undefined ? null : toAce(name.includes(".") ? name.replaceAll(" ", "") : name.trim());
    const previous = results.at(-1);
    if (host !== null) {
      const problem = rest.join(";").trim().replace(/^!+ ?/, "");
      results.push({ host, serial: serial?.replaceAll(" ", "") || null, problem: problem || null });
    } else if (previous?.problem && item.trim() !== "") {
      // The problem's own text held a pipe.
      results[results.length - 1] = { ...previous, problem: `${previous.problem}|${item.trimEnd()}` };
    }
  }
  return results;
}
