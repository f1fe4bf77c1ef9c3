/**
 * The check after all reading: every machine line in a text must stand for one of the events. It shares no
 * code with the readers of layouts. It takes all white space and quote marks out, and compares values.
 */

import { toDomain } from "../../protocol/domain-name.js";
import { bareSymbol, type ProcessReported, type RegistrarEvent, signatureOf } from "../../protocol/events.js";
import { quote } from "../../protocol/findings.js";
import { PIPED_KEYWORDS } from "../../protocol/keywords.js";
import { readAmount, readDay } from "../../protocol/values.js";
import { groupBy } from "../../state/group-by.js";

export interface Account {
  readonly events: readonly RegistrarEvent[];
  /** A payment link was read, and left out on purpose. */
  readonly hasDroppedLink: boolean;
}

/** Written as the registrar never does: with a space before the pipe, or as the end of a longer word. */
const LOOSELY_WRITTEN = new RegExp(
  `(?:${PIPED_KEYWORDS})(?: +\\||\\|(?<=[A-Z](?:${PIPED_KEYWORDS})\\|))`,
  "g",
);
const EMPTY_DETAIL = /PROCESS(?:SUBJECT|TICKET)\| *(?=$|\n[> ]*(?:$|\n|PROCESS))/g;
const KEYWORD = new RegExp(`(${PIPED_KEYWORDS})\\||(PROCESSSUB)(?!JECT)`, "gi");

/** A keyword that is not written exactly may be prose, as in a footer's menu. It counts if its fields follow. */
const FIELDS: readonly (readonly [keyword: RegExp, fields: RegExp])[] = [
  [
    /^(?:DOMAIN|CREDIT)/,
    /^[^|]{1,500}\|\d+\|\d[^|]{0,30}\|\d\d?[./-]|^[^|]{1,500}\|\d+\|\d[^|]{0,30}\|\d{4}-/,
  ],
  [/^ONLINE/, /^<?https?:/i],
  [/^PROCESS$/, /^\w+\|[^|]{1,500}\|\d{4}/],
  [/^PROCESS(?!SUB$)./, /^/],
];

const flatten = (text: string): string => text.replace(/^[> ]+/gm, "").replace(/\s+/g, "");

const SPACED_PROCESS = new RegExp([..."PROCESS"].join("[\\s>]*"), "i");
const LONGEST_FIXED_FIELD = 64;

/** The text without the prose that is too far from the first and the last pipe to belong to a machine line. */
function aroundPipes(text: string, events: readonly RegistrarEvent[]): string {
  let reach = LONGEST_FIXED_FIELD;
  for (const event of events) {
    if (event.type !== "process.reported") continue;
    const { requestSubject, interfaceTicket, ticketCr } = event;
    reach = Math.max(reach, requestSubject?.length ?? 0, interfaceTicket?.length ?? 0, ticketCr?.length ?? 0);
  }
  function walk(from: number, step: number): number {
    let at = from;
    for (let left = reach; left >= 0 && at >= 0 && at < text.length; at += step) {
      // Only printable ASCII other than ">" counts, since `flatten` is sure to keep it.
      const code = text.charCodeAt(at);
      if (code > 0x20 && code < 0x7f && code !== 0x3e) left--;
    }
    return at;
  }
  const [first, last] = [text.indexOf("|"), text.lastIndexOf("|")];
  // PROCESSSUB has no pipe, and may stand anywhere below.
  const end = SPACED_PROCESS.test(text.slice(last)) ? text.length : walk(last, 1);
  return text.slice(Math.max(0, walk(first, -1)), end);
}

