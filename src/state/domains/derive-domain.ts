import type { BillState } from "../money/bill-states.js";
import { GRACE_DAYS } from "../money/bills.js";
import type { Spending } from "../money/charges.js";
import { spendingOf } from "../money/charges.js";
import {
  type BillDecisions,
  type Debt,
  debtsOf,
  decideDebt,
  decideSettled,
  plainPayability,
  type Settlement,
} from "../money/debts.js";
import { priceKeyOf } from "../money/prices.js";
import { findNotice } from "./answers.js";
import { autoRenewalOf, renewsOf } from "./auto-renewal.js";
import { Clock } from "./clock.js";
import type { CustomerRules } from "./customer.js";
import { FORMER_AFTER_DAYS, lastDayToPay, lifeCycleOf } from "./life-cycle.js";
import { nextCheckAt } from "./next-check.js";
import { DEFAULT_HANDLES, isElsewhere } from "./ownership.js";
import { type DomainHistoryState, lastDayOf, replayHistory } from "./replay-history.js";
import { type DomainCase, findRisks } from "./risks.js";
import { type Severity, summariseRisks } from "./severity.js";
import { stepsOf } from "./steps.js";
import { dueOn, type EndedTerm, isRenewal } from "./term.js";
import type { Domain, History, ProposedBill, Standing, Thresholds, UsualPrices } from "./types.js";

export interface DomainState extends Spending {
  readonly row: Required<Omit<Domain, "evidence" | "advice" | "checkError">>;
  readonly severity: Severity | null;
  /** When time alone may next change the row. */
  readonly reviewAt: number | null;
  /** When it last did. Before that the row is wrong, as it is once a clock that ran ahead has been set right. */
  readonly holdsSince: number | null;
  /** When to ask the registry next. Null for never. */
  readonly checkDueAt: number | null;
  /** When the registrar's list last showed a renewal that no mail has reported. */
  readonly unreportedAt: number | null;
  /** The day on which its next renewal will draw on the credit. */
  readonly renewsOn: string | null;
}

/** What every instance must agree on, beside the domain's own history. */
export interface Rules extends Thresholds, CustomerRules {
  readonly prices?: UsualPrices;
  readonly currency?: string;
  readonly registrarHandles?: readonly string[];
}

function standingOf(life: DomainHistoryState, clock: Clock): Standing {
  if (life.ownership.letGo) return "let_go";
  if (life.ownership.claim === "asked") return "requested";
  const lastDay = lastDayOf(life);
  return lastDay !== null && clock.hasReached(lastDay, FORMER_AFTER_DAYS + 1) ? "former" : "active";
}

/** What this name's last bill of that kind asked, or else what its TLD usually costs. */
function usualPriceOf(
  { domain, payments }: History,
  [first]: readonly BillState[],
  prices: UsualPrices,
): number | undefined {
  const earlier = payments.filter(
    ({ row, billedAt }) =>
      first &&
      billedAt < first.billedAt &&
      row.status !== "cancelled" &&
      row.kind === first.row.kind &&
      row.currency === first.row.currency,
  );
  const lastPaid =
    earlier.findLast(({ row }) => row.status === "fulfilled" || row.status === "paid") ?? earlier.at(-1);
  return lastPaid ? Number(lastPaid.row.amount) : first && prices[priceKeyOf(domain, first.row.currency)];
}

/** A date that has moved proves a renewal only if the one before it was no guess. */
function settlementOf({ ending: { at, by, operation }, expiry }: EndedTerm): Settlement {
  const hasMoved = operation !== "DOMAINREN" || (expiry !== null && expiry.source !== "estimate");
  const isProven = by === "mail" || ((by === "registry" || by === "registrar") && hasMoved);
  return { at, proven: isProven ? operation : null };
}

/** Paying a bill for a name that renews from credit would pay twice, unless a person has chosen to pay it. */
const isLeftToCredit = ({ newest, bills, orderedAt }: Debt): boolean =>
  isRenewal(newest) &&
  orderedAt === null &&
  bills.every(
    ({ row, payments, acceptances }) => row.source !== "user" && payments.length + acceptances.length === 0,
  );

function decideBills(
  { ownership, term, cycle, overruled }: DomainHistoryState,
  history: History,
  { prices = {}, stalledDays }: Rules,
  fromCredit: { readonly isLate: boolean } | null,
  decisions: BillDecisions,
): Pick<DomainCase, "renewal" | "request"> {
  for (let ended = term.previous; ended; ended = ended.previous)
    decideSettled(ended.bills, settlementOf(ended), decisions);
  const debts = debtsOf(term.bills);
  const isWithheld = ({ newest, bills }: Debt): boolean =>
    isRenewal(newest) && isElsewhere(ownership, cycle) && !bills.some((bill) => overruled.includes(bill));
  for (const debt of debts) {
    const closed = ownership.letGo
      ? "let_go"
      : isWithheld(debt)
        ? "not_ours"
        : fromCredit && isLeftToCredit(debt)
          ? "from_credit"
          : undefined;
    const due = isRenewal(debt.newest) && !term.expiry?.isEarliest ? dueOn(term) : null;
    decideDebt(
      debt,
      {
        closed,
        isOverdue: fromCredit?.isLate,
        stalledDays,
        dueOn: due && lastDayToPay(cycle, due),
        usualPrice: usualPriceOf(history, debt.bills, prices),
      },
      decisions,
    );
  }
  const renewal = isElsewhere(ownership, cycle)
    ? undefined
    : debts.findLast(({ newest }) => isRenewal(newest));
  return {
    renewal: renewal && {
      ...renewal,
      payability: decisions.payabilities.get(renewal.newest.row.id) ?? plainPayability(renewal.newest),
    },
    request: debts.findLast(({ newest }) => !isRenewal(newest)),
  };
}

