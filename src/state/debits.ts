/** Decides which request each bank debit paid. Where that is not certain, it says why and pays none. */
import { isAccount, partsOf } from "../protocol/bank-account.js";
import { addDays, pragueDay } from "../protocol/calendar.js";
import { bareSymbol } from "../protocol/events.js";
import { type Bill, GRACE_DAYS } from "./bills.js";
import { groupBy } from "./group-by.js";
import type { BankEntry } from "./statements.js";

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
  | "returned"
  | "other_currency"
  | "other_payee"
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
  readonly transaction: BankEntry;
  readonly outcome: DebitOutcome;
  readonly paymentId: string | null;
}

/** Each of `undoings` undoes the latest like entry booked no later than itself, by choice one with the same other side. */
function findUndone(entries: readonly BankEntry[], undoings: readonly BankEntry[]): Set<BankEntry> {
  const undone = new Set<BankEntry>();
  for (const { account, amount, bookedOn, counterAccount, counterBank } of undoings) {
    const standing = entries.filter(
      (entry) =>
        !undone.has(entry) &&
        entry.account === account &&
        entry.amount === amount &&
        entry.bookedOn <= bookedOn,
    );
    const withSameSide = standing.filter((entry) => entry.counterAccount === counterAccount);
    const entry =
      withSameSide.findLast((candidate) => candidate.counterBank === counterBank) ??
      withSameSide.at(-1) ??
      standing.at(-1);
    if (entry) undone.add(entry);
  }
  return undone;
}

export interface Payees {
  /** The registrar's accounts, as IBANs. */
  readonly current: readonly string[];
  /** Those that it once had, each with the last day on which it did. */
  readonly former: Readonly<Record<string, string>>;
}

/** Without a Czech or Slovak account to go by, where a debit went is not checked. */
export const isPayeeChecked = (accounts: readonly string[] = []): boolean => accounts.some(partsOf);

/** Why the money of a debit did not reach the registrar, whatever its amount. */
function findMishap(
  { currency, counterAccount, counterBank, bookedOn }: BankEntry,
  bills: readonly Bill[],
  { current, former }: Payees,
): DebitOutcome | undefined {
  if (currency !== null && !bills.some(({ newest }) => newest.currency === currency)) return "other_currency";
  if (counterBank === null || !isPayeeChecked(current)) return undefined;
  const accounts = Object.entries(former).flatMap(([iban, lastDay]) => (bookedOn <= lastDay ? iban : []));
  return [...current, ...accounts].some((iban) => isAccount(iban, counterAccount, counterBank))
    ? undefined
    : "other_payee";
}

function judge(debit: BankEntry, bills: readonly Bill[]): readonly [DebitOutcome, Bill?] {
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
  // A credit bill that was repeated with a later date is the same debt, and its newest form stands for it.
  const rivals = alreadyMade.length > 0 ? alreadyMade : inFull;
  const isRepeated = rivals.every(
    ({ newest }) => newest.event.credit !== null && newest.event.credit === bill.newest.event.credit,
  );
  return !rival || isRepeated ? ["paid", rivals.at(-1)] : ["ambiguous"];
}

/** `bills` must hold every request that shares a variable symbol with one of the transactions. */
export function matchDebits(
  entries: readonly BankEntry[],
  bills: readonly Bill[],
  payees: Payees = { current: [], former: {} },
): DebitMatch[] {
  const billsBySymbol = groupBy(bills, ({ newest }) => bareSymbol(newest.event.variableSymbol));
  const inOrder = entries.toSorted((a, b) => (a.bookedOn + a.id < b.bookedOn + b.id ? -1 : 1));
  const paid = new Set<Bill>();
  return [...groupBy(inOrder, ({ variableSymbol }) => variableSymbol)].flatMap(([symbol, group]) => {
    const ofType = (...types: BankEntry["type"][]): BankEntry[] =>
      group.filter(({ type }) => types.includes(type));
    const reversed = new Set([
      ...findUndone(ofType("debit"), ofType("reversal")),
      ...findUndone(ofType("credit"), ofType("credit_reversal")),
    ]);
    const standing = (type: BankEntry["type"]): BankEntry[] =>
      ofType(type).filter((entry) => !reversed.has(entry));
    const returned = findUndone(standing("debit"), standing("credit"));
    const candidates = billsBySymbol.get(symbol) ?? [];
    return ofType("debit", "reversal").map((transaction): DebitMatch => {
      if (transaction.type === "reversal") return { transaction, outcome: "reversal", paymentId: null };
      if (reversed.has(transaction)) return { transaction, outcome: "reversed", paymentId: null };
      const [fit, bill] = judge(transaction, candidates);
      const mishap = returned.has(transaction) ? "returned" : findMishap(transaction, candidates, payees);
      const outcome = fit === "unmatched" || fit === "out_of_period" ? fit : (mishap ?? fit);
      if (outcome !== "paid" || !bill) return { transaction, outcome, paymentId: bill?.id ?? null };
      const isRepeat = paid.has(bill);
      paid.add(bill);
      return { transaction, outcome: isRepeat ? "double_payment" : "paid", paymentId: bill.id };
    });
  });
}

export type Imported = JudgedTransaction & { readonly isNew: boolean };
