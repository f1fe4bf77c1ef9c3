/** Works out who really wrote a mail: the registrar itself, or the registrar inside a trusted forward. */
import { DAY_MS } from "../../protocol/calendar.js";
import type { Warning } from "../../protocol/findings.js";
import { mentionsLine } from "../../protocol/keywords.js";
import { domainOfAddress, isAdmitted, isRegistrar, type MailPolicy } from "../../protocol/mail-policy.js";
import type { OpenedMail } from "../containers/open-mail.js";
import { type MailHeaders, storableSubject } from "../mail-headers.js";
import { addressesIn } from "../mime/addresses.js";
import type { Text } from "../mime/content.js";
import { type MailTime, readMailTime } from "../mime/dates.js";
import { firstHeader } from "../mime/headers.js";
import { judge, parseResults } from "../trust/results.js";
import { isReply, type QuotedMail, splitQuotedMail } from "./quoted-mail.js";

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

export function asOriginal({ head, texts, warnings }: OpenedMail, sender: string): Original {
  const { subject, at, check } = head;
  return {
    sender,
    subject,
    at,
    failedAuth: check.verdict === "fail",
    texts,
    warnings: head.warnings.concat(warnings),
  };
}

function timeOfQuoted({ date }: QuotedMail, forward: MailHeaders): MailTime {
  const at = readMailTime(date);
  if (at !== null && (forward.at === null || at < forward.at + 5 * 365 * DAY_MS)) return { at };
  const message = "The original's date is not readable, so the date of the forward counts.";
  return { at: forward.at, warning: { code: "date_unreliable", message } };
}

const OPEN_TO_ALL =
  /^(?:gmail|googlemail|outlook|hotmail|live|msn|yahoo|aol|icloud|me|proton|protonmail|pm|gmx|web|mail|yandex|zoho|fastmail|seznam|email|post|centrum|volny|atlas|tiscali|azet|zoznam|pobox|wp|onet|o2|interia)\./;

/** Someone at the forwarder's own domain, unless anyone can have an address there. */
function isColleague(address: string, forwarder: string): boolean {
  const domain = domainOfAddress(forwarder);
  return address.endsWith(`@${domain}`) && !OPEN_TO_ALL.test(domain);
}

/** The registrar's mails in a chain of inline forwards, down to the first stranger. */
function findInline({ head: forward, texts, warnings }: OpenedMail, policy: MailPolicy): Original[] {
  if (isReply(forward.subject ?? "")) return [];
  // The HTML part repeats the mails of the plain one.
  const originals = new Map<string, Original>();
  for (const { source, text } of texts) {
    const { quoted } = source === "stray" || !text.includes("@") ? { quoted: [] } : splitQuotedMail(text);
    for (const mail of quoted) {
      if (!isAdmitted(mail.from, policy) && !isColleague(mail.from, forward.sender ?? "")) break;
      if (!isRegistrar(mail.from, policy)) continue;
      const { at, warning } = timeOfQuoted(mail, forward);
      const key = `${mail.from}|${at}`;
      originals.set(key, {
        sender: mail.from,
        subject: originals.get(key)?.subject ?? storableSubject(mail.subject),
        at,
        failedAuth: false,
        texts: [...(originals.get(key)?.texts ?? []), { source, text: mail.text }],
        warnings: warning ? [...warnings, warning] : warnings,
      });
      if (isReply(mail.subject)) break;
    }
  }
  return [...originals.values()];
}

/** A group rewrites `From` to its own address and keeps the author, and its verdict on them, aside. */
async function findBehindGroup(mail: OpenedMail, policy: MailPolicy): Promise<Original | null> {
  const { headers } = mail.head;
  const [author, second] = await addressesIn(headers, "x-original-from");
  if (author === undefined || !isRegistrar(author, policy)) return null;
  const { results } = parseResults(firstHeader(headers, "x-original-authentication-results"));
  return {
    ...asOriginal(mail, author),
    failedAuth: judge(results, domainOfAddress(author)) === "fail" || second !== undefined,
  };
}

async function findAttached({ mails }: OpenedMail, policy: MailPolicy): Promise<Original[]> {
  const originals: Original[] = [];
  for (const mail of mails) {
    const { sender, check, hasSeveralSenders } = mail.head;
    if (sender === null || !isAdmitted(sender, policy)) continue;
    if (mail.failure) throw mail.failure;
    const isSuspect = check.verdict === "fail" || hasSeveralSenders;
    for (const original of await findOriginals(mail, policy))
      originals.push({ ...original, failedAuth: original.failedAuth || isSuspect });
  }
  return originals;
}

/**
 * A spam filter may keep the sender and move the real mail into an attachment behind its report. A mail that is
 * confirmed as the registrar's is no such report: what is attached to it may be anyone's request, sent back.
 */
function isFilterReport({ head, mails, texts }: OpenedMail): boolean {
  return (
    mails.length > 0 &&
    mails.every((inner) => inner.head.sender === head.sender) &&
    head.check.verdict !== "pass" &&
    !isReply(head.subject ?? "") &&
    !texts.some(({ text }) => mentionsLine(text))
  );
}

/** The registrar's mails within a mail from an admitted sender. */
export async function findOriginals(mail: OpenedMail, policy: MailPolicy): Promise<Original[]> {
  const { sender } = mail.head;
  if (sender !== null && isRegistrar(sender, policy)) {
    const wrapped = isFilterReport(mail) ? await findAttached(mail, policy) : [];
    return wrapped.length > 0 ? wrapped : [asOriginal(mail, sender)];
  }
  const behindGroup = await findBehindGroup(mail, policy);
  if (behindGroup) return [behindGroup];
  return [...(await findAttached(mail, policy)), ...findInline(mail, policy)];
}
