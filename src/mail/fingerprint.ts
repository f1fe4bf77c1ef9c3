import { hash } from "node:crypto";
import { idFor } from "../state/ids.js";
import type { MailHeaders } from "./mail-headers.js";
import type { Content } from "./mime/content.js";
import { firstHeader } from "./mime/headers.js";

export const NO_BODY = Buffer.alloc(0);

function digest(data: string | Buffer): string {
  return hash("sha256", data, "base64");
}

const scratch = Buffer.allocUnsafe(64 * 1024);

/** UTF-16 is how the text is held, and so the cheapest form to hash. */
function digestText(text: string): string {
  const fits = 2 * text.length <= scratch.length;
  return digest(fits ? scratch.subarray(0, scratch.write(text, "utf16le")) : Buffer.from(text, "utf16le"));
}

/** Transfer encodings and mailbox formats differ in line ends, trailing spaces and `>From`. */
function canonical(text: string): string {
  const lines = /[ \t\r]\n/.test(text)
    ? text
        .split("\n")
        .map((line) => line.trimEnd())
        .join("\n")
    : text;
  return (lines.includes(">From ") ? lines.replace(/^>+(?=From )/gm, "") : lines).trim();
}

/**
 * The id of a mail: the same for every delivery of it, whatever servers added on the way, and different
 * for different mails even under one `Message-ID`. Stored mail is known by it, so a change to what goes
 * in would store old mail again on the next full scan.
 */
export function mailIdOf({ headers, sender, subject }: MailHeaders, content: Content | Buffer): string {
  const messageId = firstHeader(headers, "message-id");
  const date = firstHeader(headers, "date");
  let key = `${sender ?? ""}\n${messageId.trim()}\n${date.trim()}\n${subject ?? ""}`;
  if (Buffer.isBuffer(content)) return idFor("msg", `${key}\n${digest(content)}`);
  for (const { text } of content.texts) key += `\n${digestText(canonical(text))}`;
  for (const { bytes } of content.mails) key += `\n${digest(canonical(bytes.toString("latin1")))}`;
  for (const { bytes } of content.files) key += `\n${digest(bytes)}`;
  return idFor("msg", key);
}
