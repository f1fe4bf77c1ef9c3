import type { Warning } from "../protocol/findings.js";
import { isAdmitted, isInScope, type MailPolicy } from "../protocol/mail-policy.js";
import { decodeHeader } from "../text/encoded-words.js";
import { addressesIn, onlyAddressIn } from "./mime/addresses.js";
import { timeOfMail, timeOfReceipt } from "./mime/dates.js";
import { firstHeader, type Headers } from "./mime/headers.js";
import { checkSender, type SenderCheck } from "./trust/authentication.js";

/** What a mail's headers say of it. */
export interface MailHeaders {
  readonly headers: Headers;
  /** The first address that the policy admits, or else the first in its scope, or else the first. */
  readonly sender: string | null;
  readonly hasSeveralSenders: boolean;
  /** The `From` header stood below an empty line, where the receiving server did not see it. */
  readonly isSenderUnseen?: boolean;
  readonly subject: string | null;
  readonly at: number | null;
  /** By the topmost `Received`, else the mailbox's arrival time. The sender has no say in it. */
  readonly receivedAt: number | null;
  readonly check: SenderCheck;
  readonly warnings: readonly Warning[];
}

const MAX_SUBJECT_LENGTH = 2000;

export const storableSubject = (subject: string): string | null =>
  subject.slice(0, MAX_SUBJECT_LENGTH).toWellFormed() || null;

function pickSender(senders: readonly string[], policy: MailPolicy): string | null {
  return (
    senders.find((address) => isAdmitted(address, policy)) ??
    senders.find((address) => isInScope(address, policy)) ??
    senders[0] ??
    null
  );
}

function mailHeadersOf(
  headers: Headers,
  senders: readonly string[],
  arrivedAt: number | null,
  policy: MailPolicy,
): MailHeaders {
  const sender = pickSender(senders, policy);
  const subject = decodeHeader(firstHeader(headers, "subject"));
  const receivedAt = timeOfReceipt(headers) ?? arrivedAt;
  const time = timeOfMail(headers, receivedAt);
  const warnings: Warning[] = [];
  if (subject.warning) warnings.push(subject.warning);
  if (time.warning) warnings.push(time.warning);
  return {
    headers,
    sender,
    hasSeveralSenders: senders.length > 1,
    subject: storableSubject(subject.text),
    at: time.at,
    receivedAt,
    check: checkSender(headers, sender ?? "", policy),
    warnings,
  };
}

export async function readMailHeaders(
  headers: Headers,
  arrivedAt: number | null,
  policy: MailPolicy,
): Promise<MailHeaders> {
  const only = onlyAddressIn(headers, "from");
  return mailHeadersOf(headers, only ? [only] : await addressesIn(headers, "from"), arrivedAt, policy);
}
