/** What to pay. Several bills may stand for one debt, and at most one of them is payable. */

import { amountOf } from "../../protocol/amounts.js";
import { DAY_MS, earliest, startOfPragueDay } from "../../protocol/calendar.js";
import { groupBy } from "../group-by.js";
import type { NotPayable, PaymentRequest } from "../rows.js";
import { type Account, accountOf, classifyDebits, whyReopened } from "./accounts.js";
import type { BillState } from "./bill-states.js";
import { preferredAt } from "./bill-states.js";
import { isPastGrace } from "./bills.js";
import type { DebitMatch } from "./debits.js";
import { isDoubtful } from "./debits.js";
import { holderOf } from "./orderings.js";
import { highestUsual } from "./prices.js";

export interface Debt extends Account {
  /** Without those that were cancelled. The last is the one to pay: the newest, unless a person has accepted another. */
  readonly bills: readonly BillState[];
  readonly newest: BillState;
  /** With those that were cancelled, whose money counts all the same. */
  readonly allBills: readonly BillState[];
  /** When it went into the order that holds it. */
  readonly orderedAt: number | null;
}

/** What is decided about a bill beside its status. The clock has no part in it. */
export interface Payability {
  readonly notPayable: NotPayable | null;
  /** It is withheld on an inference, which a person is to see and may overrule. */
  readonly isInQuestion: boolean;
  /** What is left of the debt, on the bill that stands for it. */
  readonly amountDue: string;
  readonly earlierAmount: string | null;
  readonly reopened: PaymentRequest["reopened"];
  /** The symbol of the bill that it stands in for. */
  readonly replaces: string | null;
  /** The bill that is to be paid in its place, while a person can still choose between the two. */
  readonly replacedBy: string | null;
  /** Its last valid day, or the last day to renew the domain in time, if that is sooner. */
  readonly payBy: string;
  readonly debtOrderedAt: string | null;
  /** When that order should have become a debit. */
  readonly debitDueAt: string | null;
}

export interface DecidedBill extends BillState {
  readonly topic: string;
  readonly payability: Payability;
  readonly isForMoreYears: boolean;
}

/** A reminder and a payment may cross in the mail for this long. */
const CROSSING_MS = 7 * DAY_MS;
const LAST_DAY_PATIENCE_MS = DAY_MS / 2;

function asDebt(sent: readonly [BillState, ...BillState[]], cancelled: readonly BillState[]): Debt {
  const rank = ({ billedAt, acceptances }: BillState): number => preferredAt(billedAt, acceptances);
  const bills = sent.toSorted((a, b) => rank(a) - rank(b));
  const [newest, allBills] = [bills.at(-1) ?? sent[0], [...cancelled, ...bills]];
  const orderedAt = holderOf(allBills.flatMap(({ orderings }) => orderings))?.item.at ?? null;
  return { bills, newest, allBills, orderedAt, ...accountOf(allBills, newest) };
}

/** When a bill for credit was first paid or ordered. */
const boughtAt = ({ row, paidAt, orderings }: BillState): number | null =>
  row.kind === "CREDIT" ? (orderings.find(({ item }) => !item.isVoid)?.item.at ?? paidAt) : null;

/**
 * Credit is bought again and again. So a bill after a payment is a new debt, unless it may be a reminder that crossed
 * that payment. A person who accepts one of the two has said that it is none.
 */
function isForSameDebt(earlier: BillState, bill: BillState): boolean {
  const settledAt = boughtAt(earlier);
  const isBoughtAgain =
    settledAt !== null && bill.billedAt - settledAt >= (bill.paidAt === null ? CROSSING_MS : 0);
  const isAccepted =
    bill.row.kind === "CREDIT" &&
    bill.row.amount === earlier.row.amount &&
    earlier.acceptances.length + bill.acceptances.length > 0;
  const isDoneAgain = earlier.fulfilledAt !== null && bill.fulfilledAt !== null;
  return !isPastGrace(earlier.row.validUntil, bill.billedAt) && !isBoughtAgain && !isAccepted && !isDoneAgain;
}

/** The bill that is left unpaid as a reminder, though an earlier one was paid or ordered, so that it may be a second top-up. */
function secondTopUp({ bills, newest, paid }: Debt): BillState | undefined {
  const isBoughtEarlier = bills.some((bill) => bill !== newest && boughtAt(bill) !== null);
  return isBoughtEarlier && paid ? bills.findLast(({ row }) => row.status === "open") : undefined;
}

