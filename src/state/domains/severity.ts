/** One answer from all of a domain's risks: what to do, by when, and how much can still be saved. */
import { addDays, earliest } from "../../protocol/calendar.js";
import { outageDayOf } from "./life-cycle.js";
import type { DomainCase, Finding } from "./risks.js";
import { dueOn } from "./term.js";
import type { NextStep, RiskEvidence } from "./types.js";

/** The most urgent first. `unsure`: only an estimate says that the name has stopped working. */
export const SEVERITIES = ["dark", "in_danger", "unsure", "past_saving"] as const;
export type Severity = (typeof SEVERITIES)[number];

export interface RiskSummary {
  readonly severity: Severity;
  readonly actBy: string;
  readonly harmOn: string | null;
  /** The evidence for each risk. The first has the next step, and says when the name is out of DNS. */
  readonly allGrounds: readonly RiskEvidence[];
}

function stepForDebt({ renewal, proposal, selfRenewal, history, term, clock }: DomainCase): NextStep {
  if (term.promise?.isDisputed || renewal?.paid) return "ask_registrar";
  if (proposal) return proposal.isBilled ? "check_shared_bill" : "confirm_bill";
  if (selfRenewal) return "check_credit";
  if (!renewal) return history.payerAt(Infinity) ? "ask_payer" : "order_renewal";
  if (renewal.orderedAt !== null) return "check_order";
  if (clock.hasReached(renewal.newest.row.validUntil, 1)) return "get_new_bill";
  return renewal.payability.notPayable === "amount_changed" ? "accept_amount" : "pay";
}

/** What is left once the days for renewing are over. */
function stepForLost({ ownership: { loss }, answers, term, cycle, clock }: DomainCase): NextStep | undefined {
  const { renewableForDays, restorableForDays } = cycle;
  if (loss?.cause === "deleting") {
    const isRestorable =
      (answers.at(-1)?.statuses.includes("redemption period") && !cycle.callsExpiredDeleted) ||
      (renewableForDays === null && restorableForDays === 0);
    return isRestorable ? "restore" : "give_up";
  }
  if (loss) return loss.cause === "moved" || loss.cause === "unlisted" ? undefined : "give_up";
  const due = dueOn(term);
  if (!due || term.expiry?.source === "estimate" || renewableForDays === null) return undefined;
  if (!clock.hasReached(due, renewableForDays + 1)) return undefined;
  return clock.hasReached(due, renewableForDays + restorableForDays + 1) ? "give_up" : "restore";
}

function outageOf({ ownership, term, cycle, clock }: DomainCase): RiskEvidence["outage"] {
  const due = dueOn(term);
  if (!due || ownership.loss || term.expiry?.source === "estimate" || !clock.hasReached(due, 1))
    return undefined;
  const on = outageDayOf(cycle, due);
  const lastDay = cycle.renewableForDays === null ? null : addDays(due, cycle.renewableForDays);
  return { on, hasBegun: clock.hasReached(on), isCertain: cycle.isOutageCertain, lastDay };
}

function deletionDay({ ownership, term, cycle, clock }: DomainCase): string | null {
  const due = term.expiry?.source === "estimate" ? null : dueOn(term);
  return cycle.isDeletedAtExpiry && due && !ownership.loss && !clock.hasReached(due, 1) ? due : null;
}

export function summariseRisks(
  subject: DomainCase,
  [first, ...more]: readonly [Finding, ...Finding[]],
): RiskSummary {
  const all = [first, ...more];
  const [harmOn = null] = all.flatMap((finding) => finding.harmOn ?? []).sort();
  const actBy = earliest(first.actBy, harmOn, ...more.map((finding) => finding.actBy));
  const next = stepForLost(subject) ?? stepForDebt(subject);
  const outage = outageOf(subject);
  const deletedOn = deletionDay(subject);
  const payer = next === "ask_payer" && subject.history.payerAt(Infinity);
  const isDark = outage?.hasBegun || next === "restore" || all.some(({ risk }) => risk === "out_of_dns");
  // Past an estimate the name may be dark, or may have been paid for years ahead.
  const isUnsure =
    (first.grounds.cause === "may_expire" ||
      (first.grounds.cause === "credit_late" && subject.term.expiry?.source === "estimate")) &&
    harmOn !== null &&
    subject.clock.hasReached(harmOn, 1);
  return {
    severity: next === "give_up" ? "past_saving" : isDark ? "dark" : isUnsure ? "unsure" : "in_danger",
    actBy,
    harmOn,
    allGrounds: [
      {
        ...first.grounds,
        next,
        ...(outage && { outage }),
        ...(deletedOn && { deletedOn }),
        ...(payer && { payer }),
      },
      ...more.map(({ grounds }) => grounds),
    ],
  };
}
