/** Finds mail that is written out inside a text, under the header block that mail programs put above it. */

export interface QuotedMail {
  readonly from: string;
  readonly date: string;
  readonly subject: string;
  /** Blank down to the header block, so that line numbers stay those of the whole text. */
  readonly text: string;
}

const FIELDS = new Map(
  Object.entries({
    from: ["from", "od", "odesílatel"],
    date: ["date", "sent", "datum", "odesláno"],
    subject: ["subject", "předmět"],
    other: [
      "to",
      "komu",
      "pro",
      "adresát",
      "příjemce",
      "cc",
      "kopie",
      "reply-to",
      "odpovědět komu",
      "organization",
      "společnost",
      "importance",
      "důležitost",
    ],
  }).flatMap(([field, names]) => names.map((name) => [name, field] as const)),
);

const MAX_BLOCK_LINES = 20;
const MAX_QUOTED_MAILS = 200;

function readField(line: string): readonly [field: string, value: string] | null {
  const [, name = "", value = ""] = /^\*?([\p{L} -]{2,16}):\*?(.*)$/u.exec(line.slice(0, 1000).trim()) ?? [];
  const field = FIELDS.get(name.toLowerCase());
  return field ? [field, value.trim()] : null;
}

interface Block {
  readonly fields: ReadonlyMap<string, string>;
  readonly end: number;
}

function readBlock(lines: readonly string[], start: number, unquote: (line: string) => string): Block | null {
  const fields = new Map<string, string>();
  let current: string | undefined;
  let end = start;
  for (; end < Math.min(lines.length, start + MAX_BLOCK_LINES); end++) {
    const line = unquote(lines[end] ?? "").trim();
    const [field, value] = readField(line) ?? [];
    if (field) fields.set(field, value ?? "");
    else if (
      current &&
      line !== "" &&
      continuesField(fields.get(current) ?? "", line, unquote(lines[end + 1] ?? ""))
    ) {
      fields.set(current, `${fields.get(current)} ${line}`.trim());
    } else break;
    current = field ?? current;
  }
  return fields.has("from") && (fields.has("date") || fields.has("subject")) ? { fields, end } : null;
}

/** A value stands below its name when the block was an HTML table, and a long one is wrapped. */
function continuesField(value: string, line: string, next: string): boolean {
  return value === "" || (!line.includes("|") && readField(next) !== null);
}

/** The address in `Name <a@b>`, `Name [mailto:a@b]` or `a@b`. One in front of brackets is only a name. */
function addressOf(from: string): string {
  const bracketed = [
    ...from.replace(/"[^"]*"/g, "").matchAll(/[<[] ?(?:mailto:)?([^\s<>[\]@]+@[^\s<>[\]]+) ?[>\]]/g),
  ];
  return (bracketed.at(-1)?.[1] ?? from).toLowerCase();
}

const FORWARD_MARK = /forwarded message|přeposlan[áé] zpráv|předávané zprávy/i;

export interface SplitText {
  /** What the sender wrote above the first quoted mail. */
  readonly own: string;
  /** Outermost first. */
  readonly quoted: readonly QuotedMail[];
}

export function splitQuotedMail(text: string): SplitText {
  if (!/^[> *]{0,9}(?:from|od|odesílatel):/im.test(text)) return { own: text, quoted: [] };
  const lines = text.split("\n");
  // Apple Mail sets a forward off with ">", as other programs do only with a reply.
  const isQuotedForward = FORWARD_MARK.test(text);
  const found: { start: number; block: Block; unquote: (line: string) => string }[] = [];
  for (let start = 0; start < lines.length && found.length < MAX_QUOTED_MAILS; start++) {
    const strips = isQuotedForward && lines[start]?.startsWith(">");
    const unquote = (line: string): string => (strips ? line.replace(/^> ?/, "") : line);
    const block = readBlock(lines, start, unquote);
    if (!block) continue;
    found.push({ start, block, unquote });
    start = block.end - 1;
  }
  const quoted = found.map(({ block: { fields, end }, unquote }, index) => ({
    from: addressOf(fields.get("from") ?? ""),
    date: fields.get("date") ?? "",
    subject: fields.get("subject") ?? "",
    text:
      "\n".repeat(Math.min(end, 10_000)) +
      lines
        .slice(end, found[index + 1]?.start)
        .map(unquote)
        .join("\n"),
  }));
  return { own: lines.slice(0, found[0]?.start).join("\n"), quoted };
}

const QUOTE_MARK = /original message|forwarded message|původní (?:zpráva|e-mail)|přeposlaná zpráva|_{10}/i;

/**
 * For the registrar's own mail. A header block there starts a quotation only in a reply or below a mail
 * program's mark, because a report may well repeat the headers of the request above its machine lines.
 */
export function withoutQuotedReply(text: string, isAnswer: boolean): SplitText {
  const split = splitQuotedMail(text);
  const isQuotation =
    split.quoted.length > 0 && (isAnswer || QUOTE_MARK.test(split.own.trimEnd().slice(-60)));
  return isQuotation ? split : { own: text, quoted: [] };
}

export function isReply(subject: string): boolean {
  return /^(?:\[[^\]]{0,40}\] ?)?(?:re|odp)(?:\[\d+\])? ?:/i.test(subject);
}
