/** Decides which bill each bank debit was meant for, and whether its money counts. `accounts.ts` adds that money up. */

import { hellersOf } from "../../protocol/amounts.js";
import { isAccount, namesAccount, partsOf } from "../../protocol/bank-account.js";
import { addDays, pragueDay } from "../../protocol/calendar.js";
import { bareSymbol } from "../../protocol/events.js";
import { memoize } from "../../text/memoize.js";
import { groupBy } from "../group-by.js";
import { type Bill, GRACE_DAYS } from "./bills.js";
import { findReturns } from "./returns.js";
import type { BankEntry } from "./statements.js";
import { inBookingOrder, NO_SYMBOL, otherAccountOf } from "./statements.js";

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

export interface MatchedTransaction extends BankTransaction {
  readonly outcome: DebitOutcome;
  readonly paymentId: string | null;
  readonly domain: string | null;
  /** How much of it went beyond the debt. */
  readonly surplus: string | null;
  /** The amount of the debt that it was meant for, and what is still due of that. */
  readonly asked?: string | null;
  readonly missing?: string | null;
  readonly currency?: string | null;
  /** The order that it paid as a whole. */
  readonly orderId?: number | null;
}

export interface DebitMatch
  extends Pick<MatchedTransaction, "outcome" | "paymentId" | "surplus" | "asked" | "missing"> {
  readonly transaction: BankEntry;
  /** What is left of it after returns and reversals, in hellers. */
  readonly net: bigint;
  /** What it adds to its debt's account. */
  readonly counted: bigint;
  /** False where nothing shows that it went to the registrar. Then only a bill's exact amount counts, and only once. */
  readonly isSummed: boolean;
  /** It went to another account, or in another currency. */
  readonly isMisdirected: boolean;
  /** The id of the credit or reversal that brought some of it back, or all. */
  readonly returnedBy: string | null;
  readonly isInDoubt: boolean;
  /** No bill has its symbol, and it may have gone to the registrar. `whole-orders.ts` goes on from there. */
  readonly isLoose: boolean;
}

/** A return or a reversal is a doubt too, but only while it leaves something due. */
export const isDoubtful = (outcome: DebitOutcome): boolean =>
  !["paid", "unmatched", "returned", "reversed", "reversal"].includes(outcome);

export interface Payees {
  /** The registrar's accounts, as IBANs. */
  readonly current: readonly string[];
  /** Those that it once had, each with the last day on which it did. */
  readonly former: Readonly<Record<string, string>>;
}

/** Without a Czech or Slovak account to go by, where a debit went is not checked. */
export const isPayeeChecked = (accounts: readonly string[] = []): boolean => accounts.some(partsOf);

/** Whether the entry's other account is the registrar's. Null where the settings or the entry do not tell. */
export function isRegistrars(entry: BankEntry, { current, former }: Payees): boolean | null {
  if (entry.isShare) return true;
  if (entry.counterBank === null || !namesAccount(entry.counterAccount) || !isPayeeChecked(current))
    return null;
  const accounts = Object.entries(former).flatMap(([iban, lastDay]) =>
    entry.bookedOn <= lastDay ? iban : [],
  );
  return [...current, ...accounts].some((iban) => isAccount(iban, otherAccountOf(entry)));
}

/** Why the money of a debit did not reach the registrar, whatever its amount. */
function whyMisdirected(
  debit: BankEntry,
  currencies: ReadonlySet<string>,
  payees: Payees,
): DebitOutcome | undefined {
  if (debit.currency !== null && !currencies.has(debit.currency)) return "other_currency";
  return isRegistrars(debit, payees) === false ? "other_payee" : undefined;
}

/** With the bills that it may be for. Of several, it is for the last. */
type Fit = readonly [DebitOutcome, (readonly Bill[])?];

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
  const byAmount = groupBy(
    periods.flatMap((period) => [...new Set(period.bill.amounts)].map((amount) => ({ ...period, amount }))),
    ({ amount }) => amount,
  );
  const onDay = memoize((day): ((amount: string) => Fit) => {
    const isCurrent = ({ from, to }: { from: string; to: string }): boolean => day >= from && day <= to;
    const current = periods.filter(isCurrent);
    if (current.length === 0) return () => [bills.length === 0 ? "unmatched" : "out_of_period"];
    const madeBy = (some: Readonly<typeof current>): Bill[] =>
      preferring(some, ({ madeOn }) => madeOn <= day).map(({ bill }) => bill);
    const [, likeliest] = chooseAmong(
      preferring(madeBy(current), ({ newest }) => newest.event.validUntil >= day),
    );
    return memoize((amount): Fit => {
      const asking = (byAmount.get(amount) ?? []).filter(isCurrent);
      const inFull = preferring(asking, ({ bill }) => bill.newest.event.amount === amount);
      return inFull.length > 0 ? chooseAmong(madeBy(inFull)) : ["wrong_amount", likeliest];
    });
  });
  return ({ bookedOn, amount }) => onDay(bookedOn)(amount);
}

