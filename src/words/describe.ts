/** Rows and timeline entries in words, for the terminal, the dashboard and messages alike. */

import type { RegistrarEvent } from "../protocol/events.js";
import { NAMESERVERS_FAILED } from "../protocol/result-codes.js";
import type { Activity } from "../state/activity.js";
import type { Domain, Renews } from "../state/domains/types.js";
import type { Erasure } from "../state/erasure.js";
import type { MatchedTransaction } from "../state/money/debits.js";
import { obstacleOf } from "../state/requests/tracked.js";
import type { TrackedWithHeld } from "../state/rows.js";
import { dueOf, type PaymentRequest, type Process } from "../state/rows.js";
import type { DomainEntry } from "../state/timeline.js";
import { daysUntil, readableName } from "./formats.js";
import { ENGLISH, type Words } from "./words.js";

/** The name of an operation or of a kind of payment. */
export function nameOf(operation: string, { mail }: Words = ENGLISH): string {
  return Object.hasOwn(mail.operations, operation)
    ? mail.operations[operation as keyof typeof mail.operations]
    : operation;
}

/** A bill that a person entered may name neither a domain nor how much credit it buys. */
export function billTitle(
  { kind, domain, credit }: Pick<PaymentRequest, "kind" | "domain" | "credit">,
  words: Words,
): string {
  if (domain !== null) return readableName(domain);
  return credit !== null
    ? words.payments.creditOf(credit)
    : kind === "CREDIT"
      ? nameOf(kind, words)
      : words.proposals.noDomain;
}

/** Of a request that has succeeded, only its name servers can be at fault. */
export const faultOf = ({ status, code, nameservers }: Process): number =>
  status === "succeeded" ? (nameservers[0]?.code ?? NAMESERVERS_FAILED) : code;

/** What to do about a process, or null. */
export function adviceFor(process: Process, words: Words = ENGLISH): string | null {
  return !process.overtaken && (process.status !== "succeeded" || process.nameserverCheck === "failed")
    ? words.code(faultOf(process)).advice
    : null;
}

/** What a bill asks, or what is left of that. */
export function describeDue(bill: PaymentRequest, { payments, format }: Words): string {
  const [due, amount] = [format.money(dueOf(bill), bill.currency), format.money(bill.amount, bill.currency)];
  return due === amount || dueOf(bill) === "0.00" ? amount : payments.rest(due, amount);
}

export function describeOutcome(
  { outcome, surplus, currency, orderId, isInDoubt }: MatchedTransaction & { readonly isInDoubt?: boolean },
  { payments, bank, format }: Words,
): string {
  if (surplus && outcome === "wrong_amount") return bank.surplus(format.money(surplus, currency ?? ""));
  if (outcome === "unmatched" && isInDoubt !== false) return bank.looseDebit;
  return outcome === "paid" && orderId ? bank.wholeOrder(orderId) : payments.outcomes[outcome];
}

/** What was due, what went out and what is missing. Null for a debit that is for no one bill. */
export function describeBalance(
  { asked, amount, missing, currency, outcome }: MatchedTransaction,
  { bank, format }: Words,
): string | null {
  const money = (sum: string): string =>
    format.money(sum, outcome === "other_currency" ? "" : (currency ?? ""));
  if (!asked || outcome === "paid") return null;
  return bank.balance(
    money(asked),
    format.money(amount, currency ?? ""),
    missing && missing !== "0.00" ? money(missing) : null,
  );
}

export function describeDeadline(day: string, { today, format }: Words): string {
  return daysUntil(day) < 0 ? today.atOnce : today.actBy(format.day(day));
}

export function describeExpiry(
  { expiresOn, expirySource }: Pick<Domain, "expiresOn" | "expirySource">,
  { domains, format }: Words,
): string {
  return expiresOn && expirySource
    ? domains.expiresOn(format.day(expiresOn), domains.sources[expirySource])
    : domains.noExpiry;
}

export function describeEvent(event: RegistrarEvent, words: Words): string {
  if (event.type === "process.reported")
    return `${words.pages.of(nameOf(event.operation, words), event.object)}: ${words.code(event.code).meaning} (${event.code})`;
  const { kind, domain, credit, amount, validUntil, variableSymbol } = event;
  return words.payments.bill(
    nameOf(kind, words),
    `${domain ?? credit ?? words.proposals.noDomain}`,
    words.format.money(amount, ""),
    words.format.day(validUntil),
    variableSymbol,
  );
}

