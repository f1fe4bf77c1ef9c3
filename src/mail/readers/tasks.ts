/** All that a reader can be asked to do with a mail's bytes. Each result travels back as JSON. */

import type { MailPolicy } from "../../protocol/mail-policy.js";
import { openDelivery } from "../containers/open-mail.js";
import { readMailHeaders } from "../mail-headers.js";
import { firstHeader } from "../mime/headers.js";
import { readPastedLines } from "../pasted-lines.js";
import { holdUnread, readMail, readUsualMail } from "../read-mail.js";
import type { SenderCheck } from "../trust/authentication.js";
import { findIgnoredVerdicts, type IgnoredVerdicts } from "../trust/ignored-verdicts.js";
import { readAttachment, viewMail } from "../view.js";

async function checkHeaders(
  raw: Buffer,
  policy: MailPolicy,
): Promise<SenderCheck & IgnoredVerdicts & { sender: string | null; at: number | null; messageId: string }> {
  const { sender, at, check, headers } = await readMailHeaders(
    (await openDelivery(raw)).headers,
    null,
    policy,
  );
  return {
    ...check,
    ...findIgnoredVerdicts(headers, sender ?? "", policy),
    sender,
    at,
    messageId: /[!-~]{1,200}/.exec(firstHeader(headers, "message-id") ?? "")?.[0] ?? "",
  };
}

async function opensAsMime(raw: Buffer): Promise<boolean> {
  return (await openDelivery(raw)).headers.has("mime-version");
}

export const TASKS = {
  readMail,
  readUsualMail,
  holdUnread,
  readPastedLines,
  viewMail,
  readAttachment,
  checkHeaders,
  opensAsMime,
};

export type Task = keyof typeof TASKS;
export type InputOf<Name extends Task> = Parameters<(typeof TASKS)[Name]>;
export type ResultOf<Name extends Task> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

export interface ReaderJob {
  readonly task: string;
  readonly input: readonly unknown[];
  readonly limitMs: number;
}

export type Answer = { readonly result: unknown } | { readonly error: string };
