/** What to pay. Several bills may stand for one debt, and at most one of them is payable. */

import { DAY_MS, earliest, startOfPragueDay } from "../protocol/calendar.js";
import { isPastGrace } from "./bills.js";
import { tldOf } from "./domains/life-cycle.js";
import { groupBy } from "./group-by.js";
import type { BillState } from "./payments.js";
import type { NotPayable } from "./rows.js";

export interface Debt {
  /** Oldest first, without those that were cancelled. */
  readonly bills: readonly BillState[];
  readonly newest: BillState;
  readonly paid: BillState | undefined;
  /** When any of its bills last went into an order. */
  readonly orderedAt: number | null;
}

/** What is decided about a bill beside its status. The clock has no part in it. */
export interface Payability {
  readonly notPayable: NotPayable | null;
  /** Its term has ended, and it is no reminder of the settled bill. Someone may want more years. */
  readonly isInQuestion: boolean;
  /** The symbol of the bill that it stands in for. */
  readonly replaces: string | null;
  /** Its last valid day, or the domain's expiry if that is sooner. */
  readonly payBy: string;
  readonly debtOrderedAt: string | null;
  /** When that order should have become a debit. */
  readonly debitDueAt: string | null;
}

/** A reminder and a payment may cross in the mail for this long. */
const CROSSING_MS = 7 * DAY_MS;
const LAST_DAY_PATIENCE_MS = DAY_MS / 2;

/** What usual prices are kept under. A TLD will do for the domain. */
export const priceKeyOf = (domain: string, currency: string): string => `${tldOf(domain)} ${currency}`;

/** A first bill that asks more than this needs a person. */
export const highestUsual = (usualPrice: number | undefined): number => (usualPrice || Infinity) * 10;

function asDebt(bills: readonly [BillState, ...BillState[]]): Debt {
  const orderedAt = bills.reduce((newest, bill) => Math.max(newest, bill.orderedAt ?? 0), 0);
  return {
    bills,
    newest: bills.at(-1) ?? bills[0],
    paid: bills.findLast(({ paidAt }) => paidAt !== null),
    orderedAt: orderedAt || null,
  };
}

/** Credit is bought again and again under one symbol, so a bill that follows a payment at some distance is a new debt. */
function isForSameDebt(earlier: BillState, bill: BillState): boolean {
  const settledAt = bill.row.kind === "CREDIT" ? (earlier.paidAt ?? earlier.orderedAt) : null;
  return (
    !isPastGrace(earlier.row.validUntil, bill.billedAt) &&
    (settledAt === null || bill.billedAt - settledAt < CROSSING_MS)
  );
}

/** The debts that the bills of one term, or of one credit, stand for. Those of one kind are oldest first. */
export function debtsOf(bills: readonly BillState[]): Debt[] {
  const standing = bills.filter(({ row }) => row.status !== "cancelled");
  return [...groupBy(standing, ({ row }) => `${row.kind} ${row.credit}`).values()].flatMap((alike) => {
    let debt = 0;
    const numbers = alike.map((bill, index) => {
      const earlier = alike[index - 1];
      return earlier && !isForSameDebt(earlier, bill) ? ++debt : debt;
    });
    let index = 0;
    return [...groupBy(alike, () => numbers[index++]).values()].map(asDebt);
  });
}

/** Whether the newest bill asks more than a person has seen before: in an earlier mail, as the usual price, or by accepting it. */
function hasRisen({ bills, newest }: Debt, usualPrice: number | undefined): boolean {
  const accepted = new Set(
    bills.flatMap(({ acceptances }) => acceptances.map(({ amount }) => Number(amount))),
  );
  let limit = highestUsual(usualPrice);
  for (const amount of bills.flatMap(({ amounts }) => amounts.map(Number)))
    if (amount <= limit || accepted.has(amount)) limit = amount;
  return Number(newest.row.amount) > limit;
}

export interface DebtTerms {
  /** Why none of the debt's bills is to be paid, whatever their state. */
  readonly closed?: NotPayable | undefined;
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

function whyNot(debt: Debt, bill: BillState, { closed, usualPrice }: DebtTerms): NotPayable | null {
  if (bill.row.status !== "open") return null;
  if (closed) return closed;
  if (debt.paid) return "paid_otherwise";
  if (bill !== debt.newest) return "replaced";
  // The amount comes first, since a person may repeat an order.
  if (hasRisen(debt, usualPrice)) return "amount_changed";
  return debt.orderedAt === null ? null : "ordered";
}

export function plainPayability({ row }: BillState): Payability {
  return {
    notPayable: null,
    isInQuestion: false,
    replaces: null,
    payBy: row.validUntil,
    debtOrderedAt: null,
    debitDueAt: null,
  };
}

export function judgeDebt(debt: Debt, terms: DebtTerms): [id: string, Payability][] {
  return debt.bills.map((bill, index) => {
    const { id, variableSymbol, validUntil } = bill.row;
    const before = debt.bills[index - 1]?.row.variableSymbol;
    const orderedAt = bill === debt.newest ? debt.orderedAt : null;
    const payBy = earliest(validUntil, terms.dueOn);
    return [
      id,
      {
        notPayable: whyNot(debt, bill, terms),
        isInQuestion: false,
        replaces: before !== undefined && Number(before) !== Number(variableSymbol) ? before : null,
        payBy,
        debtOrderedAt: orderedAt === null ? null : new Date(orderedAt).toISOString(),
        debitDueAt:
          orderedAt === null ? null : new Date(debitDueAt(orderedAt, payBy, terms.stalledDays)).toISOString(),
      },
    ];
  });
}

/** The bills of a term that ended at `endedAt`. None is to be paid. */
export function judgeSettled(bills: readonly BillState[], endedAt: number): [id: string, Payability][] {
  const settled = bills.filter(({ billedAt }) => billedAt <= endedAt);
  const isReminder = ({ row, billedAt }: BillState): boolean =>
    billedAt <= endedAt ||
    settled.some(
      (earlier) =>
        earlier.row.amount === row.amount &&
        (earlier.row.validUntil === row.validUntil || billedAt - endedAt < CROSSING_MS),
    );
  return bills
    .filter(({ row }) => row.status === "open")
    .map((bill) => [
      bill.row.id,
      { ...plainPayability(bill), notPayable: "renewed", isInQuestion: !isReminder(bill) },
    ]);
}
