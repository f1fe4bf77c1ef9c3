/** Why a domain is in danger. Each rule gives its evidence and the day to act by, or nothing. */

import { addDays, addYears, DAY_MS, daysBetween, earliest, pragueDay } from "../../protocol/calendar.js";
import type { BillState } from "../money/bill-states.js";
import type { Debt, Payability } from "../money/debts.js";
import { isOutOfDns, sinceWhen } from "./answers.js";
import type { AutoRenewal } from "./auto-renewal.js";
import type { Clock } from "./clock.js";
import { FORMER_AFTER_DAYS, lastDayToPay, outageDayOf } from "./life-cycle.js";
import type { DomainHistoryState } from "./replay-history.js";
import { dueOn, type EndedTerm, isRenewal } from "./term.js";
import type { ProposedBill } from "./types.js";
import {
  type History,
  type RegistryCheck,
  RISKS,
  type Risk,
  type RiskEvidence,
  type Thresholds,
} from "./types.js";

export interface DomainCase extends DomainHistoryState {
  readonly history: History;
  readonly thresholds: Thresholds;
  readonly clock: Clock;
  /** What is owed for renewing the name in this term, and whether to pay the newest bill for it. */
  readonly renewal: (Debt & { readonly payability: Payability }) | undefined;
  /** What is owed for registering or transferring it. */
  readonly request: Debt | undefined;
  /** A mail without machine lines that asks for the renewal, while there is no bill that could be paid. */
  readonly proposal: ProposedBill | undefined;
  /** Set while the registrar is to renew it from credit, and no bill is being paid in place of that. */
  readonly selfRenewal: AutoRenewal | null;
}

interface Threat {
  readonly grounds: RiskEvidence;
  readonly actBy: string;
  readonly harmOn: string | null;
}

export interface Finding extends Threat {
  readonly risk: Risk;
}

const BILL_LATE_DAYS = 14;

const urgentThreat = (grounds: RiskEvidence, harmOn: string | null = null): Threat => ({
  grounds,
  actBy: grounds.on,
  harmOn,
});
const about = ({ row }: BillState): { paymentId: string; variableSymbol: string } => ({
  paymentId: row.id,
  variableSymbol: row.variableSymbol,
});

/** For all that ends in the name not being renewed. */
function byExpiry({ term, cycle, clock }: DomainCase, grounds: RiskEvidence, sooner?: string): Threat {
  const due = dueOn(term);
  if (due === null) return { grounds, actBy: sooner ?? grounds.on, harmOn: null };
  const harmOn = outageDayOf(cycle, due);
  return {
    grounds,
    actBy: earliest(clock.hasReached(due, 1) ? harmOn : lastDayToPay(cycle, due), sooner),
    harmOn,
  };
}

function gone({ ownership: { loss }, term, cycle }: DomainCase): Threat | undefined {
  if (!loss || loss.cause === "moved" || loss.cause === "unlisted") return undefined;
  const due = dueOn(term);
  const harmOn = earliest(loss.on, due && outageDayOf(cycle, due));
  return { grounds: loss, actBy: harmOn, harmOn };
}

function moved({ ownership: { loss } }: DomainCase): Threat | undefined {
  return loss?.cause === "moved" || loss?.cause === "unlisted" ? urgentThreat(loss) : undefined;
}

function leaving({ answers, ownership, request }: DomainCase): Threat | undefined {
  const on = sinceWhen(answers, ({ statuses }) => statuses.includes("pending transfer"));
  const isOurs = ownership.movingUntil >= (answers.at(-1)?.firstSeenAt ?? 0) || request?.paid !== undefined;
  return on && !isOurs ? urgentThreat({ cause: "leaving", on }) : undefined;
}

function expired(subject: DomainCase): Threat | undefined {
  const { expiry } = subject.term;
  if (!expiry || expiry.source === "estimate" || !subject.clock.hasReached(expiry.on, 1)) return undefined;
  return byExpiry(subject, { cause: "expired", on: expiry.on });
}

function outOfDns({ answers, ownership, history }: DomainCase): Threat | undefined {
  const newest = answers.at(-1);
  const on = sinceWhen(answers, (check) => isOutOfDns(check, answers, history.processes));
  // A renewal or a change may have fixed it, and the registry is about to be asked.
  if (!on || !newest || ownership.awaitsRegistrySince !== null) return undefined;
  return urgentThreat(
    { cause: newest.statuses.some((status) => status.endsWith("hold")) ? "hold" : "out_of_zone", on },
    on,
  );
}

