/** From the bytes of a mail to its verdict: open it, read its content, examine that, and decide. */

import type { Problem } from "../protocol/findings.js";
import { isInScope, type MailPolicy, OWN_MAIL_HEADER } from "../protocol/mail-policy.js";
import { rethrowResourceError } from "../runtime/errors.js";
import { UnpackBudget } from "./containers/budget.js";
import { asPlainMail, openDelivery, openMail } from "./containers/open-mail.js";
import { decide, decideUnread, ignore } from "./decide.js";
import { examineFully, examinePlain, type Findings } from "./examine.js";
import { mailIdOf, NO_BODY } from "./fingerprint.js";
import { ONE_OF_A_FLOOD } from "./flood.js";
import { MAX_MAIL_BYTES, maxEventBytes, QUICK_EVENT_BYTES, quickUnpackedBytes, TooLarge } from "./limits.js";
import { type MailHeaders, readMailHeaders } from "./mail-headers.js";
import { readContent } from "./mime/content.js";
import { type Envelope, withoutHeaderGaps } from "./mime/envelope.js";
import type { ParseOptions, ParseResult, RawDelivery } from "./parse-result.js";
import { withoutTimeLimit } from "./readers/clock.js";
import { fieldsOf, searchableWords } from "./searchable.js";

/** Anyone can send mail that is held, so less of its text is indexed. */
const HELD_WORDS_LENGTH = 6000;

interface Opened {
  readonly asDelivered: Envelope;
  /** The same, unless an empty line had cut its headers in two. */
  readonly envelope: Envelope;
  readonly head: MailHeaders;
}

async function open({ raw, arrivedAt }: RawDelivery, policy: MailPolicy): Promise<Opened> {
  const asDelivered = await openDelivery(raw);
  const envelope = withoutHeaderGaps(asDelivered);
  const head = await readMailHeaders(envelope.headers, arrivedAt, policy);
  const isSenderUnseen = !asDelivered.headers.has("from");
  return { asDelivered, envelope, head: isSenderUnseen ? { ...head, isSenderUnseen } : head };
}

function isToBeRead({ sender, headers }: MailHeaders, { policy, isReleased }: ParseOptions): boolean {
  return (isReleased || isInScope(sender ?? "", policy)) && !headers.has(OWN_MAIL_HEADER);
}

/** Ids are older than the repair of headers, so a repaired mail is known by its form as delivered. */
async function idAsDelivered(envelope: Envelope, policy: MailPolicy): Promise<string> {
  return mailIdOf(
    await readMailHeaders(envelope.headers, null, policy),
    await readContent(envelope).catch((error: unknown) => {
      rethrowResourceError(error);
      return envelope.body;
    }),
  );
}

function withinLimit(findings: Findings, mailBytes: number, budget: UnpackBudget): Findings {
  const [bytes, limit] = [JSON.stringify(findings.events).length, maxEventBytes(mailBytes)];
  if (bytes <= limit) {
    budget.eventBytes = bytes;
    return findings;
  }
  const message = `Its machine lines come to over ${Math.floor(limit / 1024)} KB, which is the limit for a mail of its size.`;
  const problems: Problem[] = [...findings.problems.slice(0, 10), { code: "too_large", message }];
  return { ...findings, events: [], isComplete: false, problems };
}

async function readOpened(
  opened: Opened,
  size: number,
  rules: ParseOptions,
  budget: UnpackBudget,
): Promise<ParseResult> {
  const { envelope, head } = opened;
  const { policy, isReleased } = rules;
  const content = await readContent(envelope);
  const mail = asPlainMail(head, content) ?? (await openMail(envelope, head, content, policy, budget));
  const findings = examinePlain(mail, policy) ?? (await examineFully(mail, policy));
  if (!isReleased && findings.originals.length === 0 && findings.problems.length === 0)
    return ignore(head, policy);
  const wasRepaired = envelope !== opened.asDelivered && !head.isSenderUnseen;
  const id = wasRepaired ? await idAsDelivered(opened.asDelivered, policy) : mailIdOf(head, content);
  const bounded = withinLimit(findings, size, budget);
  const reading = decide(head, id, bounded, rules);
  if (reading.status === "accepted") return reading;
  if (reading.status === "no_lines") {
    const { readProseMail } = await withoutTimeLimit(import("./prose/read-prose-mail.js"));
    return readProseMail(reading, mail, findings.originals, rules);
  }
  const texts = (findings.originals[0] ?? mail).texts.slice(0, 10).map(({ text }) => text);
  return { ...reading, words: searchableWords([...fieldsOf(bounded.events), ...texts], HELD_WORDS_LENGTH) };
}

/** Reads one mail. What cannot be read is quarantined. Time and memory are not limited here, so call it in a reader. */
export async function readMail(
  delivery: RawDelivery,
  rules: ParseOptions,
  budget = new UnpackBudget(),
): Promise<ParseResult> {
  const opened = await open(delivery, rules.policy);
  const { envelope, head } = opened;
  const { raw, size } = delivery;
  if (!isToBeRead(head, rules)) return ignore(head, rules.policy);
  if (size > MAX_MAIL_BYTES) {
    const message = `The mail has ${size} bytes and the limit is 25 MB. Only its headers are kept.`;
    return decideUnread(head, NO_BODY, [{ code: "too_large", message }], rules);
  }
  if (size > raw.length && envelope.body.length === 0)
    return decideUnread(head, NO_BODY, [ONE_OF_A_FLOOD], rules);
  try {
    return await readOpened(opened, size, rules, budget);
  } catch (error) {
    rethrowResourceError(error);
    const code = error instanceof TooLarge ? "too_large" : "unreadable";
    const message = error instanceof Error ? error.message : String(error);
    return decideUnread(head, envelope.body, [{ code, message }], rules);
  }
}

/** Null for a mail that unpacks to much, or has many events. */
export async function readUsualMail(delivery: RawDelivery, rules: ParseOptions): Promise<ParseResult | null> {
  const budget = new UnpackBudget(quickUnpackedBytes(delivery.size));
  const reading = await readMail(delivery, rules, budget);
  return budget.eventBytes > QUICK_EVENT_BYTES || budget.isOverdrawn ? null : reading;
}

/** Holds a mail by its headers alone, unless they show it to be someone else's. No one's word can make it readable. */
export async function holdUnread(
  delivery: RawDelivery,
  rules: ParseOptions,
  problem: Problem,
): Promise<ParseResult> {
  const { envelope, head } = await open(delivery, rules.policy);
  return isToBeRead(head, rules)
    ? decideUnread(head, envelope.body, [problem], { policy: rules.policy })
    : ignore(head, rules.policy);
}
