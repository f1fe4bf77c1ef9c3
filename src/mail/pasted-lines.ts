import { decodeText } from "../text/charset.js";
import { isOutlookFile } from "./containers/kinds.js";
import { openEnvelope } from "./mime/envelope.js";
import { parseLines } from "./parse-lines.js";
import type { ParsedMail } from "./parsed-mail.js";

const MAIL_HEADERS = ["from", "received", "message-id", "mime-version", "return-path", "content-type"];

/** Reads machine lines that a person has pasted without headers. Null if the bytes are a mail, or have no such lines. */
export function readPastedLines(raw: Buffer, paymentHosts: readonly string[]): ParsedMail | null {
  const { headers, bytes } = openEnvelope(raw);
  if (isOutlookFile(raw) || MAIL_HEADERS.some((name) => headers.has(name))) return null;
  const { text, warning } = decodeText(bytes);
  const parsed = parseLines(text, paymentHosts);
  if (parsed.status === "no_lines") return null;
  return warning ? { ...parsed, warnings: [warning, ...parsed.warnings] } : parsed;
}
