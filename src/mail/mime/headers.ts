import { remembering } from "../../text/remembering.js";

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
