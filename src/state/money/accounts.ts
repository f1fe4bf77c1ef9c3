/** A debt's account: what its current bill asks, against the money under all of its symbols. */

import { amountOf, hellersOf } from "../../protocol/amounts.js";
import { daysBetween, pragueDay } from "../../protocol/calendar.js";
import type { PaymentRequest } from "../rows.js";
import { asPayment, type BillState, coveredAt, moneyIn } from "./bill-states.js";
import type { DebitMatch } from "./debits.js";
import { inBookingOrder } from "./statements.js";

/** A payment made before a weekend is booked after it, when the registrar may already have acted on it. */
const BOOKING_DAYS = 3;

export interface Account {
  /** The bill that paid the debt, with the day on which it was paid in full. */
  readonly paid: BillState | undefined;
  /** In hellers. */
  readonly due: bigint;
  /** Those whose money counts, oldest first. */
  readonly debits: readonly DebitMatch[];
}

/** Money in another currency cannot be added up, so a bill that it paid in full settles the debt. */
export function accountOf(bills: readonly BillState[], { row: { amount, currency } }: BillState): Account {
  const alike = bills.filter(({ row }) => row.currency === currency);
  const debits = alike
    .flatMap((bill) => bill.debits.filter(({ counted }) => counted > 0n))
    .sort((a, b) => inBookingOrder(a.transaction, b.transaction));
  const payments = alike.flatMap((bill) => bill.payments).sort((a, b) => a.at - b.at);
  const paidAt = coveredAt(payments, amount);
  const last =
    paidAt === undefined
      ? undefined
      : alike.find((bill) => bill.payments.some((payment) => payment === payments.at(-1)));
  const paid =
    bills.findLast((bill) => bill.paidAt !== null && bill.row.currency !== currency) ??
    (last && { ...last, paidAt: paidAt ?? null });
  return { paid, debits, due: paid ? 0n : hellersOf(amount) - moneyIn(payments) };
}

/** Why something is due although a person had marked it paid. */
export function whyReopened(bills: readonly BillState[]): PaymentRequest["reopened"] {
  const debits = bills.flatMap(({ marking }) => marking.redeemedBy);
  if (debits.some(({ returnedBy }) => returnedBy !== null)) return "returned";
  const isMarked = debits.length > 0 || bills.some(({ marking }) => marking.standing.length > 0);
  const amounts = bills.flatMap((bill) => bill.amounts.map(Number));
  return !isMarked ? null : (amounts.at(-1) ?? 0) > Math.min(...amounts) ? "raised" : "short";
}

/**
 * The outcomes of an account's debits. Money beyond the debt is a doubt, and so is a part while the rest is missing.
 * `doneAt` is when the registrar had done what the debt was for.
 */
export function classifyDebits(
  { debits }: Account,
  bills: readonly BillState[],
  newest: BillState,
  doneAt: number | null,
): DebitMatch[] {
  if (!debits.every(({ isSummed }) => isSummed)) return [];
  const isAsAsked = ({ paymentId, transaction }: DebitMatch): boolean =>
    bills.some(({ row, amounts }) => row.id === paymentId && amounts.includes(transaction.amount));
  // Of two bills for different periods either may be paid, and the registrar has acted on the one that was.
  const chosen = doneAt === null ? undefined : bills.find(({ row }) => row.id === debits[0]?.paymentId);
  const [least = 0n, most = 0n] = [newest, chosen ?? newest]
    .map(({ row }) => hellersOf(row.amount))
    .sort((a, b) => Number(a - b));
  const isCovered = moneyIn(debits.map(asPayment)) >= least;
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
