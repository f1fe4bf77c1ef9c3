/** Which of the lines below a machine line are the rest of it, and how they join. All lines are trimmed. */
import { FIELD_COUNTS, isProcessDetail, type Keyword, keywordOf } from "./keywords.js";

export interface Unwrapped {
  readonly whole: string;
  /** The first line that is not part of it. */
  readonly end: number;
  /** The line at `end` may be prose or its rest. */
  readonly isInDoubt?: boolean;
}

const SIGN_OFF = /^(?:--$|[-_=*]{3}|s pozdrav|s přátelsk|s úctou|děkujeme|(?:best |kind )?regards)/i;
/** A wrapped message never runs this long; the bound keeps the work linear in the text. */
const MAX_WRAPS = 400;
const MAX_CUTS_IN_FIELDS = 20;
/** No function here looks further below a machine line than this many lines. */
export const MAX_REACH = MAX_CUTS_IN_FIELDS + MAX_WRAPS + 10;

const startsSomethingElse = (line: string): boolean =>
  line === "" || line.startsWith(">") || keywordOf(line) !== null || SIGN_OFF.test(line);

function endsUnfinished(text: string): boolean {
  return text.endsWith("|") || text.endsWith("!!!");
}

/** Where free text ends if a further line of the same report closes it, or null if none does. */
function closedEnd(
  lines: readonly string[],
  from: number,
  isSubject: boolean,
  doubleSpaced: boolean,
): number | null {
  let end = from;
  for (let at = end; at < Math.min(lines.length, from + MAX_WRAPS); at++) {
    const text = lines[at] ?? "";
    const keyword = keywordOf(text);
    if (isProcessDetail(keyword)) return end;
    if (text === "") continue;
    // A subject is the requester's text, so a piece of it may look like a billing line.
    if (keyword === "PROCESS" || (keyword !== null && !isSubject) || text.startsWith(">")) return null;
    if (at > end && !doubleSpaced && !endsUnfinished(lines[end - 1] ?? "")) return end;
    end = at + 1;
  }
  return null;
}

