/** A debt's account: what its current bill asks, against the money under all of its symbols. */
import { amountOf, hellersOf } from "../../protocol/amounts.js";
import { daysBetween, pragueDay } from "../../protocol/calendar.js";
import { type BillState, coveredAt, moneyIn } from "./bill-states.js";
import type { DebitMatch } from "./debits.js";

/** A payment made before a weekend is booked after it, when the registrar may already have acted on it. */
const BOOKING_DAYS = 3;

export interface Account {
  /** The bill that paid the debt, with the day on which it was paid in full. */
  readonly paid: BillState | undefined;
  /** In hellers. */
  readonly due: bigint;
  /** Oldest first. */
  readonly debits: readonly DebitMatch[];
}

const inBookingOrder = ({ transaction: a }: DebitMatch, { transaction: b }: DebitMatch): number =>
  a.bookedOn + a.id < b.bookedOn + b.id ? -1 : 1;

/** Money in another currency cannot be added up, so a bill that it paid in full settles the debt. */
export function accountOf(bills: readonly BillState[], { row: { amount, currency } }: BillState): Account {
  const debits = bills
    .flatMap((bill) => (bill.row.currency === currency ? bill.debits : []))
    .sort(inBookingOrder);
  const paidAt = coveredAt(debits, amount);
  const last =
    paidAt === undefined ? undefined : bills.find(({ row }) => row.id === debits.at(-1)?.paymentId);
  const paid =
    bills.findLast(
      (bill) => bill.isTakenAsPaid || (bill.paidAt !== null && bill.row.currency !== currency),
    ) ??
    (last && { ...last, paidAt: paidAt ?? null });
  return { paid, debits, due: paid ? 0n : hellersOf(amount) - moneyIn(debits) };
}

/**
 * The outcomes of an account's debits. Money beyond the debt is a doubt, and so is a part while the rest is missing.
 * `doneAt` is when the registrar had done what the debt was for.
 */
export function judgeDebits(
  { debits }: Account,
  bills: readonly BillState[],
  newest: BillState,
  doneAt: number | null,
): DebitMatch[] {
  if (!debits[0]?.isSummed) return [];
  const isAsAsked = ({ paymentId, transaction }: DebitMatch): boolean =>
    bills.some(({ row, amounts }) => row.id === paymentId && amounts.includes(transaction.amount));
  // Of two bills for different periods either may be paid, and the registrar has acted on the one that was.
  const chosen = doneAt === null ? undefined : bills.find(({ row }) => row.id === debits[0]?.paymentId);
  const [least = 0n, most = 0n] = [newest, chosen ?? newest]
    .map(({ row }) => hellersOf(row.amount))
    .sort((a, b) => Number(a - b));
  const isCovered = moneyIn(debits) >= least;
  let room = most;
  return debits.map((debit) => {
    const isLate =
      doneAt !== null && daysBetween(pragueDay(doneAt), debit.transaction.bookedOn) > BOOKING_DAYS;
    const surplus = isLate || room <= 0n ? debit.counted : debit.counted - room;
    if (!isLate) room -= debit.counted;
    if (surplus > 0n)
      return {
        ...debit,
        outcome: surplus === debit.counted ? "double_payment" : "wrong_amount",
        surplus: amountOf(surplus),
      };
    return { ...debit, outcome: isCovered || isAsAsked(debit) ? "paid" : "wrong_amount" };
  });
}