/** The debts that the bills of one term, or of one credit, stand for. Those of one kind are oldest first. */
export function debtsOf(bills: readonly BillState[]): Debt[] {
  return [...groupBy(bills, ({ row }) => `${row.kind} ${row.credit}`).values()].flatMap((alike) => {
    let debt = 0;
    let earlier: BillState | undefined;
    const debts = groupBy(alike, (bill) => {
      if (earlier && !isForSameDebt(earlier, bill)) debt++;
      if (bill.row.status !== "cancelled") earlier = bill;
      return debt;
    });
    return [...debts.values()].flatMap((all) => {
      const [first, ...more] = all.filter(({ row }) => row.status !== "cancelled");
      return first
        ? asDebt(
            [first, ...more],
            all.filter(({ row }) => row.status === "cancelled"),
          )
        : [];
    });
  });
}

/**
 * What a person has seen before, if the newest bill asks more: an earlier mail's amount, one that they accepted, or the
 * usual price.
 */
function risenFrom({ bills, newest }: Debt, usualPrice: number | undefined): string | null {
  const accepted = new Set(
    bills.flatMap(({ acceptances }) => acceptances.map(({ amount }) => Number(amount))),
  );
  let seen: number | undefined;
  for (const amount of bills.flatMap(({ amounts }) => amounts.map(Number)))
    if (amount <= (seen ?? highestUsual(usualPrice)) || accepted.has(amount)) seen = amount;
  return Number(newest.row.amount) > (seen ?? highestUsual(usualPrice))
    ? (seen ?? usualPrice ?? 0).toFixed(2)
    : null;
}

export interface DebtTerms {
  /** Why none of the debt's bills is to be paid, whatever their state. */
  readonly closed?: NotPayable | undefined;
  /** The name should have renewed from credit by now. */
  readonly isOverdue?: boolean | undefined;
  readonly dueOn?: string | null;
  readonly usualPrice?: number | undefined;
  readonly stalledDays: number;
}

/** An order is given STALLED_DAYS to become a debit, but once the last day to pay has begun only half a day. */
function debitDueAt(orderedAt: number, payBy: string, stalledDays: number): number {
  return Math.min(
    orderedAt + stalledDays * DAY_MS,
    Math.max(startOfPragueDay(payBy), orderedAt + LAST_DAY_PATIENCE_MS),
  );
}

function notPayableReason(debt: Debt, bill: BillState, { closed, usualPrice }: DebtTerms): NotPayable | null {
  if (bill.row.status !== "open") return null;
  if (closed) return closed;
  if (debt.paid) return "paid_otherwise";
  if (bill !== debt.newest) return "replaced";
  // The amount comes first, since a person may repeat an order.
  if (risenFrom(debt, usualPrice) !== null) return "amount_changed";
  return debt.orderedAt === null ? null : "ordered";
}

export function plainPayability({ row }: BillState): Payability {
  return {
    notPayable: null,
    isInQuestion: false,
    amountDue: "0.00",
    earlierAmount: null,
    reopened: null,
    replaces: null,
    replacedBy: null,
    payBy: row.validUntil,
    debtOrderedAt: null,
    debitDueAt: null,
  };
}

export interface DecidedDebt extends Debt {
  /** The registrar is known to have done what it was for. */
  readonly hasEnded: boolean;
}

/** What has been decided about some bills, by their ids, and about their debits. */
export interface BillDecisions {
  readonly payabilities: Map<string, Payability>;
  readonly debits: DebitMatch[];
  /** Bills whose own debits made up the rest of their debt. */
  readonly paidOff: Set<string>;
  /** Bills that came after their term had ended, and are no reminders. */
  readonly forMoreYears: Set<string>;
  /** By the id of each of its bills. */
  readonly debts: Map<string, DecidedDebt>;
}

export const noBillDecisions = (): BillDecisions => ({
  payabilities: new Map(),
  debits: [],
  paidOff: new Set(),
  forMoreYears: new Set(),
  debts: new Map(),
});

