/** Cuts a text down to the lines that can matter, so that prose and empty lines cost next to nothing. */
import { MAX_REACH } from "./wraps.js";

export interface LineRange {
  /** Trimmed. The first has a pipe or a keyword, and so may some below it. */
  readonly lines: string[];
  /** How many lines of the text stand above it. */
  readonly above: number;
}

export function countLineEnds(text: string, start: number, end: number): number {
  let count = 0;
  for (let at = text.indexOf("\n", start); at >= 0 && at < end; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** Each range goes on for as far below its last pipe as a machine line could be wrapped. */
export function* lineRangesOf(text: string): Generator<LineRange> {
  const mark = /\||processsub/gi;
  function nextMark(from: number): number {
    mark.lastIndex = from;
    return mark.exec(text)?.index ?? Infinity;
  }
  for (let [at, above, marked] = [0, 0, nextMark(0)]; marked < Infinity; ) {
    const start = text.lastIndexOf("\n", marked) + 1;
    above += countLineEnds(text, at, start);
    const lines: string[] = [];
    at = start;
    for (let left = MAX_REACH; left > 0 && at <= text.length; left--) {
      const found = text.indexOf("\n", at);
      const end = found < 0 ? text.length : found;
      lines.push(text.slice(at, end).trim());
      at = end + 1;
      if (marked < at) [marked, left] = [nextMark(at), MAX_REACH];
    }
    const count = lines.length;
    yield { lines, above };
    above += count;
  }
}
