import { type Decoded, decodeText, tidy } from "../../text/charset.js";
import { decodeQuotedPrintable } from "./transfer-encoding.js";

/** Values by lower-case name, topmost first. They are unfolded but not decoded: one character a byte. */
export interface Headers extends ReadonlyMap<string, readonly string[]> {
  /** All of them in order, which shows what each server on the way has added. */
  readonly inOrder: readonly (readonly [name: string, value: string])[];
}

export function parseHeaders(block: string): Headers {
  const headers = new Map<string, string[]>();
  const inOrder: [string, string][] = [];
  for (const line of block.replace(/\r?\n(?=[ \t])/g, "").split("\n")) {
    const colon = line.indexOf(":");
    if (colon < 1) continue;
    const name = line.slice(0, colon).trimEnd().toLowerCase();
    // Not `trim`, which takes byte 0xA0, the end of a UTF-8 "Š", for a space.
    const value = line.slice(colon + 1, line.endsWith("\r") ? -1 : undefined).replace(/^[ \t]+/, "");
    const values = headers.get(name);
    if (values) values.push(value);
    else headers.set(name, [value]);
    inOrder.push([name, value]);
  }
  return Object.assign(headers, { inOrder });
}

export function firstHeader(headers: Headers, name: string): string {
  return headers.get(name)?.[0] ?? "";
}

const ENCODED_WORD = /=\?([\w.:-]{1,40})(?:\*[\w-]{1,20})?\?([bq])\?([^?]*)\?=/gi;

/** Decodes a header's raw bytes and RFC 2047 words with the same distrust of labels as for a body. */
export function decodeHeader(value: string): Decoded {
  if (/^[ -~]*$/.test(value) && !value.includes("=?")) return { text: value.trim() };
  const runs: { label: string; bytes: Buffer[] }[] = [];
  let end = 0;
  for (const { 0: word, 1: label = "", 2: encoding = "", 3: text = "", index } of value.matchAll(
    ENCODED_WORD,
  )) {
    const gap = value.slice(end, index);
    if (gap.trim() !== "") runs.push({ label: "", bytes: [Buffer.from(gap, "latin1")] });
    const bytes = /b/i.test(encoding)
      ? Buffer.from(text, "base64")
      : decodeQuotedPrintable(Buffer.from(text.replaceAll("_", "=20"), "latin1"));
    // Some programs split one character between two words.
    const run = runs.at(-1);
    if (run?.label === label) run.bytes.push(bytes);
    else runs.push({ label, bytes: [bytes] });
    end = index + word.length;
  }
  if (end < value.length) runs.push({ label: "", bytes: [Buffer.from(value.slice(end), "latin1")] });
  const pieces = runs.map(({ label, bytes }) => decodeText(Buffer.concat(bytes), label));
  return {
    text: tidy(pieces.map(({ text }) => text).join(""))
      .replaceAll("\n", " ")
      .trim(),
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
