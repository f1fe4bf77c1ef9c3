/** Decides which request each bank debit paid. Where that is not certain, it says why and pays none. */
import { isAccount, partsOf } from "../protocol/bank-account.js";
import { addDays, pragueDay } from "../protocol/calendar.js";
import { bareSymbol } from "../protocol/events.js";
import { remembering } from "../text/remembering.js";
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

/**
 * Each of `undoings` undoes the latest like entry booked no later than itself, by choice one with the same other side.
 * Both lists are oldest first.
 */
function findUndone(entries: readonly BankEntry[], undoings: readonly BankEntry[]): Set<BankEntry> {
  const undone = new Set<BankEntry>();
  const stacks = new Map<string, BankEntry[]>();
  function stacksFor({ account, amount, counterAccount, counterBank }: BankEntry): BankEntry[][] {
    return [`${counterAccount}|${counterBank}`, counterAccount, ""].map((side, closeness) => {
      const key = `${closeness}|${account}|${amount}|${side}`;
      const stack = stacks.get(key) ?? [];
      stacks.set(key, stack);
      return stack;
    });
  }
  const later = entries.toReversed();
  for (const undoing of undoings) {
    for (let next = later.at(-1); next && next.bookedOn <= undoing.bookedOn; later.pop(), next = later.at(-1))
      for (const stack of stacksFor(next)) stack.push(next);
    for (const stack of stacksFor(undoing)) {
      let entry = stack.pop();
      while (entry && undone.has(entry)) entry = stack.pop();
      if (entry && undone.add(entry)) break;
    }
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
  currencies: ReadonlySet<string>,
  { current, former }: Payees,
): DebitOutcome | undefined {
  if (currency !== null && !currencies.has(currency)) return "other_currency";
  if (counterBank === null || !isPayeeChecked(current)) return undefined;
  const accounts = Object.entries(former).flatMap(([iban, lastDay]) => (bookedOn <= lastDay ? iban : []));
  return [...current, ...accounts].some((iban) => isAccount(iban, counterAccount, counterBank))
    ? undefined
    : "other_payee";
}

type Fit = readonly [DebitOutcome, Bill?];

/** Judges debits against the bills of one symbol. A credit symbol may have thousands of both, so nothing is worked out twice. */
function judgeBy(bills: readonly Bill[]): (debit: BankEntry) => Fit {
  // Symbols come back year after year. The slack before the first mail is for when that is a reminder.
  const periods = bills.map((bill) => {
    const madeOn = pragueDay(bill.first.at);
    return {
      bill,
      madeOn,
      from: addDays(madeOn, -GRACE_DAYS),
      to: addDays(bill.newest.event.validUntil, GRACE_DAYS),
    };
  });
  const onDay = remembering((day): ((amount: string) => Fit) => {
    const current = periods.filter(({ from, to }) => day >= from && day <= to);
    if (current.length === 0) return () => [bills.length === 0 ? "unmatched" : "out_of_period"];
    const byAmount = groupBy(current, ({ bill }) => bill.newest.event.amount);
    return remembering((amount): Fit => {
      const inFull = byAmount.get(amount);
      if (!inFull) return ["wrong_amount", current.length === 1 ? current[0]?.bill : undefined];
      const alreadyMade = inFull.filter(({ madeOn }) => madeOn <= day);
      return chooseAmong((alreadyMade.length > 0 ? alreadyMade : inFull).map(({ bill }) => bill));
    });
  });
  return ({ bookedOn, amount }) => onDay(bookedOn)(amount);
}

/** A credit bill that was repeated with a later date is the same debt, and its newest form stands for it. */
function chooseAmong(rivals: readonly Bill[]): Fit {
  const credit = rivals[0]?.newest.event.credit;
  const isRepeated = credit !== null && rivals.every(({ newest }) => newest.event.credit === credit);
  return rivals.length === 1 || isRepeated ? ["paid", rivals.at(-1)] : ["ambiguous"];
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
    const [judge, currencies] = [
      judgeBy(candidates),
      new Set(candidates.map(({ newest }) => newest.currency)),
    ];
    return ofType("debit", "reversal").map((transaction): DebitMatch => {
      if (transaction.type === "reversal") return { transaction, outcome: "reversal", paymentId: null };
      if (reversed.has(transaction)) return { transaction, outcome: "reversed", paymentId: null };
      const [fit, bill] = judge(transaction);
      const mishap = returned.has(transaction) ? "returned" : findMishap(transaction, currencies, payees);
      const outcome = fit === "unmatched" || fit === "out_of_period" ? fit : (mishap ?? fit);
      if (outcome !== "paid" || !bill) return { transaction, outcome, paymentId: bill?.id ?? null };
      const isRepeat = paid.has(bill);
      paid.add(bill);
      return { transaction, outcome: isRepeat ? "double_payment" : "paid", paymentId: bill.id };
    });
  });
}

export type Imported = JudgedTransaction & { readonly isNew: boolean };
