/** All that is found in a mail in scope, before anything is decided about it. */

import type { RegistrarEvent } from "../protocol/events.js";
import type { Problem, Warning } from "../protocol/findings.js";
import { readLines } from "../protocol/machine-lines.js";
import { isAdmitted, isRegistrar, type MailPolicy } from "../protocol/mail-policy.js";
import { plainLines } from "../protocol/plain-lines.js";
import type { OpenedMail } from "./containers/open-mail.js";
import { asOriginal, findOriginals, type Original } from "./forwards/originals.js";
import { isReply, withoutQuotedReply } from "./forwards/quoted-mail.js";
import { textsToAccountFor, unopenedParts, unreadLines } from "./lines/accounting.js";
import { checkWriter, readOriginal } from "./lines/original-events.js";
import { recoverLines } from "./lines/recover-lines.js";
import { checkSender } from "./trust/authentication.js";
import { senderProblems } from "./trust/problems.js";
import type { AuthVerdict } from "./trust/results.js";

export interface DatedEvent {
  readonly event: RegistrarEvent;
  readonly at: number | null;
}

export interface Findings {
  /** The registrar's mails in it. A forward may hold several, and is filed under the first. */
  readonly originals: readonly Original[];
  readonly auth: AuthVerdict;
  /** With problems, these are what a release would accept. */
  readonly events: readonly DatedEvent[];
  /** Whether those events are all that the mail may hold. */
  readonly isComplete: boolean;
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
}

function unknownSender(sender: string, events: readonly DatedEvent[]): Problem {
  const settings = new Set(
    events.map(({ event }) => (event.type === "payment.requested" ? "BILLING_SENDERS" : "PROCESS_SENDERS")),
  );
  const setting = settings.size > 0 ? [...settings].join(" and ") : "BILLING_SENDERS or PROCESS_SENDERS";
  return {
    code: "unknown_sender",
    message: `${sender} is not a configured sender. If the registrar writes from it, add it to ${setting}, and run \`domainpost reprocess\`.`,
  };
}

/** A spam filter's report never left the server, so the verdict that counts is in the mail that it wraps. */
function verdictOf({ head, mails: [wrapped, second] }: OpenedMail, policy: MailPolicy): AuthVerdict {
  const isReport =
    head.check.isLocal &&
    !second &&
    wrapped?.head.sender === head.sender &&
    isRegistrar(head.sender ?? "", policy);
  return (isReport ? checkSender(wrapped.head.headers, head.sender ?? "", policy) : head.check).verdict;
}

/** The registrar's own mail with one text that is written by the book. It must find what `examineFully` would. */
export function examinePlain(mail: OpenedMail, policy: MailPolicy): Findings | null {
  const { head, texts, mails, unopened } = mail;
  const sender = head.sender ?? "";
  const text = texts.length === 1 && mails.length + unopened.length === 0 ? texts[0] : undefined;
  if (text?.source !== "plain" || !isRegistrar(sender, policy)) return null;
  const lines = plainLines(text.text);
  if (!lines || withoutQuotedReply(text.text, isReply(head.subject ?? "")).own !== text.text) return null;
  const reading = readLines(lines, policy.paymentHosts);
  if (reading.problems.length + reading.warnings.length > 0) return null;
  if (reading.events.some((event) => checkWriter(event, sender, policy).length > 0)) return null;
  const original = asOriginal(mail, sender);
  const { verdict } = head.check;
  return {
    originals: [original],
    auth: verdict,
    events: reading.events.map(({ event }) => ({ event, at: original.at })),
    isComplete: true,
    problems: senderProblems(head, { verdict, hasFailedOriginal: false, hasEvents: true }, policy),
    warnings: original.warnings,
  };
}

export async function examineFully(mail: OpenedMail, policy: MailPolicy): Promise<Findings> {
  const { head } = mail;
  const sender = head.sender ?? "";
  const originals = isAdmitted(sender, policy) ? await findOriginals(mail, policy) : [];
  const readings = originals.map((original) => ({ at: original.at, ...readOriginal(original, policy) }));
  const read = readings.flatMap(({ at, events }) => events.map(({ event }) => ({ event, at })));
  const inLines = readings.flatMap(({ problems }) => problems);
  const warnings = readings.flatMap((reading) => reading.warnings);

  const texts = textsToAccountFor(mail, policy);
  const known = read.map(({ event }) => event);
  const hasDroppedLink = inLines.length > 0 || warnings.some(({ code }) => code === "link_hidden");
  const unread = unreadLines(texts, { events: known, hasDroppedLink });
  const unopened = unopenedParts(mail, policy);
  // Where the text and the HTML disagree, only the text is offered.
  const disagree = inLines.some(({ code }) => code === "unreadable");
  const recovered = unread.length > 0 && !disagree ? recoverLines(texts, known, policy.paymentHosts) : [];
  const events = [...read, ...recovered.map((event) => ({ event, at: originals[0]?.at ?? head.at }))];
  const unaccounted = [...(inLines.length > 0 ? inLines : unread), ...unopened];

  const verdict = verdictOf(mail, policy);
  const hasFailedOriginal = originals.some(({ failedAuth }) => failedAuth);
  const suspicions = { verdict, hasFailedOriginal, hasEvents: events.length > 0 };
  const isRelevant = originals.length + unaccounted.length > 0;
  const isUnknown = !isAdmitted(sender, policy) && isRelevant;
  return {
    originals,
    auth: hasFailedOriginal ? "fail" : verdict,
    events,
    isComplete:
      unopened.length === 0 &&
      (unread.length === 0 ||
        unreadLines(texts, { events: [...known, ...recovered], hasDroppedLink: true }).length === 0),
    problems: [
      ...(isRelevant ? senderProblems(head, suspicions, policy) : []),
      ...(isUnknown ? [unknownSender(sender, events), ...unopened] : unaccounted),
    ],
    warnings,
  };
}