/** The proposals that are of this term, and whose time has not run out. */
function currentProposals(
  { proposals }: History,
  { term }: DomainHistoryState,
  clock: Clock,
): ProposedBill[] {
  return proposals.filter(
    ({ isShared, isBilled, sentAt, lastDay }) =>
      !(isShared && sentAt < (term.previous?.ending.at ?? 0)) &&
      !clock.hasReached(lastDay, isBilled ? GRACE_DAYS : 1),
  );
}

/** A domain's row, from its history and the time alone. What is decided about its bills is added to `decisions`. */
export function deriveDomain(
  history: History,
  rules: Rules,
  now: number,
  decisions: BillDecisions,
): DomainState {
  const { domain, notes, checks, listings, processes } = history;
  const { currency = "CZK", prices = {} } = rules;
  const clock = new Clock(now);
  const life = replayHistory(stepsOf(history), {
    cycle: lifeCycleOf(domain),
    handles: rules.registrarHandles ?? DEFAULT_HANDLES,
  });
  const standing = standingOf(life, clock);
  const renews = renewsOf(history, rules);
  const isHere = life.ownership.claim === "held" && !isElsewhere(life.ownership, life.cycle);
  const planned = renews === "credit" && isHere ? autoRenewalOf(life.term, rules) : null;
  const { renewal, request } = decideBills(
    life,
    history,
    rules,
    planned && { isLate: clock.hasReached(planned.lateOn) },
    decisions,
  );
  const selfRenewal = renewal && !isLeftToCredit(renewal) ? null : planned;
  const proposals = currentProposals(history, life, clock);
  const isUnbilled =
    proposals.length === 0 ||
    !renewal ||
    (!renewal.paid && renewal.orderedAt === null && clock.hasReached(renewal.newest.row.validUntil, 1));
  const proposal = isUnbilled ? proposals.findLast(({ kind }) => kind !== "DOMAINREG") : undefined;
  const subject: DomainCase = {
    ...life,
    history,
    thresholds: rules,
    clock,
    renewal,
    request,
    proposal,
    selfRenewal,
  };
  const findings = standing === "active" || standing === "requested" ? findRisks(subject) : [];
  const [first, ...more] = findings;
  const answer = first && summariseRisks(subject, [first, ...more]);
  const { expiry, previous } = life.term;
  const checkedAt = checks.at(-1)?.lastSeenAt;
  const priced = renewal?.payability.earlierAmount ? undefined : renewal?.newest;
  const canRenew = standing === "active" && answer?.severity !== "past_saving";
  return {
    row: {
      domain,
      standing,
      risk: first?.risk ?? null,
      risks: findings.map(({ risk }) => risk),
      expiresOn: expiry?.on ?? null,
      expirySource: expiry?.source ?? null,
      registrar: life.answers.findLast(({ registrar }) => registrar !== null)?.registrar ?? null,
      checkedAt: checkedAt === undefined ? null : new Date(checkedAt).toISOString(),
      actBy: answer?.actBy ?? null,
      harmOn: answer?.harmOn ?? null,
      grounds: answer?.allGrounds[0] ?? null,
      allGrounds: answer?.allGrounds ?? [],
      notice:
        standing === "active" && !life.ownership.loss ? findNotice(life.answers, processes, clock) : null,
      customer: history.customerAt(Infinity),
      renews,
      note: notes.findLast(({ action }) => action === "set_note")?.text || null,
      billToConfirm: proposals.findLast(({ isBilled }) => !isBilled)?.mailId ?? null,
    },
    ...spendingOf(life.term, history, priced, currency, prices[priceKeyOf(domain, currency)]),
    renewsOn: (canRenew && selfRenewal?.on) || null,
    severity: answer?.severity ?? null,
    reviewAt: clock.nextChange,
    holdsSince: clock.lastChange,
    checkDueAt: nextCheckAt(subject, standing, first !== undefined),
    unreportedAt:
      listings.length > 0 &&
      renews === "bill" &&
      (previous?.ending.by === "registrar" || previous?.ending.by === "registry") &&
      previous.expiry?.source !== "estimate"
        ? previous.ending.at
        : null,
  };
}
