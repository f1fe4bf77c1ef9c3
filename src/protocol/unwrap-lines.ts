/** Finds the machine lines in prose, each whole and by itself, however they were wrapped or run together. */

import { isProcessDetail, type Keyword, keywordOf } from "./keywords.js";
import { type LineRange, lineRangesOf } from "./line-ranges.js";
import { withoutNameLinks } from "./link-wrappers.js";
import { hasFragmentAt, type Unwrapped, unwrapFixedLine, unwrapFreeText } from "./wraps.js";

export interface MachineLine {
  readonly keyword: Keyword;
  /** Everything after the keyword's pipe. */
  readonly rest: string;
  readonly line: number;
  /** The line below it may be its rest, or prose. */
  readonly isInDoubt: boolean;
}

export interface OtherLine {
  readonly keyword: null;
  readonly text: string;
  readonly line: number;
}

const BILL_LINE = /(?<![A-Z|])(?:DOMAIN(?:REG|REN|TRAN)|CREDIT|ONLINE)\|/;
const DETAIL_LINE = /PROCESS(?:SUBJECT\||TICKET\||CONTROL\||SUB(?![A-Z]))/;
const REPORT_LINE = /(?<![A-Z])PROCESS\|/;

/** Where a second machine line starts inside this one. A subject is the requester's text, and is never split. */
function joinedLineAt(keyword: Keyword, text: string): number {
  if (keyword === "PROCESSSUBJECT") return -1;
  const tail = text.slice(keyword.length, 20_000);
  const patterns =
    keyword === "PROCESS"
      ? [DETAIL_LINE]
      : isProcessDetail(keyword)
        ? [DETAIL_LINE, REPORT_LINE]
        : [BILL_LINE];
  const places = patterns.map((pattern) => tail.search(pattern)).filter((at) => at >= 0);
  return places.length > 0 ? keyword.length + Math.min(...places) : -1;
}

/**
 * Where a machine line starts after prose. The registrar repeats a request's subject in its prose, and anyone
 * can send a request, so a report counts there only with its tickets on a line of their own below it.
 */
function lineAfterProseAt(text: string, next: string, subjects: readonly string[]): number {
  if (text.startsWith(">")) return -1;
  const report = text.search(REPORT_LINE);
  const at = report >= 0 ? (isProcessDetail(keywordOf(next)) ? report : -1) : text.search(BILL_LINE);
  const start = text.slice(at, text.indexOf("|", at) + 1);
  return at > 0 && !subjects.some((subject) => subject.includes(start)) ? at : -1;
}

interface Layout {
  /** No two lines of text follow one another. */
  readonly doubleSpaced: boolean;
  /** The first PROCESSSUBJECT lines. */
  readonly subjects: readonly string[];
}

function layoutOf(text: string): Layout {
  const subjects: string[] = [];
  for (const [line] of text.matchAll(/(?<![^\n]) *PROCESSSUBJECT\|.*/g))
    if (subjects.push(line.trim()) === 100) break;
  return { doubleSpaced: !/\S *\n *\S/.test(text), subjects };
}

/** Reads the lines one by one: machine lines whole, and the prose lines that hold a pipe. */
export function* unwrapLines(text: string): Generator<MachineLine | OtherLine> {
  let layout: Layout | undefined;
  for (const range of lineRangesOf(text)) {
    layout ??= layoutOf(text);
    yield* unwrapRange(range, layout);
  }
}

function* unwrapRange(
  { lines, above }: LineRange,
  { doubleSpaced, subjects }: Layout,
): Generator<MachineLine | OtherLine> {
  function unwrap(keyword: Keyword, start: number): Unwrapped {
    const whole = lines[start] ?? "";
    if (joinedLineAt(keyword, whole) >= 0) return { whole, end: start + 1 };
    return keyword === "PROCESS" || keyword === "PROCESSSUBJECT"
      ? unwrapFreeText(keyword, lines, start, doubleSpaced)
      : unwrapFixedLine(keyword, lines, start);
  }

  for (let start = 0; start < lines.length; ) {
    const first = lines[start] ?? "";
    const keyword = keywordOf(first);
    if (keyword === null) {
      const hasPipe = first.includes("|");
      const at = hasPipe ? lineAfterProseAt(first, lines[start + 1] ?? "", subjects) : -1;
      if (hasPipe && at < 0) yield { keyword, text: first, line: above + start + 1 };
      if (at < 0) start++;
      else lines[start] = first.slice(at);
      continue;
    }
    const { whole, end, ...doubt } = unwrap(keyword, start);
    const isInDoubt = doubt.isInDoubt || (keyword.startsWith("PROCESS") && hasFragmentAt(lines, end));
    // In a wrapped message, the words before a keyword may be its end or a prefix, so the check for missed lines is left to hold it.
    const cut = keyword === "PROCESS" && end > start + 1 ? -1 : joinedLineAt(keyword, whole);
    const own = cut < 0 ? whole : whole.slice(0, cut).trimEnd();
    const pipe = own.indexOf("|");
    // A copy, because V8 keeps the whole text of the mail alive for as long as any slice of it is.
    const rest = pipe < 0 ? "" : Buffer.from(own.slice(pipe + 1)).toString();
    yield {
      keyword,
      rest: keyword === "ONLINE" ? rest : withoutNameLinks(rest),
      line: above + start + 1,
      isInDoubt,
    };
    if (cut >= 0) lines[end - 1] = whole.slice(cut);
    start = cut < 0 ? end : end - 1;
  }
}
