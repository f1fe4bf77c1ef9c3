/** Decides which bill each bank debit was meant for, and whether its money counts. `accounts.ts` adds that money up. */

import { hellersOf } from "../../protocol/amounts.js";
import { isAccount, partsOf } from "../../protocol/bank-account.js";
import { addDays, pragueDay } from "../../protocol/calendar.js";
import { bareSymbol } from "../../protocol/events.js";
import { remembering } from "../../text/remembering.js";
import { groupBy } from "../group-by.js";
import { type Bill, GRACE_DAYS } from "./bills.js";
import { findReturns } from "./returns.js";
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
  readonly domain: string | null;
  /** How much of it went beyond the debt. */
  readonly surplus: string | null;
}

export interface DebitMatch extends Pick<JudgedTransaction, "outcome" | "paymentId" | "surplus"> {
  readonly transaction: BankEntry;
  /** What it adds to its debt's account, in hellers. */
  readonly counted: bigint;
  /** False where nothing shows that it went to the registrar. Then only a bill's exact amount counts, and only once. */
  readonly isSummed: boolean;
  /** Some of its money, or all, has come back. */
  readonly hasComeBack: boolean;
}

export interface Payees {
  /** The registrar's accounts, as IBANs. */
  readonly current: readonly string[];
  /** Those that it once had, each with the last day on which it did. */
  readonly former: Readonly<Record<string, string>>;
}

/** Without a Czech or Slovak account to go by, where a debit went is not checked. */
export const isPayeeChecked = (accounts: readonly string[] = []): boolean => accounts.some(partsOf);

/** Null where the settings or the entry do not tell. */
function isRegistrars(
  { counterAccount, counterBank, bookedOn }: BankEntry,
  { current, former }: Payees,
): boolean | null {
  if (counterBank === null || !isPayeeChecked(current)) return null;
  const accounts = Object.entries(former).flatMap(([iban, lastDay]) => (bookedOn <= lastDay ? iban : []));
  return [...current, ...accounts].some((iban) => isAccount(iban, counterAccount, counterBank));
}

/** Why the money of a debit did not reach the registrar, whatever its amount. */
function findMishap(
  debit: BankEntry,
  currencies: ReadonlySet<string>,
  payees: Payees,
): DebitOutcome | undefined {
  if (debit.currency !== null && !currencies.has(debit.currency)) return "other_currency";
  return isRegistrars(debit, payees) === false ? "other_payee" : undefined;
}

type Fit = readonly [DebitOutcome, (Bill | undefined)?];

const preferring = <Item>(items: readonly Item[], isBetter: (item: Item) => boolean): readonly Item[] =>
  items.some(isBetter) ? items.filter(isBetter) : items;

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
    const madeBy = (some: typeof current): Bill[] =>
      preferring(some, ({ madeOn }) => madeOn <= day).map(({ bill }) => bill);
    const [, likeliest] = chooseAmong(
      preferring(madeBy(current), ({ newest }) => newest.event.validUntil >= day),
    );
    return remembering((amount): Fit => {
      const inFull = byAmount.get(amount);
      return inFull ? chooseAmong(madeBy(inFull)) : ["wrong_amount", likeliest];
    });
  });
  return ({ bookedOn, amount }) => onDay(bookedOn)(amount);
}

/** A credit bill that was repeated with a later date is the same debt, and its newest form stands for it. */
function chooseAmong(rivals: readonly Bill[]): Fit {
  const { kind, credit } = rivals[0]?.newest.event ?? {};
  const isRepeated = kind === "CREDIT" && rivals.every(({ newest }) => newest.event.credit === credit);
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
  const isSummed = isPayeeChecked(payees.current);
  return [...groupBy(inOrder, ({ variableSymbol }) => variableSymbol)].flatMap(([symbol, group]) => {
    const { reversed, returned } = findReturns(group, (entry) => isRegistrars(entry, payees) === true);
    const candidates = billsBySymbol.get(symbol) ?? [];
    const judge = judgeBy(candidates);
    const currencies = new Set(candidates.map(({ newest }) => newest.currency));

    function match(transaction: BankEntry): DebitMatch {
      const hasComeBack = reversed.has(transaction) || returned.has(transaction);
      const idle = { transaction, paymentId: null, surplus: null, counted: 0n, isSummed, hasComeBack };
      if (transaction.type === "reversal") return { ...idle, outcome: "reversal" };
      if (reversed.has(transaction)) return { ...idle, outcome: "reversed" };
      const [fit, bill] = judge(transaction);
      if (fit === "unmatched" || fit === "out_of_period") return { ...idle, outcome: fit };
      const left = hellersOf(transaction.amount) - (returned.get(transaction) ?? 0n);
      const mishap = hasComeBack && left === 0n ? "returned" : findMishap(transaction, currencies, payees);
      const meant = { ...idle, outcome: mishap ?? fit, paymentId: bill?.id ?? null };
      if (mishap || !bill) return meant;
      if (fit === "wrong_amount") {
        const isAlike = (transaction.currency ?? "CZK") === bill.newest.currency;
        return isAlike && isRegistrars(transaction, payees) ? { ...meant, counted: left } : meant;
      }
      const isRepeat = paid.has(bill);
      paid.add(bill);
      return isRepeat
        ? { ...meant, outcome: "double_payment", counted: isSummed ? left : 0n }
        : { ...meant, counted: left };
    }
    return group.filter(({ type }) => type === "debit" || type === "reversal").map(match);
  });
}