function renewalBlocked(subject: DomainCase): Threat | undefined {
  const due = dueOn(subject.term);
  const on = sinceWhen(subject.answers, ({ statuses }: RegistryCheck) =>
    statuses.includes("server renew prohibited"),
  );
  if (!on || !due || !subject.clock.hasReached(due, -Math.floor(subject.thresholds.expiryWarnDays)))
    return undefined;
  return byExpiry(subject, { cause: "renewal_blocked", on });
}

function renewalFailed(subject: DomainCase): Threat | undefined {
  const { failure } = subject.term;
  return failure
    ? byExpiry(subject, { cause: "renewal_failed", on: pragueDay(failure.at), code: failure.code })
    : undefined;
}

/** The bill that paid the debt, once the registrar has had its time, or the expiry has come. */
function stalledPayment(
  { clock, thresholds, cycle }: DomainCase,
  debt: Debt | undefined,
  due: string | null,
): BillState | undefined {
  const paidAt = debt?.paid?.paidAt ?? null;
  if (paidAt === null) return undefined;
  const days = Math.max(
    thresholds.stalledDays,
    debt?.newest.row.kind === "DOMAINTRAN" ? cycle.transferDays : 0,
  );
  const isLate =
    clock.hasPassed(paidAt + days * DAY_MS) ||
    (due !== null && clock.hasReached(due) && clock.hasPassed(paidAt + DAY_MS));
  return isLate ? debt?.paid : undefined;
}

function paidForRequest(subject: DomainCase): Threat | undefined {
  const bill = stalledPayment(subject, subject.request, null);
  if (!bill) return undefined;
  const on = pragueDay(bill.paidAt ?? 0);
  if (subject.clock.hasReached(on, FORMER_AFTER_DAYS + 1)) return undefined;
  return urgentThreat({
    cause: bill.row.kind === "DOMAINREG" ? "paid_registration" : "paid_transfer",
    on,
    ...about(bill),
  });
}

function paidNotFulfilled(subject: DomainCase): Threat | undefined {
  const { term, renewal } = subject;
  if (term.promise?.isDisputed && term.previous)
    return byExpiry(subject, { cause: "not_at_registry", on: pragueDay(term.previous.ending.at) });
  const bill = stalledPayment(subject, renewal, term.expiry?.source === "estimate" ? null : dueOn(term));
  return bill
    ? byExpiry(subject, { cause: "paid", on: pragueDay(bill.paidAt ?? 0), ...about(bill) })
    : paidForRequest(subject);
}

function unpaid(subject: DomainCase): Threat | undefined {
  const { renewal, clock, thresholds, term } = subject;
  if (!renewal || renewal.paid || term.promise?.isDisputed || subject.proposal || subject.selfRenewal)
    return undefined;
  const { newest, orderedAt } = renewal;
  const { payBy, debitDueAt } = renewal.payability;
  const { validUntil } = newest.row;
  if (!clock.hasReached(payBy, -Math.floor(thresholds.dueSoonDays))) return undefined;
  if (orderedAt !== null && debitDueAt !== null)
    return clock.hasPassed(Date.parse(debitDueAt))
      ? byExpiry(subject, { cause: "order_stalled", on: pragueDay(orderedAt), ...about(newest) }, payBy)
      : undefined;
  if (clock.hasReached(validUntil, 1))
    return byExpiry(subject, { cause: "bill_expired", on: validUntil, ...about(newest) });
  return byExpiry(
    subject,
    { cause: payBy < validUntil ? "expiry_due" : "bill_due", on: payBy, ...about(newest) },
    payBy,
  );
}

/** A proposal is urgent when its bill would be. Of a bill for several domains, only the expiry tells whether it did its work. */
function proposed(subject: DomainCase): Threat | undefined {
  const { proposal, term, clock, thresholds } = subject;
  if (!proposal || term.promise?.isDisputed) return undefined;
  const due = proposal.isShared ? dueOn(term) : null;
  const on = proposal.isBilled ? due : earliest(proposal.payBy, due);
  if (on === null || !clock.hasReached(on, -Math.floor(thresholds.dueSoonDays))) return undefined;
  return byExpiry(subject, { cause: proposal.isBilled ? "shared_bill" : "bill_to_confirm", on }, on);
}

/** The anniversary of `at` that lies closest to `day`. */
function sameTimeOfYear(at: number, day: string): string {
  const from = pragueDay(at);
  return addYears(from, Math.round(daysBetween(from, day) / 365.25));
}