/** With nothing to close it, free text takes only lines that read as its continuation. */
function openEnd(lines: readonly string[], from: number): number {
  let end = from;
  for (; end < Math.min(lines.length, from + MAX_WRAPS); end++) {
    const text = lines[end] ?? "";
    if (startsSomethingElse(text)) break;
    if (!endsUnfinished(lines[end - 1] ?? "") && !/^[\p{Ll}(|;!]|^\S+ ?;/u.test(text)) break;
  }
  return end;
}

const NAMESERVER_TEST = /^PROCESS *\|[^|]*\|[^|]*\| *(?:1800|2801) *\|/i;
/** The start of a `host;serial;` item. Neither has spaces, so a cut there fell inside a word. */
const IN_HOST_OR_SERIAL = /\|[\w.-]*(?: ?;\d*)?$/;

/** Free text is wrapped at a space, which the wrap has used up. */
function joinFreeText(first: string, rest: readonly string[]): string {
  const isTest = NAMESERVER_TEST.test(first);
  return rest.reduce((whole, piece) => {
    const tail = whole.slice(-300);
    const isGlued =
      piece === "" ||
      tail.endsWith("|") ||
      (isTest && (piece.startsWith("|") || IN_HOST_OR_SERIAL.test(tail)));
    return whole + (isGlued ? "" : " ") + piece;
  }, first);
}

const countPipes = (text: string): number => text.split("|", 6).length - 1;

/** A scrap of fields that an empty line has cut off, with more of the same report below it. */
export function hasFragmentAt(lines: readonly string[], start: number): boolean {
  const [scrap = "", below = ""] = lines.slice(start, start + 5).filter((line) => line !== "");
  return (
    /^(?:[^\s\d|]*[\d|]\S*|\p{Ll}+)$/u.test(scrap) &&
    !/^[A-Z]+\|/i.test(scrap) &&
    (scrap.includes("|") || isProcessDetail(keywordOf(below)))
  );
}

export function unwrapFreeText(
  keyword: Keyword,
  lines: readonly string[],
  start: number,
  doubleSpaced: boolean,
): Unwrapped {
  let first = lines[start] ?? "";
  let from = start + 1;
  // A cut in the operation, the object or the code. What follows "PROCESS|" looks like a bill's keyword.
  while (
    keyword === "PROCESS" &&
    from < start + MAX_CUTS_IN_FIELDS &&
    countPipes(first) < FIELD_COUNTS.PROCESS
  ) {
    const next = lines[from] ?? "";
    const isWhole = /\| *\d{4}$/.test(first) && !next.startsWith("|");
    if (isWhole || (countPipes(first) > 1 ? startsSomethingElse(next) : next === "")) break;
    first += next;
    from++;
  }
  const end = closedEnd(lines, from, keyword === "PROCESSSUBJECT", doubleSpaced) ?? openEnd(lines, from);
  return { whole: joinFreeText(first, lines.slice(from, end)), end };
}

type NextLine = "rest" | "prose" | "either";

function followsLink(text: string, next: string): NextLine {
  if (text.endsWith("|")) return /^<?https?:/i.test(next) ? "rest" : "prose";
  if (/^<https?:\S+>$/i.test(next)) return "rest";
  if (/[>\]]$/.test(text)) return "prose";
  if (/\s/.test(next)) return /^[^\s=&]*[=&]\S* |^[\w.-]+ [A-Z]+\|/.test(next) ? "either" : "prose";
  const isUnfinished =
    !/:\/\/[^/]+\//.test(text) || /[?&=%]$/.test(text) || text.lastIndexOf("<") > text.lastIndexOf(">");
  if (isUnfinished || /^[?&=]/.test(next)) return "rest";
  if (/^(?:https?:|www\.)|@|^\p{Lu}\p{Ll}+[.,:!]?$|[^!-~]/u.test(next)) return "prose";
  return /[=&%]|^\d+$/.test(next) ? "rest" : "either";
}

function followsFixedLine(keyword: Keyword, text: string, next: string, afterNext: string): NextLine {
  if (keyword === "PROCESSSUB" || startsSomethingElse(next)) return "prose";
  if (keyword === "ONLINE") return followsLink(text, next);
  const isOneWord = !/\s/.test(next);
  const isBetweenDetails = isOneWord && isProcessDetail(keywordOf(afterNext));
  if (keyword === "PROCESSTICKET") {
    if (isBetweenDetails) return "rest";
    return isOneWord && !/^\p{Lu}\p{Ll}+[.,:!]?$/u.test(next) ? "either" : "prose";
  }
  if (countPipes(text) < FIELD_COUNTS[keyword])
    return next.includes("|") || (isOneWord && afterNext.includes("|") && !keywordOf(afterNext))
      ? "rest"
      : "prose";
  if (keyword === "PROCESSCONTROL") return /^\d+$/.test(next) ? "rest" : "prose";
  return /^[\d. /-]+$/.test(next) && !/[./ -]\d{4}\|?$|\d{4}-\d\d-\d\d\|?$/.test(text) ? "rest" : "prose";
}

/** A line of fixed fields takes the next line only if it is visibly cut short. No field needs its spaces. */
export function unwrapFixedLine(keyword: Keyword, lines: readonly string[], start: number): Unwrapped {
  let whole = lines[start] ?? "";
  for (let end = start + 1; ; end++) {
    const next = lines[end] ?? "";
    const verdict =
      end < start + MAX_CUTS_IN_FIELDS * 5
        ? followsFixedLine(keyword, whole, next, lines[end + 1] ?? "")
        : "prose";
    // A link that has been cut at one width goes on for as long as its lines have that width.
    const isFullWidth = end > start + 1 && lines[end - 1]?.length === lines[start]?.length;
    if (verdict === "prose" || (verdict === "either" && !isFullWidth && next.length !== lines[start]?.length))
      return { whole, end, isInDoubt: verdict === "either" };
    whole += next;
  }
}
