/** Text whose transfer encoding was damaged on the way, or never undone. */
import { mentionsLine } from "../../protocol/keywords.js";
import { decodeQuotedPrintable } from "../../text/quoted-printable.js";
import type { Part } from "./envelope.js";

const BASE64_LINE = /(?:^|\n)[A-Za-z0-9+/]{38,}={0,2}\r?(?:\n|$)/;
const CUT_ESCAPE = /=[\dA-F]?=[ \t]*\r?\n/i;

/** Decodes in place each run of base64 lines that holds machine lines, and leaves a banner as it is. */
function withBase64Runs(text: string): Buffer | null {
  if (!BASE64_LINE.test(text)) return null;
  const lines = text.split(/\r?\n/).map((line) => line.trimEnd());
  let isFound = false;
  for (let start = 0, end = 1; start < lines.length; start = end++) {
    if (!BASE64_LINE.test(lines[start] ?? "")) continue;
    while (lines[end - 1]?.length === lines[start]?.length && /^[A-Za-z0-9+/]+={0,2}$/.test(lines[end] ?? ""))
      end++;
    const decoded = Buffer.from(lines.slice(start, end).join(""), "base64").toString("latin1");
    if (!mentionsLine(decoded)) continue;
    lines.fill("", start, end)[start] = decoded;
    isFound = true;
  }
  return isFound ? Buffer.from(lines.join("\n"), "latin1") : null;
}

/** The part's text if its decoded bytes are not that, or else null. `text` is what they read as. */
export function repairedBytes({ bytes, encoding, encoded }: Part, text: string): Buffer | null {
  if (encoding === "quoted-printable" && /=[\dA-F]{2}/.test(text)) {
    const source = encoded.toString("latin1");
    if (CUT_ESCAPE.test(source))
      return decodeQuotedPrintable(Buffer.from(source.replace(/=[ \t]*\r?\n/g, ""), "latin1"));
  }
  if (/[A-Z]=7C|=C[3-5]=[89AB][\dA-F]\w{0,20}[ =]/.test(text) && !/[^\0-\x7f]/.test(text))
    return decodeQuotedPrintable(bytes);
  if (encoding === "base64" && !mentionsLine(text))
    return withBase64Runs(encoded.toString("latin1")) ?? withBase64Runs(text);
  return BASE64_LINE.test(text) ? withBase64Runs(bytes.toString("latin1")) : null;
}
