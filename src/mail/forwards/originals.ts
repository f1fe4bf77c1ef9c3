/** Works out who really wrote a mail: the registrar itself, or the registrar inside a trusted forward. */
import type { Warning } from "../../protocol/findings.js";
import { isAdmitted, isRegistrar, type MailPolicy } from "../../protocol/mail-policy.js";
import { MAX_FORWARD_DEPTH, MAX_PARTS, TooLarge } from "../limits.js";
import { addressesIn } from "../mime/addresses.js";
import { type Content, readContent, type Text } from "../mime/content.js";
import { type MailTime, readMailTime, timeOfMail } from "../mime/dates.js";
import { openEnvelope } from "../mime/envelope.js";
import { decodeHeader, firstHeader, type Headers } from "../mime/headers.js";
import { type AuthVerdict, authVerdict } from "../trust/authentication.js";
import { isReply, type QuotedMail, splitQuotedMail } from "./quoted-mail.js";

/** What a mail's headers say of it. */
export interface Heading {
  readonly headers: Headers;
  /** The first address that the policy admits, or else the first. */
  readonly sender: string | null;
  readonly hasSeveralSenders: boolean;
  readonly subject: string | null;
  readonly at: number | null;
  readonly auth: AuthVerdict;
  readonly warnings: readonly Warning[];
}

/** A mail that the registrar wrote. */
export interface Original {
  readonly sender: string;
  readonly subject: string | null;
  readonly at: number | null;
  /** Whether a server that received it on the way found its sender forged. */
  readonly failedAuth: boolean;
  readonly texts: readonly Text[];
  readonly warnings: readonly Warning[];
}

const MAX_SUBJECT_LENGTH = 2000;

export async function readHeading(
  headers: Headers,
  arrivedAt: number | null,
  policy: MailPolicy,
): Promise<Heading> {
  const senders = await addressesIn(headers, "from");
  const sender = senders.find((address) => isAdmitted(address, policy)) ?? senders[0] ?? null;
  const subject = decodeHeader(firstHeader(headers, "subject"));
  const time = timeOfMail(headers, arrivedAt);
  return {
    headers,
    sender,
    hasSeveralSenders: senders.length > 1,
    subject: subject.text.slice(0, MAX_SUBJECT_LENGTH).toWellFormed() || null,
    at: time.at,
    auth: authVerdict(headers.get("authentication-results") ?? [], sender ?? "", policy.authServerIds),
    warnings: [subject.warning, time.warning].filter((warning) => warning !== undefined),
  };
}

function asOriginal(heading: Heading, sender: string, content: Content): Original {
  const { subject, at, warnings, auth } = heading;
  return {
    sender,
    subject,
    at,
    failedAuth: auth === "fail",
    texts: content.texts,
    warnings: [...warnings, ...content.warnings],
  };
}

function timeOfQuoted({ date }: QuotedMail, forward: Heading): MailTime {
  const at = readMailTime(date);
  if (at !== null) return { at };
  const message = "The original's date is not readable, so the date of the forward counts.";
  return { at: forward.at, warning: { code: "date_unreliable", message } };
}

/** The registrar's mails in a chain of inline forwards, down to the first stranger. */
function findInline(forward: Heading, content: Content, policy: MailPolicy): Original[] {
  if (isReply(forward.subject ?? "")) return [];
  const originals: Original[] = [];
  for (const { source, text } of content.texts) {
    const { quoted } = source === "attachment" ? { quoted: [] } : splitQuotedMail(text);
    for (const [index, mail] of quoted.entries()) {
      if (!isAdmitted(mail.from, policy)) break;
      if (!isRegistrar(mail.from, policy)) continue;
      const { at, warning } = timeOfQuoted(mail, forward);
      const warnings = warning ? [...content.warnings, warning] : content.warnings;
      const subject = mail.subject.slice(0, MAX_SUBJECT_LENGTH).toWellFormed() || null;
      originals.push({
        sender: mail.from,
        subject,
        at,
        failedAuth: false,
        texts: [{ source, text: mail.text }],
        warnings,
      });
      if (isReply(mail.subject) && index < quoted.length - 1) break;
    }
  }
  // The HTML part repeats the mails of the plain one.
  const merged = new Map<string, Original>();
  for (const original of originals) {
    const key = `${original.sender}|${original.at}`;
    const earlier = merged.get(key);
    merged.set(key, earlier ? { ...earlier, texts: [...earlier.texts, ...original.texts] } : original);
  }
  return [...merged.values()];
}

/** A group rewrites `From` to its own address and keeps the author, and its verdict on them, aside. */
async function findBehindGroup(
  forward: Heading,
  content: Content,
  policy: MailPolicy,
): Promise<Original | null> {
  const [author, second] = await addressesIn(forward.headers, "x-original-from");
  if (author === undefined || !isRegistrar(author, policy)) return null;
  const verdict = authVerdict(forward.headers.get("x-original-authentication-results") ?? [], author, []);
  return { ...asOriginal(forward, author, content), failedAuth: verdict === "fail" || second !== undefined };
}

/** Counts the attached mails that one mail may still have opened, at any depth. */
interface Budget {
  mails: number;
}

async function findAttached(
  outer: Heading,
  content: Content,
  policy: MailPolicy,
  depth: number,
  budget: Budget,
): Promise<Original[]> {
  const originals: Original[] = [];
  for (const raw of content.mails) {
    const envelope = openEnvelope(raw);
    // The original reached another mailbox, whose server is not the configured one.
    const heading = await readHeading(envelope.headers, outer.at, { ...policy, authServerIds: [] });
    if (heading.sender === null || !isAdmitted(heading.sender, policy)) continue;
    if (depth >= MAX_FORWARD_DEPTH || --budget.mails < 0) {
      throw new TooLarge(
        `The mail holds over ${MAX_PARTS} mails, or forwards nested over ${MAX_FORWARD_DEPTH} deep.`,
      );
    }
    const found = await findOriginals(heading, await readContent(envelope), policy, depth + 1, budget);
    const isSuspect = heading.auth === "fail" || heading.hasSeveralSenders;
    originals.push(
      ...found.map((original) => ({ ...original, failedAuth: original.failedAuth || isSuspect })),
    );
  }
  return originals;
}

/** The registrar's mails within a mail from an admitted sender. */
export async function findOriginals(
  heading: Heading,
  content: Content,
  policy: MailPolicy,
  depth = 0,
  budget: Budget = { mails: MAX_PARTS },
): Promise<Original[]> {
  const { sender } = heading;
  if (sender !== null && isRegistrar(sender, policy)) {
    // A spam filter may keep the sender and move the real mail into an attachment behind its report.
    const isWrapper =
      content.mails.length > 0 &&
      !isReply(heading.subject ?? "") &&
      !content.texts.some(({ text }) => /^ *[A-Z]{6,14}\|/m.test(text));
    const wrapped = isWrapper ? await findAttached(heading, content, policy, depth, budget) : [];
    return wrapped.length > 0 ? wrapped : [asOriginal(heading, sender, content)];
  }
  const behindGroup = await findBehindGroup(heading, content, policy);
  if (behindGroup) return [behindGroup];
  return [
    ...(await findAttached(heading, content, policy, depth, budget)),
    ...findInline(heading, content, policy),
  ];
}