/** A credit bill that was repeated with a later date is the same debt, and its newest form stands for it. */
function chooseAmong(rivals: readonly Bill[]): Fit {
  const { kind, credit } = rivals[0]?.newest.event ?? {};
  const isRepeated = kind === "CREDIT" && rivals.every(({ newest }) => newest.event.credit === credit);
  return rivals.length === 1 || isRepeated ? ["paid", rivals] : ["ambiguous"];
}

/**
 * `bills` must hold every request that shares a variable symbol with one of the transactions. Of the `accepted` ones a
 * person has said that they are owed, so a second debit of credit is for another of them, and no double payment.
 */
export function matchDebits(
  entries: readonly BankEntry[],
  bills: readonly Bill[],
  accepted: ReadonlySet<Bill>,
  payees: Payees = { current: [], former: {} },
): DebitMatch[] {
  const billsBySymbol = groupBy(bills, ({ newest }) => bareSymbol(newest.event.variableSymbol));
  const paid = new Map<Bill, bigint>();
  const isOpen = (bill: Bill): boolean => (paid.get(bill) ?? 0n) < hellersOf(bill.newest.event.amount);

  return [...groupBy(entries.toSorted(inBookingOrder), ({ variableSymbol }) => variableSymbol)].flatMap(
    ([symbol, group]) => {
      // Without a symbol, nothing ties a part of a sum to the debit that it came from.
      const { reversed, returned } = findReturns(
        group,
        (entry) => symbol !== NO_SYMBOL && isRegistrars(entry, payees) === true,
      );
      const candidates = (symbol !== NO_SYMBOL && billsBySymbol.get(symbol)) || [];
      const judge = judgeBy(candidates);
      const isAnyAccepted = candidates.some((bill) => accepted.has(bill));
      const currencies = new Set(candidates.map(({ newest }) => newest.currency));

      function match(transaction: BankEntry): DebitMatch {
        const [reversal, back] = [reversed.get(transaction), returned.get(transaction)];
        const net = reversal ? 0n : hellersOf(transaction.amount) - (back?.hellers ?? 0n);
        const matchWith = (outcome: DebitOutcome, more?: Partial<DebitMatch>): DebitMatch => ({
          transaction,
          outcome,
          paymentId: null,
          surplus: null,
          asked: null,
          missing: null,
          net,
          counted: 0n,
          isSummed: transaction.isShare || isPayeeChecked(payees.current),
          isMisdirected: false,
          returnedBy: (reversal ?? back?.by)?.id ?? null,
          isInDoubt: isDoubtful(outcome),
          isLoose: false,
          ...more,
        });
        if (transaction.type === "reversal") return matchWith("reversal");

        const [fit, rivals = []] = judge(transaction);
        if (fit === "unmatched")
          return matchWith(reversal ? "reversed" : fit, {
            isLoose: isRegistrars(transaction, payees) !== false,
          });
        if (fit === "out_of_period") return matchWith(reversal ? "reversed" : fit);
        const bill =
          (isAnyAccepted && rivals.some((rival) => accepted.has(rival)) && rivals.findLast(isOpen)) ||
          rivals.at(-1);
        const misdirected = whyMisdirected(transaction, currencies, payees);
        const meant = { paymentId: bill?.id ?? null, isMisdirected: misdirected !== undefined };
        const undone = reversal ? "reversed" : back && net === 0n ? "returned" : undefined;
        if (undone || misdirected || !bill) return matchWith(undone ?? misdirected ?? fit, meant);

        const isRepeat = fit === "paid" && !isOpen(bill);
        const isSure =
          (transaction.currency ?? "CZK") === bill.newest.currency && isRegistrars(transaction, payees);
        const counts = fit === "paid" ? !isRepeat || isPayeeChecked(payees.current) || isSure : isSure;
        if (counts) paid.set(bill, (paid.get(bill) ?? 0n) + net);
        return matchWith(isRepeat ? "double_payment" : fit, { ...meant, counted: counts ? net : 0n });
      }

      return group.filter(({ type }) => type === "debit" || type === "reversal").map(match);
    },
  );
}
