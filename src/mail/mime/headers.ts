import { memoize } from "../../text/memoize.js";

const isBlankAt = (text: string, at: number): boolean =>
  at < text.length && (text.charCodeAt(at) === 0x20 || text.charCodeAt(at) === 0x09);
const unfolded = (text: string): string => (text.includes("\n") ? text.replace(/\r?\n/g, "") : text);
const nameOf = memoize((written) => unfolded(written).trimEnd().toLowerCase());

/** Most of what a provider adds is never looked at, so a value is unfolded only when it is asked for. */
class Header {
  /** In lower case. */
  readonly name: string;
  readonly #written: string;
  #value: string | undefined;

  constructor(name: string, written: string) {
    this.name = name;
    this.#written = written;
  }

  /** Unfolded but not decoded: one character a byte. */
  get value(): string {
    if (this.#value !== undefined) return this.#value;
    const line = unfolded(this.#written);
    // Not `trim`, which takes byte 0xA0, the end of a UTF-8 "Š", for a space.
    let at = 0;
    while (isBlankAt(line, at)) at++;
    this.#value = line.slice(at, line.endsWith("\r") ? -1 : undefined);
    return this.#value;
  }
}

export class Headers {
  /** Their order shows what each server on the way has added. */
  readonly inOrder: Header[] = [];

  /** The values of a lower-case name, topmost first. */
  get(name: string): readonly string[] | undefined {
    let values: string[] | undefined;
    for (const header of this.inOrder) {
      if (header.name !== name) continue;
      values ??= [];
      values.push(header.value);
    }
    return values;
  }

  has(name: string): boolean {
    return this.inOrder.some((header) => header.name === name);
  }

  keys(): Set<string> {
    return new Set(this.inOrder.map(({ name }) => name));
  }
}

export function parseHeaders(block: string): Headers {
  const headers = new Headers();
  for (let start = 0, end = 0, colon = -1; start < block.length; start = end + 1) {
    if (colon < start) colon = block.indexOf(":", start);
    if (colon < 0) break;
    end = block.indexOf("\n", start);
    while (end >= 0 && isBlankAt(block, end + 1)) end = block.indexOf("\n", end + 1);
    if (end < 0) end = block.length;
    if (colon > start && colon < end)
      headers.inOrder.push(new Header(nameOf(block.slice(start, colon)), block.slice(colon + 1, end)));
  }
  return headers;
}

export function firstHeader(headers: Headers, name: string): string {
  return headers.get(name)?.[0] ?? "";
}

/** Blanks out the `(comments)` of a structured header. They nest, and mean nothing inside quotes. */
export function withoutComments(value: string): string {
  if (!value.includes("(")) return value;
  const plain = /["\\]/.test(value) ? value : value.replace(/\([^()]*\)/g, " ");
  if (!plain.includes("(")) return plain;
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
