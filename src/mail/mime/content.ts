/** A mail's parts as what a reader sees: texts, attached mails, and other files. */

import type { Warning } from "../../protocol/findings.js";
import { keywordOf } from "../../protocol/keywords.js";
import { decodeText, tidy } from "../../text/charset.js";
import { MAX_LINE_LENGTH, TooLarge } from "../limits.js";
import { withoutTimeLimit } from "../readers/clock.js";
import type { Envelope, Part } from "./envelope.js";
import { plainParts } from "./plain-parts.js";
import { splitParts, UnreadableMime } from "./split-parts.js";

export interface Text {
  /** `stray` text lies outside every part. It is never read, only accounted for. */
  readonly source: "plain" | "html" | "attachment" | "stray";
  readonly text: string;
  /** What it was made of, if that needed no repair. */
  readonly part?: Part;
}

export interface PartText extends Text {
  readonly part: Part;
  readonly warning: Warning | undefined;
}

/** Nothing here is repaired or unpacked, because a mail's id is made of it and must never change. */
export interface Content {
  readonly texts: PartText[];
  readonly mails: Part[];
  readonly files: Part[];
}

/** Undoes soft line breaks, except before a machine line: the registrar's own lines may end in spaces. */
function joinCutWords(text: string): string {
  return text
    .replace(/^ /gm, "")
    .replace(/ \n(?=([^\n>][^\n]{0,80}))/g, (soft, next: string) => (keywordOf(next.trim()) ? soft : ""));
}

function checkLineLengths(text: string): void {
  for (let start = 0; start + MAX_LINE_LENGTH < text.length; ) {
    const end = text.lastIndexOf("\n", start + MAX_LINE_LENGTH);
    if (end < start) throw new TooLarge(`A line of the text is over ${MAX_LINE_LENGTH} characters long.`);
    start = end + 1;
  }
}

function charsetOf({ type, charset, bytes }: Part): string {
  if (charset !== "" || type !== "text/html") return charset;
  return /charset=["']?([\w-]+)/i.exec(bytes.toString("latin1", 0, 2000))?.[1] ?? "";
}

export const sourceTextOf = (part: Part): string => decodeText(part.bytes, charsetOf(part)).text;

type ToText = (markup: string) => string;

const asItIs: ToText = (text) => text;
const isHtml = ({ type }: Part): boolean => type === "text/html";
const loadHtmlReader = async (): Promise<ToText> => (await withoutTimeLimit(import("./html.js"))).htmlToText;

function textOf(part: Part, toText: ToText): PartText {
  const decoded = decodeText(part.bytes, charsetOf(part));
  const text = tidy(toText(decoded.text));
  const source = part.isAttachment ? "attachment" : isHtml(part) ? "html" : "plain";
  if (source !== "attachment") checkLineLengths(text);
  const warning = source === "attachment" ? undefined : decoded.warning;
  return { source, text: part.cutsWords ? joinCutWords(text) : text, part, warning };
}

export async function readText(part: Part): Promise<PartText> {
  return textOf(part, isHtml(part) ? await loadHtmlReader() : asItIs);
}

/** Bytes that came without MIME headers, as a part. */
export function plainPart(bytes: Buffer, known: Partial<Part> = {}): Part {
  const blank = { charset: "", cutsWords: false, isAttachment: false, filename: "", encoding: "" };
  return { type: "text/plain", ...blank, bytes, encoded: bytes, ...known };
}

async function partsOrBody(envelope: Envelope): Promise<Part[]> {
  try {
    return await splitParts(envelope);
  } catch (error) {
    // Without a single pipe, raw or encoded, the broken structure can hide no machine line.
    if (!(error instanceof UnreadableMime) || /\||=7C|base64/i.test(envelope.body.toString("latin1")))
      throw error;
    return [plainPart(envelope.body)];
  }
}

function contentOf(parts: readonly Part[], htmlToText: ToText): Content {
  const content: Content = { texts: [], mails: [], files: [] };
  for (const part of parts) {
    if (/^message\/(?:rfc822|global)$/.test(part.type) || /\.eml$/i.test(part.filename))
      content.mails.push(part);
    else if (part.type === "text/plain") content.texts.push(textOf(part, asItIs));
    else if (isHtml(part)) content.texts.push(textOf(part, htmlToText));
    else content.files.push(part);
  }
  return content;
}

export async function sortParts(parts: readonly Part[]): Promise<Content> {
  return contentOf(parts, parts.some(isHtml) ? await loadHtmlReader() : asItIs);
}

export async function readContent(envelope: Envelope): Promise<Content> {
  const plain = plainParts(envelope);
  return plain && !plain.some(isHtml)
    ? contentOf(plain, asItIs)
    : sortParts(plain ?? (await partsOrBody(envelope)));
}
