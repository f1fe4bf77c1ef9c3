/** From the bytes of a mail to its verdict: open it, read its content, examine that, and decide. */
import type { Problem } from "../protocol/findings.js";
import { isInScope, type MailPolicy, OWN_MAIL_HEADER } from "../protocol/mail-policy.js";
import { asPlainMail, openDelivery, openMail } from "./containers/open-mail.js";
import { decide, decideUnread, ignore } from "./decide.js";
import { examineFully, examinePlain } from "./examine.js";
import { mailIdOf, NO_BODY } from "./fingerprint.js";
import { type Heading, readHeading } from "./heading.js";
import { MAX_MAIL_BYTES, TooLarge } from "./limits.js";
import { readContent } from "./mime/content.js";
import { type Envelope, withoutHeaderGaps } from "./mime/envelope.js";
import type { Delivery, Reading, ReadingRules } from "./reading.js";

interface Opened {
  readonly asDelivered: Envelope;
  /** The same, unless an empty line had cut its headers in two. */
  readonly envelope: Envelope;
  readonly heading: Heading;
}

async function open({ raw, arrivedAt }: Delivery, policy: MailPolicy): Promise<Opened> {
  const asDelivered = await openDelivery(raw);
  const envelope = withoutHeaderGaps(asDelivered);
  const heading = await readHeading(envelope.headers, arrivedAt, policy);
  const isSenderUnseen = !asDelivered.headers.has("from");
  return { asDelivered, envelope, heading: isSenderUnseen ? { ...heading, isSenderUnseen } : heading };
}

function isToBeRead({ sender, headers }: Heading, { policy, isReleased }: ReadingRules): boolean {
  return (isReleased || isInScope(sender ?? "", policy)) && !headers.has(OWN_MAIL_HEADER);
}

/** Ids are older than the mending of headers, so a mended mail is known by its form as delivered. */
async function idAsDelivered(envelope: Envelope, policy: MailPolicy): Promise<string> {
  return mailIdOf(
    await readHeading(envelope.headers, null, policy),
    await readContent(envelope).catch(() => envelope.body),
  );
}

async function readOpened(opened: Opened, rules: ReadingRules): Promise<Reading> {
  const { envelope, heading } = opened;
  const { policy, isReleased } = rules;
  const content = await readContent(envelope);
  const mail = asPlainMail(heading, content) ?? (await openMail(envelope, heading, content, policy));
  const findings = examinePlain(mail, policy) ?? (await examineFully(mail, policy));
  if (!isReleased && !findings.original && findings.problems.length === 0) return ignore(heading, policy);
  const isMended = envelope !== opened.asDelivered && !heading.isSenderUnseen;
  const id = isMended ? await idAsDelivered(opened.asDelivered, policy) : mailIdOf(heading, content);
  return decide(heading, id, findings, rules);
}

/** Reads one mail. What cannot be read is quarantined. It has no limits of its own, so call it in a reader. */
export async function readMail(delivery: Delivery, rules: ReadingRules): Promise<Reading> {
  const opened = await open(delivery, rules.policy);
  const { envelope, heading } = opened;
  if (!isToBeRead(heading, rules)) return ignore(heading, rules.policy);
  if (delivery.size > MAX_MAIL_BYTES) {
    const message = `The mail has ${delivery.size} bytes and the limit is 25 MB. Only its headers are kept.`;
    return decideUnread(heading, NO_BODY, [{ code: "too_large", message }], rules);
  }
  try {
    return await readOpened(opened, rules);
  } catch (error) {
    const code = error instanceof TooLarge ? "too_large" : "unreadable";
    const message = error instanceof Error ? error.message : String(error);
    return decideUnread(heading, envelope.body, [{ code, message }], rules);
  }
}

/** Holds a mail by its headers alone, unless they show it to be someone else's. No one's word can make it readable. */
export async function holdUnread(
  delivery: Delivery,
  rules: ReadingRules,
  problem: Problem,
): Promise<Reading> {
  const { envelope, heading } = await open(delivery, rules.policy);
  return isToBeRead(heading, rules)
    ? decideUnread(heading, envelope.body, [problem], { policy: rules.policy })
    : ignore(heading, rules.policy);
}
