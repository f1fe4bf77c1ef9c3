import { debtsOf, judgeDebt, judgeSettled, type Payability, plainPayability, priceKeyOf } from "../debts.js";
import type { BillState } from "../payments.js";
import { findNotice } from "./answers.js";
import { Clock } from "./clock.js";
import { type DomainLife, follow, lastDayOf } from "./follow.js";
import { isElsewhere } from "./holding.js";
import { FORMER_AFTER_DAYS, lifeCycleOf } from "./life-cycle.js";
import { nextCheckAt } from "./next-check.js";
import { type Outlook, summariseRisks } from "./outlook.js";
import { type DomainCase, findRisks } from "./risks.js";
import { stepsOf } from "./steps.js";
import { dueOn, isRenewal } from "./term.js";
import type { Domain, History, Note, Standing, Thresholds, UsualPrices } from "./types.js";

export interface DomainState {
  readonly row: Required<Omit<Domain, "evidence" | "advice" | "checkError">>;
  readonly outlook: Outlook | null;
  /** By the id of each bill that has more to it than its status. */
  readonly payabilities: ReadonlyMap<string, Payability>;
  /** When time alone may next change the row. */
  readonly reviewAt: number | null;
  /** When it last did. Before that the row is wrong, as it is once a clock that ran ahead has been set right. */
  readonly holdsSince: number | null;
  /** When to ask the registry next. Null for never. */
  readonly checkDueAt: number | null;
  /** When the registrar's list last showed a renewal that no mail has reported. */
  readonly unreportedAt: number | null;
}

/** What every instance must agree on, beside the domain's own history. */
export interface Rules extends Thresholds {
  readonly prices?: UsualPrices;
}

function standingOf(life: DomainLife, clock: Clock): Standing {
  if (life.holding.letGo) return "let_go";
  if (life.holding.claim === "asked") return "requested";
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

function judgeBills(
  { holding, term, cycle }: DomainLife,
  history: History,
  { prices = {}, stalledDays }: Rules,
): Pick<DomainCase, "renewal" | "request"> & Pick<DomainState, "payabilities"> {
  const payabilities = new Map<string, Payability>();
  for (let ended = term.previous; ended; ended = ended.previous)
    for (const [id, payability] of judgeSettled(ended.bills, ended.ending.at))
      payabilities.set(id, payability);
  const debts = debtsOf(term.bills);
  for (const debt of debts) {
    const renews = isRenewal(debt.newest);
    const closed = holding.letGo ? "let_go" : renews && isElsewhere(holding, cycle) ? "not_ours" : undefined;
    const due = renews && !term.expiry?.isEarliest ? dueOn(term) : null;
    for (const [id, payability] of judgeDebt(debt, {
      closed,
      stalledDays,
      dueOn: due,
      usualPrice: usualPriceOf(history, debt.bills, prices),
    }))
      payabilities.set(id, payability);
  }
  const renewal = isElsewhere(holding, cycle) ? undefined : debts.findLast(({ newest }) => isRenewal(newest));
  return {
    payabilities,
    renewal: renewal && {
      ...renewal,
      payability: payabilities.get(renewal.newest.row.id) ?? plainPayability(renewal.newest),
    },
    request: debts.findLast(({ newest }) => !isRenewal(newest)),
  };
}

const textOf = (notes: readonly Note[], wanted: Note["action"]): string | null | undefined =>
  notes.findLast(({ action }) => action === wanted)?.text;

/** A domain's row and whether to pay its bills, from its history and the time alone. */
export function deriveDomain(history: History, rules: Rules, now: number): DomainState {
  const { domain, notes, checks, listings, processes } = history;
  const clock = new Clock(now);
  const life = follow(stepsOf(history), lifeCycleOf(domain));
  const standing = standingOf(life, clock);
  const { payabilities, renewal, request } = judgeBills(life, history, rules);
  const subject: DomainCase = { ...life, history, thresholds: rules, clock, renewal, request };
  const findings = standing === "active" || standing === "requested" ? findRisks(subject) : [];
  const [first, ...more] = findings;
  const answer = first && summariseRisks(subject, [first, ...more]);
  const { expiry, previous } = life.term;
  const checkedAt = checks.at(-1)?.lastSeenAt;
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
      notice: standing === "active" && !life.holding.loss ? findNotice(life.answers, processes, clock) : null,
      customer: (textOf(notes, "set_customer") ?? listings.findLast(({ payer }) => payer)?.payer) || null,
      note: textOf(notes, "set_note") || null,
    },
    outlook: answer?.outlook ?? null,
    payabilities,
    reviewAt: clock.nextChange,
    holdsSince: clock.lastChange,
    checkDueAt: nextCheckAt(subject, standing, first !== undefined),
    unreportedAt:
      listings.length > 0 &&
      (previous?.ending.by === "registrar" || previous?.ending.by === "registry") &&
      previous.expiry?.source !== "estimate"
        ? previous.ending.at
        : null,
  };
}
