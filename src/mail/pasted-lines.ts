import type { MailPolicy } from "../protocol/mail-policy.js";
import { decodeText } from "../text/charset.js";
import { isOutlookFile } from "./containers/kinds.js";
import { MAX_MAIL_BYTES } from "./limits.js";
import { openEnvelope } from "./mime/envelope.js";
import { type ParsedMail, parseBytes, parseLines } from "./parse.js";
import type { Delivery } from "./read-mail.js";

const MAIL_HEADERS = ["from", "received", "message-id", "mime-version", "return-path", "content-type"];

/** For what a person hands over: a mail, or machine lines pasted without headers. */
export async function parseMailOrLines({ raw, size }: Delivery, policy: MailPolicy): Promise<ParsedMail> {
  const { headers, bytes } = openEnvelope(raw);
  if (size > MAX_MAIL_BYTES || isOutlookFile(raw) || MAIL_HEADERS.some((name) => headers.has(name))) {
    return parseBytes(raw, size, policy);
  }
  const { text, warning } = decodeText(bytes);
  const parsed = parseLines(text, policy.paymentHosts);
  if (parsed.status === "no_lines") return parseBytes(raw, size, policy);
  return warning ? { ...parsed, warnings: [warning, ...parsed.warnings] } : parsed;
}
