/** Decides which request each bank debit paid. Where that is not certain, it says why and pays none. */
import { addDays, pragueDay } from "../protocol/calendar.js";
import { bareSymbol } from "../protocol/events.js";
import { type Bill, GRACE_DAYS } from "./bills.js";
import { groupBy } from "./group-by.js";

export interface BankTransaction {
  readonly id: string;
  readonly type: "debit" | "reversal";
  readonly account: string;
  readonly counterAccount: string;
  /** Without leading zeros. */
  readonly variableSymbol: string;
  readonly amount: string;
  readonly bookedOn: string;
}

export type DebitOutcome =
  | "paid"
  | "wrong_amount"
  | "double_payment"
  | "ambiguous"
  | "out_of_period"
  | "unmatched"
  | "reversed"
  | "reversal";

export interface JudgedTransaction extends BankTransaction {
  readonly outcome: DebitOutcome;
  readonly paymentId: string | null;
}

export interface DebitMatch {
  readonly transaction: BankTransaction;
  readonly outcome: DebitOutcome;
  readonly paymentId: string | null;
}

/** Each reversal undoes the latest like debit booked no later than itself. */
function findReversed(transactions: readonly BankTransaction[]): Set<BankTransaction> {
  const reversed = new Set<BankTransaction>();
  for (const reversal of transactions.filter(({ type }) => type === "reversal")) {
    const standing = transactions.filter(
      (debit) =>
        debit.type === "debit" &&
        !reversed.has(debit) &&
        debit.account === reversal.account &&
        debit.amount === reversal.amount &&
        debit.bookedOn <= reversal.bookedOn,
    );
    const undone =
      standing.findLast((debit) => debit.counterAccount === reversal.counterAccount) ?? standing.at(-1);
    if (undone) reversed.add(undone);
  }
  return reversed;
}

function judge(debit: BankTransaction, bills: readonly Bill[]): readonly [DebitOutcome, Bill?] {
  if (bills.length === 0) return ["unmatched"];
  // Symbols come back year after year. The slack before the first mail is for when that is a reminder.
  const current = bills.filter(
    ({ first, newest }) =>
      debit.bookedOn >= addDays(pragueDay(first.at), -GRACE_DAYS) &&
      debit.bookedOn <= addDays(newest.event.validUntil, GRACE_DAYS),
  );
  if (current.length === 0) return ["out_of_period"];
  const inFull = current.filter(({ newest }) => newest.event.amount === debit.amount);
  const alreadyMade = inFull.filter(({ first }) => pragueDay(first.at) <= debit.bookedOn);
  const [bill, rival] = alreadyMade.length > 0 ? alreadyMade : inFull;
  if (bill === undefined) return ["wrong_amount", current.length === 1 ? current[0] : undefined];
  return rival ? ["ambiguous"] : ["paid", bill];
}

/** `bills` must hold every request that shares a variable symbol with one of the transactions. */
export function matchDebits(transactions: readonly BankTransaction[], bills: readonly Bill[]): DebitMatch[] {
  const billsBySymbol = groupBy(bills, ({ newest }) => bareSymbol(newest.event.variableSymbol));
  const inOrder = transactions.toSorted((a, b) => (a.bookedOn + a.id < b.bookedOn + b.id ? -1 : 1));
  const paid = new Set<Bill>();
  return [...groupBy(inOrder, ({ variableSymbol }) => variableSymbol)].flatMap(([symbol, group]) => {
    const reversed = findReversed(group);
    return group.map((transaction): DebitMatch => {
      if (transaction.type === "reversal") return { transaction, outcome: "reversal", paymentId: null };
      if (reversed.has(transaction)) return { transaction, outcome: "reversed", paymentId: null };
      const [outcome, bill] = judge(transaction, billsBySymbol.get(symbol) ?? []);
      if (outcome !== "paid" || !bill) return { transaction, outcome, paymentId: bill?.id ?? null };
      const isRepeat = paid.has(bill);
      paid.add(bill);
      return { transaction, outcome: isRepeat ? "double_payment" : "paid", paymentId: bill.id };
    });
  });
}