/** `endedAt` is when the debt's term was shown to have ended. */
function decideMoney(debt: Debt, endedAt: number | null, decisions: BillDecisions): void {
  const { bills, allBills, newest, paid } = debt;
  const doneAt = bills.find(({ fulfilledAt }) => fulfilledAt !== null)?.fulfilledAt ?? endedAt;
  const due = doneAt === null ? debt.due : 0n;
  const decided = new Map(
    classifyDebits(debt, bills, newest, doneAt).map((debit) => [debit.transaction, debit]),
  );
  for (const { row, debits } of allBills) {
    decisions.debts.set(row.id, { ...debt, hasEnded: doneAt !== null });
    for (const matched of debits) {
      const debit = decided.get(matched.transaction) ?? matched;
      // The bank reverses its own slips, which matters only to a person who believes that they have paid.
      const isMissed =
        debit.outcome === "returned" ||
        (debit.outcome === "reversed" && whyReopened(allBills) === "returned");
      const isInDoubt = isDoubtful(debit.outcome) || (isMissed && due > 0n);
      const paymentId = debit.outcome === "reversed" && !isInDoubt ? null : debit.paymentId;
      decisions.debits.push({
        ...debit,
        paymentId,
        asked: newest.row.amount,
        missing: amountOf(due),
        isInDoubt,
      });
    }
  }
  if (paid && newest.row.status === "open" && newest.payments.length > 0)
    decisions.paidOff.add(newest.row.id);
}

export function decideDebt(debt: Debt, terms: DebtTerms, decisions: BillDecisions): void {
  decideMoney(debt, null, decisions);
  const topUp = secondTopUp(debt);
  const isUnpaid =
    debt.newest.row.status === "open" && debt.allBills.every(({ payments }) => payments.length === 0);
  const isChoice =
    isUnpaid && debt.newest.row.kind !== "CREDIT" && (!terms.closed || terms.closed === "from_credit");
  const isDoubted =
    terms.closed === "not_ours" || (terms.closed === "from_credit" && terms.isOverdue === true);
  debt.bills.forEach((bill, index) => {
    const { id, status, variableSymbol, validUntil } = bill.row;
    const before = debt.bills[index - 1]?.row.variableSymbol;
    const orderedAt = bill === debt.newest ? debt.orderedAt : null;
    const isOwed = bill === debt.newest && status === "open" && !debt.paid;
    const payBy = earliest(validUntil, terms.dueOn);
    const notPayable = decisions.paidOff.has(id) ? null : notPayableReason(debt, bill, terms);
    decisions.payabilities.set(id, {
      notPayable,
      isInQuestion: (isOwed && isDoubted) || (bill === topUp && notPayable !== null),
      earlierAmount: notPayable === "amount_changed" ? risenFrom(debt, terms.usualPrice) : null,
      reopened: isOwed ? whyReopened(debt.allBills) : null,
      amountDue: amountOf(isOwed ? debt.due : 0n),
      replaces: before !== undefined && Number(before) !== Number(variableSymbol) ? before : null,
      replacedBy: isChoice && bill !== debt.newest ? debt.newest.row.id : null,
      payBy,
      debtOrderedAt: orderedAt === null ? null : new Date(orderedAt).toISOString(),
      debitDueAt:
        orderedAt === null ? null : new Date(debitDueAt(orderedAt, payBy, terms.stalledDays)).toISOString(),
    });
  });
}

export interface Settlement {
  readonly at: number;
  /** The kind of bill that the registrar or the registry has shown to be dealt with. Null if the end is only inferred. */
  readonly proven: string | null;
}

/** The bills of a term that has ended. None is to be paid, but one that is no reminder may be for more years. */
export function decideSettled(
  bills: readonly BillState[],
  { at, proven }: Settlement,
  decisions: BillDecisions,
): void {
  const settled = bills.filter(({ billedAt }) => billedAt <= at);
  const isReminder = ({ row, billedAt }: BillState): boolean =>
    billedAt <= at ||
    settled.some(
      (earlier) =>
        earlier.row.amount === row.amount &&
        (earlier.row.validUntil === row.validUntil || billedAt - at < CROSSING_MS),
    );
  for (const [isOfTerm, some] of groupBy(bills, isReminder))
    for (const debt of debtsOf(some)) {
      const isProven =
        isOfTerm &&
        (debt.newest.row.kind === proven ||
          debt.bills.some(({ fulfilledAt }) => fulfilledAt !== null) ||
          (debt.newest.billedAt > at && proven !== null));
      decideMoney(debt, isProven ? at : null, decisions);
      for (const bill of debt.bills) {
        if (bill.row.status !== "open" || decisions.paidOff.has(bill.row.id)) continue;
        if (!isOfTerm) decisions.forMoreYears.add(bill.row.id);
        const isInQuestion = !isProven && !debt.paid && bill === debt.newest;
        const amountDue = amountOf(isInQuestion ? debt.due : 0n);
        decisions.payabilities.set(bill.row.id, {
          ...plainPayability(bill),
          notPayable: "renewed",
          isInQuestion,
          amountDue,
        });
      }
    }
}