export function describeActivity(
  { action, actor, detail }: Activity,
  { activity, pages, format }: Words,
): string {
  const value = detail && /^\d{4}-\d\d-\d\d$/.test(detail) ? format.day(detail) : detail;
  return `${pages.by(activity.actions[action], actor)}${value ? `: ${value}` : ""}`;
}

export function describeEntry(entry: DomainEntry, words: Words = ENGLISH): string {
  const { payments, domains, pages, format } = words;
  switch (entry.type) {
    case "mail":
      return describeEvent(entry.event, words);
    case "action":
      return `${describeActivity(entry, words)}${/_order|_tracking|_request/.test(entry.action) && entry.subject ? `: ${entry.subject.replace(/^order:/, "")}` : ""}`;
    case "entered":
      return `${pages.by(words.proposals.entries[entry.action], entry.by)}: ${describeEvent(entry.event, words)}`;
    case "prose":
      return words.today.letter(entry.subject ?? words.mail.noSubject);
    case "debit":
      return payments.transaction(format.money(entry.amount, ""), payments.outcomes[entry.outcome]);
    case "mark":
      return `${pages.by(payments.marks[entry.action], entry.by)}${entry.note ? `: ${entry.note}` : ""}`;
    case "note":
      return `${pages.by(domains.notes[entry.action], entry.by)}${entry.expiresOn ? `: ${describeExpiry({ ...entry, expirySource: "user" }, words)}` : entry.text ? `: ${entry.action === "set_renews" ? domains.renewals[entry.text as Renews] : entry.text}` : ""}`;
    case "order":
    case "acceptance":
    case "unacceptance":
      return `${pages.by(payments.marks[entry.type], entry.by)}: ${format.money(entry.amount, "")}`;
    case "aside":
      return pages.by(entry.until ? domains.snoozed(format.day(entry.until)) : domains.dismissed, entry.by);
    case "listing":
      return entry.isListed
        ? [
            domains.listed,
            entry.expiresOn && `${domains.expires.toLowerCase()} ${format.day(entry.expiresOn)}`,
          ]
            .filter(Boolean)
            .join(" · ")
        : domains.unlisted;
    case "look": {
      const expiry = entry.expiresOn && `${domains.expires.toLowerCase()} ${format.day(entry.expiresOn)}`;
      return [domains.outcomes[entry.outcome], expiry, entry.registrar].filter(Boolean).join(" · ");
    }
  }
}

export function describeReplacement(
  { bill, newAmount, newSymbol }: { bill: PaymentRequest; newAmount: string; newSymbol: string },
  words: Words,
): string {
  const terms = (amount: string, symbol: string): string =>
    `${words.format.money(amount, bill.currency)}, ${words.payments.symbol(symbol)}`;
  return words.mail.replaces(
    billTitle(bill, words),
    terms(bill.amount, bill.variableSymbol),
    terms(newAmount, newSymbol),
  );
}

export function describeErasure(
  { counts, shared, left, isInUse }: Erasure,
  { erasure, format }: Words,
): string[] {
  return [
    `${format.list(erasure.counts(counts))}.`,
    shared > 0 && erasure.shared(shared),
    left.length > 0 && erasure.left(left.join(", ")),
    isInUse && erasure.inUse,
    erasure.remains,
  ].filter((sentence) => sentence !== false);
}

/** Why a tracked request is open, and what to do. Pages, commands and alerts all say this. */
export function explainTracked(
  request: TrackedWithHeld,
  { tracked, format }: Words,
): { evidence: string; advice: string } {
  const { status, overdue, dueAt, heldMailIds, mailIds, nearMissIds } = request;
  const obstacle = obstacleOf(request);
  const evidence = [
    overdue && tracked.wasDue(format.time(dueAt)),
    heldMailIds.length > 0 && tracked.isHeld(heldMailIds.length),
    status === "billed" && tracked.isBilled,
    mailIds.length > 0 && tracked.named(mailIds.length),
    nearMissIds.length > 0 && tracked.nearlyMet,
  ];
  // One that has heard nothing, and still has time, needs nobody.
  return {
    evidence: evidence.filter(Boolean).join(" "),
    advice: obstacle === "waiting" && !overdue ? "" : tracked.advice[obstacle],
  };
}