/** The name in a field, whatever link a mail program has made of it. */
function nameIn(field: string): string {
  const name = /^(?:\[|https?:\/\/)?([^<[(\]/]*)/i.exec(field)?.[1] ?? "";
  return (toDomain(name) ?? name).toUpperCase();
}

function billSignature(kind: string, rest: string): string | null {
  const [name = "", symbol = "", amount = "", date = ""] = rest.split("|", 4);
  try {
    const day = readDay(/^(?:\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{4})/.exec(date)?.[0] ?? "");
    return [
      kind,
      kind === "CREDIT" ? Number(name) : nameIn(name),
      bareSymbol(symbol),
      readAmount(amount),
      day,
    ].join("|");
  } catch {
    return null;
  }
}

function reportSignature(rest: string): string {
  const [operation = "", object = "", code = ""] = rest.split("|", 3);
  return `${operation}|${nameIn(object)}|${code.slice(0, 4)}`.toUpperCase();
}

/** The lines that may stand below the events that share one first line. */
class Details {
  /** Each as its keyword and what its fields start with. */
  readonly #starts = new Set<string>();
  readonly #lengths = new Set<number>();

  constructor(events: readonly RegistrarEvent[], hasDroppedLink: boolean) {
    for (const start of events.flatMap((event) => detailsOf(event, hasDroppedLink))) {
      this.#starts.add(start);
      this.#lengths.add(start.length);
    }
  }

  has(keyword: string, rest: string): boolean {
    const line = `${keyword}|${rest}`;
    return [...this.#lengths].some((length) => this.#starts.has(line.slice(0, length)));
  }
}

function detailsOf(event: RegistrarEvent, hasDroppedLink: boolean): string[] {
  if (event.type === "payment.requested")
    return hasDroppedLink || event.paymentUrl !== null ? ["ONLINE|"] : [];
  const { subprocess, interfaceTicket, ticketGr, ticketCr, requestSubject } = event;
  return [
    subprocess && "PROCESSSUB|",
    interfaceTicket !== null && `PROCESSTICKET|${flatten(interfaceTicket)}`,
    `PROCESSCONTROL|${ticketGr ?? ""}|${ticketCr ?? ""}`.replace(/\s+/g, ""),
    // A subject's words may have become links, so only its presence is compared.
    requestSubject !== null && "PROCESSSUBJECT|",
  ].filter((start) => start !== false);
}

/** A subject that holds a line which its report lacks may as well be two lines run together. */
function isOwnSubject({ requestSubject, interfaceTicket, ticketGr, subprocess }: ProcessReported): boolean {
  const subject = flatten(requestSubject ?? "");
  return (
    (subject.includes("|") || subject.includes("PROCESSSUB")) &&
    !(interfaceTicket === null && subject.includes("PROCESSTICKET|")) &&
    !(ticketGr === null && subject.includes("PROCESSCONTROL|")) &&
    !(!subprocess && ticketGr === null && subject.endsWith("PROCESSSUB"))
  );
}

function withoutSubjects(flat: string, events: readonly RegistrarEvent[]): string {
  let text = flat;
  for (const event of events.slice(0, 100)) {
    if (event.type !== "process.reported" || !isOwnSubject(event)) continue;
    const subject = flatten(event.requestSubject ?? "");
    if (subject.search(KEYWORD) >= 0) text = text.replaceAll(subject, "…");
  }
  return text;
}

/** Says which machine line of the text is the first that no event stands for, or returns null. */
export function findUnreadLine(text: string, { events, hasDroppedLink }: Account): string | null {
  if (!text.includes("|")) return null;
  const marked = aroundPipes(text, events)
    .replace(EMPTY_DETAIL, "")
    .replace(LOOSELY_WRITTEN, (keyword) => keyword.toLowerCase());
  const flat = withoutSubjects(flatten(marked), events);
  const groups = groupBy(events, (event) => signatureOf(event).toUpperCase());
  const byGist = new Map([...groups].map(([gist, alike]) => [gist, new Details(alike, hasDroppedLink)]));
  let above: Details | undefined;
  let operationAt = -1;
  for (const { 0: match, 1: piped, 2: bare = "", index } of flat.matchAll(KEYWORD)) {
    const written = piped ?? bare;
    const keyword = written.toUpperCase();
    const rest = flat.slice(index + match.length, index + match.length + 5000);
    const isLine =
      written === keyword || FIELDS.some(([name, fields]) => name.test(keyword) && fields.test(rest));
    if (!isLine || index === operationAt || (keyword === "PROCESSSUB" && !above)) continue;
    const isDetail = keyword === "ONLINE" || (keyword.startsWith("PROCESS") && keyword !== "PROCESS");
    if (!isDetail)
      above = byGist.get(
        keyword === "PROCESS" ? reportSignature(rest) : (billSignature(keyword, rest) ?? ""),
      );
    if (keyword === "PROCESS") operationAt = index + match.length;
    const isRead = above && (!isDetail || above.has(keyword, rest));
    // A link is never repeated, since the message may be logged.
    if (!isRead)
      return quote(
        keyword === "ONLINE"
          ? "ONLINE|…"
          : `${match}${rest
              .split("|", 2)
              .join("|")
              .slice(0, 60)
              .replace(/https?:.*/i, "")}…`,
      );
  }
  return null;
}
