/** A stored mail as a person sees it: its text, and the files that came with it. */

import { DEFAULT_POLICY } from "../protocol/mail-policy.js";
import { decodeText, tidy } from "../text/charset.js";
import { decodeHeader } from "../text/encoded-words.js";
import { attachmentsOf } from "./attachments.js";
import { type OpenedMail, openDelivery, openMail } from "./containers/open-mail.js";
import { readMailHeaders } from "./mail-headers.js";
import { readContent } from "./mime/content.js";
import type { Part } from "./mime/envelope.js";
import { type Envelope, withoutHeaderGaps } from "./mime/envelope.js";
import { firstHeader } from "./mime/headers.js";
import type { Attachment, StoredMail } from "./record.js";

const MAX_LENGTH = 200_000;
const MAX_ATTACHED = 20;

function textOf({ texts, mails }: OpenedMail): string {
  const hasPlainLines = texts.some(({ source, text }) => source === "plain" && text.includes("|"));
  const shown = texts.filter(
    ({ source, text }) => source === "plain" || (source === "html" ? !hasPlainLines : text.includes("|")),
  );
  const attached = mails.slice(0, MAX_ATTACHED).map((mail) => {
    const head = ["From", "Date", "Subject"].map(
      (name) => `${name}: ${decodeHeader(firstHeader(mail.head.headers, name.toLowerCase())).text}`,
    );
    return ["--- Attached mail ---", ...head, "", textOf(mail)].join("\n");
  });
  return [...shown.map(({ text }) => text.trimEnd()), ...attached].join("\n\n");
}

async function open(envelope: Envelope): Promise<OpenedMail> {
  const head = await readMailHeaders(envelope.headers, null, DEFAULT_POLICY);
  return openMail(envelope, head, await readContent(envelope), DEFAULT_POLICY);
}

export type MailView = Pick<StoredMail, "text" | "attachments">;

export interface AttachedFile extends Attachment {
  /** In base64. */
  readonly content: string;
}

const MAX_LISTED = 100;

function describe({ filename, type, bytes }: Part, index: number): Attachment {
  const unnamed = `attachment-${index + 1}${type === "message/rfc822" ? ".eml" : ""}`;
  const name =
    tidy(filename.slice(-200))
      .replace(/[\n/\\]/g, "_")
      .trim() || unnamed;
  return { number: index + 1, name, type: tidy(type.slice(0, 100)), size: bytes.length };
}

/** One that cannot be taken apart is shown as it came. */
export async function viewMail(raw: Buffer): Promise<MailView> {
  const envelope = withoutHeaderGaps(await openDelivery(raw));
  const mail = await open(envelope).catch(() => null);
  const text = mail ? textOf(mail) : tidy(decodeText(envelope.body.subarray(0, MAX_LENGTH)).text);
  return {
    text: text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH).toWellFormed()}\n[cut short]` : text,
    attachments: mail ? attachmentsOf(mail).slice(0, MAX_LISTED).map(describe) : [],
  };
}

export async function readAttachment(raw: Buffer, number: number): Promise<AttachedFile | null> {
  const mail = await open(withoutHeaderGaps(await openDelivery(raw))).catch(() => null);
  const part = mail && attachmentsOf(mail)[number - 1];
  return part ? { ...describe(part, number - 1), content: part.bytes.toString("base64") } : null;
}
