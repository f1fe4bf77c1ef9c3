import { type Decoded, decodeText, tidy } from "../../text/charset.js";
import { remembering } from "../../text/remembering.js";
import { decodeQuotedPrintable } from "./transfer-encoding.js";

interface Header {
  readonly name: string;
  readonly value: string;
}

/** Values by lower-case name, topmost first. They are unfolded but not decoded: one character a byte. */
export interface Headers extends ReadonlyMap<string, readonly string[]> {
  /** All of them in order, which shows what each server on the way has added. */
  readonly inOrder: readonly Header[];
}

class HeaderMap extends Map<string, string[]> implements Headers {
  readonly inOrder: Header[] = [];
}

const nameOf = remembering((written) => written.trimEnd().toLowerCase());
const isBlankAt = (text: string, at: number): boolean =>
  at < text.length && (text.charCodeAt(at) === 0x20 || text.charCodeAt(at) === 0x09);

export function parseHeaders(block: string): Headers {
  const headers = new HeaderMap();
  for (let start = 0, end = 0; start < block.length; start = end + 1) {
    let isFolded = false;
    for (
      end = block.indexOf("\n", start);
      end >= 0 && isBlankAt(block, end + 1);
      end = block.indexOf("\n", end + 1)
    )
      isFolded = true;
    if (end < 0) end = block.length;
    const line = isFolded ? block.slice(start, end).replace(/\r?\n/g, "") : block.slice(start, end);
    const colon = line.indexOf(":");
    if (colon < 1) continue;
    // Not `trim`, which takes byte 0xA0, the end of a UTF-8 "Š", for a space.
    let at = colon + 1;
    while (isBlankAt(line, at)) at++;
    const name = nameOf(line.slice(0, colon));
    const value = line.slice(at, line.endsWith("\r") ? -1 : undefined);
    const values = headers.get(name);
    if (values) values.push(value);
    else headers.set(name, [value]);
    headers.inOrder.push({ name, value });
  }
  return headers;
}

export function firstHeader(headers: Headers, name: string): string {
  return headers.get(name)?.[0] ?? "";
}

const ENCODED_WORD = /=\?([\w.:-]{1,40})(?:\*[\w-]{1,20})?\?([bq])\?([^?]*)\?=/gi;

const ONE_WORD = new RegExp(`^${ENCODED_WORD.source}$`, "i");

function wordBytes(encoding: string, text: string): Buffer {
  return encoding === "b" || encoding === "B"
    ? Buffer.from(text, "base64")
    : decodeQuotedPrintable(Buffer.from(text.replaceAll("_", "=20"), "latin1"));
}

const asOneLine = (text: string): string => tidy(text).replaceAll("\n", " ").trim();

/** Decodes a header's raw bytes and RFC 2047 words with the same distrust of labels as for a body. */
export function decodeHeader(value: string): Decoded {
  if (!value.includes("=?") && /^[ -~]*$/.test(value)) return { text: value.trim(), warning: undefined };
  const only = ONE_WORD.exec(value);
  if (!only) return decodeWords(value);
  const { text, warning } = decodeText(wordBytes(only[2] ?? "", only[3] ?? ""), only[1]);
  return { text: asOneLine(text), warning };
}

function decodeWords(value: string): Decoded {
  const runs: { label: string; bytes: Buffer[] }[] = [];
  let end = 0;
  for (const { 0: word, 1: label = "", 2: encoding = "", 3: text = "", index } of value.matchAll(
    ENCODED_WORD,
  )) {
    const gap = value.slice(end, index);
    if (gap.trim() !== "") runs.push({ label: "", bytes: [Buffer.from(gap, "latin1")] });
    const bytes = wordBytes(encoding, text);
    // Some programs split one character between two words.
    const run = runs.at(-1);
    if (run?.label === label) run.bytes.push(bytes);
    else runs.push({ label, bytes: [bytes] });
    end = index + word.length;
  }
  if (end < value.length) runs.push({ label: "", bytes: [Buffer.from(value.slice(end), "latin1")] });
  const pieces = runs.map(({ label, bytes }) => decodeText(Buffer.concat(bytes), label));
  return {
    text: asOneLine(pieces.map(({ text }) => text).join("")),
    warning: pieces.find(({ warning }) => warning)?.warning,
  };
}

/** Blanks out the `(comments)` of a structured header. They nest, and mean nothing inside quotes. */
export function withoutComments(value: string): string {
  if (!value.includes("(")) return value;
  let kept = "";
  let depth = 0;
  let quoted = false;
  for (const [token] of value.matchAll(/\\.?|[()"]|[^\\()"]+/gs)) {
    if (token === '"' && depth === 0) quoted = !quoted;
    if (token === "(" && !quoted) depth++;
    if (depth === 0) kept += token;
    else if (token === ")" && --depth === 0) kept += " ";
  }
  return kept;
}