/** For a name whose last two renewals needed no bill, the day by which it usually has renewed itself. */
function usualRenewalDay(last: EndedTerm | null, expiresOn: string): string | undefined {
  const ended = [last, last?.previous];
  const isSelfMade = (term: EndedTerm | null | undefined): term is EndedTerm =>
    term?.ending.operation === "DOMAINREN" &&
    term.ending.by !== "time" &&
    term.ending.by !== "user" &&
    term.bills.length === 0;
  return ended.every(isSelfMade)
    ? ended
        .map(({ ending }) => sameTimeOfYear(ending.at, expiresOn))
        .sort()
        .at(-1)
    : undefined;
}

function noBill(subject: DomainCase): Threat | undefined {
  const { term, renewal, request, proposal, selfRenewal, clock, thresholds } = subject;
  const { expiry, addedYearOn, previous } = term;
  if (proposal) return proposal.isBilled ? proposed(subject) : undefined;
  if (!expiry || (renewal && !selfRenewal) || request?.paid || term.promise?.isDisputed) return undefined;
  if (addedYearOn) return byExpiry(subject, { cause: "auto_renewed", on: addedYearOn });
  if (selfRenewal)
    return clock.hasReached(selfRenewal.lateOn)
      ? byExpiry(subject, { cause: "credit_late", on: selfRenewal.on })
      : undefined;
  const isEstimate = expiry.source === "estimate";
  const renewsOn = usualRenewalDay(previous, expiry.on);
  // Renewals that came only when the name had stopped working were rescues, and no habit to rely on.
  const lastDay = lastDayToPay(subject.cycle, expiry.on);
  const usualDay = renewsOn && renewsOn < outageDayOf(subject.cycle, lastDay) ? renewsOn : undefined;
  const isNear = clock.hasReached(expiry.on, expiry.isEarliest ? 0 : -Math.floor(thresholds.expiryWarnDays));
  if (isNear && (!usualDay || clock.hasReached(earliest(addDays(usualDay, 1), lastDay))))
    return byExpiry(subject, { cause: isEstimate ? "may_expire" : "expiring", on: expiry.on });
  const lastBill = isEstimate ? previous?.bills.find(isRenewal) : undefined;
  const expectedOn = lastBill && addYears(pragueDay(lastBill.billedAt), 1);
  const isLate =
    expectedOn &&
    daysBetween(expectedOn, expiry.on) < FORMER_AFTER_DAYS &&
    clock.hasReached(expectedOn, BILL_LATE_DAYS);
  return isLate ? byExpiry(subject, { cause: "bill_late", on: expectedOn }) : undefined;
}

/** Whether a transfer of ours is under way. */
export const isOnItsWay = ({ ownership, request, clock }: DomainCase): boolean =>
  (ownership.movingUntil > 0 && !clock.hasPassed(ownership.movingUntil)) ||
  (request?.paid?.row.kind === "DOMAINTRAN" &&
    !clock.hasPassed((request.paid.paidAt ?? 0) + FORMER_AFTER_DAYS * DAY_MS));

/** A name that is wanted, and is at another registrar, expires there all the same. */
function expiresElsewhere(subject: DomainCase): Threat | undefined {
  const { ownership, term, clock, thresholds } = subject;
  const due = dueOn(term);
  const isWanted = ownership.loss ? moved(subject) !== undefined : isOnItsWay(subject);
  return due && isWanted && clock.hasReached(due, -Math.floor(thresholds.expiryWarnDays))
    ? byExpiry(subject, {
        cause: clock.hasReached(due, 1) ? "expired_elsewhere" : "expiring_elsewhere",
        on: due,
      })
    : undefined;
}

const RULES: Readonly<Record<Risk, (subject: DomainCase) => Threat | undefined>> = {
  gone,
  moved,
  leaving,
  expired,
  out_of_dns: outOfDns,
  renewal_blocked: renewalBlocked,
  renewal_failed: renewalFailed,
  paid_not_fulfilled: paidNotFulfilled,
  unpaid,
  unconfirmed: (subject) => (subject.proposal?.isBilled ? undefined : proposed(subject)),
  no_bill: noBill,
};

/** The worst first. Of a name that is lost or not yet ours, only a payment for getting it, and its expiry, can be at stake besides. */
export function findRisks(subject: DomainCase): Finding[] {
  const { claim, loss } = subject.ownership;
  const rules =
    claim === "held" && !loss
      ? RULES
      : { gone, moved, paid_not_fulfilled: paidForRequest, no_bill: expiresElsewhere };
  const findings: Finding[] = [];
  for (const risk of RISKS) {
    const danger = (rules as Partial<typeof RULES>)[risk]?.(subject);
    if (danger) findings.push({ risk, ...danger });
  }
  return findings;
}
