/** The events of one registrar mail, however many of its parts repeat them. */
import { signatureOf } from "../../protocol/events.js";
import type { Problem } from "../../protocol/findings.js";
import { type LinesReading, type LocatedEvent, readMachineLines } from "../../protocol/machine-lines.js";
import type { MailPolicy } from "../../protocol/mail-policy.js";
import type { Original } from "../forwards/originals.js";
import { isReply, withoutQuotedReply } from "../forwards/quoted-mail.js";
import type { Text } from "../mime/content.js";

function hasLines({ events, problems }: LinesReading): boolean {
  return events.length + problems.length > 0;
}

function readTexts(
  texts: readonly Text[],
  source: Text["source"],
  paymentHosts: readonly string[],
  isAnswer: boolean,
): LinesReading {
  const all: LinesReading = { events: [], problems: [], warnings: [] };
  const seen = new Set<string>();
  for (const { text } of texts.filter((candidate) => candidate.source === source)) {
    const { own, quoted } = withoutQuotedReply(text, isAnswer);
    const { events, problems, warnings } = readMachineLines(own, paymentHosts);
    for (const located of events) {
      // Nearly every mail has one text with one event, which can repeat nothing.
      const key = texts.length === 1 && events.length === 1 ? "" : JSON.stringify(located.event);
      if (!seen.has(key)) all.events.push(located);
      seen.add(key);
    }
    all.problems.push(...problems);
    all.warnings.push(...warnings);
    if (quoted.some((mail) => hasLines(readMachineLines(mail.text, paymentHosts)))) {
      all.warnings.push({ code: "unread_lines", message: "Machine lines in a quoted mail are not events." });
    }
  }
  return all;
}

/** People see the HTML and programs the text, so the two must not tell different stories. */
function disagreements(plain: LinesReading, html: LinesReading): Problem[] {
  if (plain.problems.length > 0) return [];
  const gists = new Set(plain.events.map(({ event }) => signatureOf(event)));
  const links = html.problems.filter(({ code }) => code === "untrusted_payment_url");
  if (html.events.every(({ event }) => gists.has(signatureOf(event)))) return links;
  return [{ code: "unreadable", message: "The text and the HTML hold different machine lines." }, ...links];
}

export function readAllTexts(
  texts: readonly Text[],
  paymentHosts: readonly string[],
  isAnswer = false,
): LinesReading {
  const read = (source: Text["source"]): LinesReading => readTexts(texts, source, paymentHosts, isAnswer);
  const plain = read("plain");
  if (texts.every(({ source }) => source === "plain")) return plain;
  const html = read("html");
  const body = hasLines(plain)
    ? { ...plain, problems: [...plain.problems, ...disagreements(plain, html)] }
    : hasLines(html) || plain.warnings.length === 0
      ? html
      : plain;
  const files = read("attachment");
  if (!hasLines(body)) return hasLines(files) ? files : body;
  // Beside a body with lines, a file only adds events. What is wrong in it is left to the check for missed lines.
  const gists = new Set(body.events.map(({ event }) => signatureOf(event)));
  const added =
    files.problems.length > 0 ? [] : files.events.filter(({ event }) => !gists.has(signatureOf(event)));
  return { ...body, events: [...body.events, ...added] };
}

export function checkWriter({ event, line }: LocatedEvent, sender: string, policy: MailPolicy): Problem[] {
  const [kind, senders, setting] =
    event.type === "payment.requested"
      ? ["payment request", policy.billingSenders, "BILLING_SENDERS"]
      : ["process report", policy.processSenders, "PROCESS_SENDERS"];
  if (senders.includes(sender)) return [];
  return [
    { code: "wrong_sender", message: `A ${kind} came from ${sender}, which is not in ${setting}.`, line },
  ];
}

export function readOriginal(
  { sender, subject, texts, warnings }: Original,
  policy: MailPolicy,
): LinesReading {
  const reading = readAllTexts(texts, policy.paymentHosts, isReply(subject ?? ""));
  return {
    events: reading.events,
    problems: [...reading.problems, ...reading.events.flatMap((event) => checkWriter(event, sender, policy))],
    warnings: [...warnings, ...reading.warnings],
  };
}
