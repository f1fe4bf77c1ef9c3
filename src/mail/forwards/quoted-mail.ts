/** Finds mail that is written out inside a text, under what mail programs put above it. */
import { findHeaderBlocks } from "./header-blocks.js";

export interface QuotedMail {
  readonly from: string;
  readonly date: string;
  readonly subject: string;
  /** Blank down to the header block, so that line numbers stay those of the whole text. */
  readonly text: string;
}

export interface SplitText {
  /** What the sender wrote above the first quoted mail. */
  readonly own: string;
  /** Outermost first. */
  readonly quoted: readonly QuotedMail[];
}

const QUOTE_MARKS = /^[> ]*/;
const depthOf = (line: string): number => (QUOTE_MARKS.exec(line)?.[0] ?? "").replaceAll(" ", "").length;

function withoutMarks(line: string, depth: number): string {
  const marks = QUOTE_MARKS.exec(line)?.[0] ?? "";
  let end = 0;
  for (let left = depth; left > 0 && marks.includes(">", end); left--) end = marks.indexOf(">", end) + 1;
  return line.slice(line[end] === " " ? end + 1 : end);
}

/** Seznam's webmail puts the forwarded text in quotation marks, which may share a line with a machine line. */
function withoutQuotationMarks(text: string): string {
  const [start, end] = [text.length - text.trimStart().length, text.lastIndexOf('"')];
  const isQuoted = text[start] === '"' && end > start && /^ *(?:\n|$)/.test(text.slice(end + 1));
  return isQuoted ? text.slice(0, start) + text.slice(start + 1, end) + text.slice(end + 1) : text;
}

/** A quotation runs as deep in `>` as its first line, and ends where the text comes up again. */
function unquote(lines: readonly string[]): string {
  const depth = Math.min(depthOf(lines.find((line) => /[^>\s]/.test(line)) ?? ""), 100);
  if (depth === 0) return lines.join("\n");
  const end = lines.findIndex((line) => /[^>\s]/.test(line) && depthOf(line) < depth);
  return lines
    .slice(0, end < 0 ? undefined : end)
    .map((line) => withoutMarks(line, depth))
    .join("\n");
}

export function splitQuotedMail(text: string): SplitText {
  const lines = text.split("\n");
  const blocks = findHeaderBlocks(lines.map((line) => line.replace(QUOTE_MARKS, "").trimEnd()));
  const quoted = blocks.map(({ from, date, subject, end }, index) => ({
    from,
    date,
    subject,
    text:
      "\n".repeat(Math.min(end, 10_000)) +
      withoutQuotationMarks(unquote(lines.slice(end, blocks[index + 1]?.start))),
  }));
  return { own: lines.slice(0, blocks[0]?.start).join("\n"), quoted };
}

/** The word comes first, because a search for it is much faster than one that stops at every line. */
const FROM_LINE = /(?:from|od|odesílatel):(?<=^[> *]{0,9}(?:from|od|odesílatel):)/im;
const QUOTE_MARK = /original message|forwarded message|původní (?:zpráva|e-mail)|přeposlaná zpráva|_{10}/i;

/**
 * For the registrar's own mail. A header block there starts a quotation only in a reply or below a mail
 * program's mark, because a report may well repeat the headers of the request above its machine lines.
 */
export function withoutQuotedReply(text: string, isAnswer: boolean): SplitText {
  const whole = { own: text, quoted: [] };
  if (!text.includes("@") && !FROM_LINE.test(text)) return whole;
  if (!isAnswer && !QUOTE_MARK.test(text)) return whole;
  const split = splitQuotedMail(text);
  // Below "… wrote:" only the lines with a quote mark are quoted, and the answer may follow them.
  const [first] = split.quoted;
  const isSetOff = first?.subject === "" && /^ *>/m.test(text);
  return first && !isSetOff && (isAnswer || QUOTE_MARK.test(split.own.trimEnd().slice(-60))) ? split : whole;
}

export function isReply(subject: string): boolean {
  return /^(?:\[[^\]]{0,40}\] ?)?(?:re|odp|aw|antw)(?:\[\d+\])? ?:/i.test(subject);
}
