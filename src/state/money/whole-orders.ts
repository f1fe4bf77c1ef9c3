/** Debits that no bill's symbol explains. One may be a whole order, which some banks book as one sum. */

import { sumOf } from "../../protocol/amounts.js";
import { daysBetween, pragueDay } from "../../protocol/calendar.js";
import { bareSymbol } from "../../protocol/events.js";
import { groupBy } from "../group-by.js";
import { type DebitMatch, isRegistrars, type Payees } from "./debits.js";
import { mayCarryOut } from "./orderings.js";
import type { ItemState, StoredOrder } from "./orders.js";
import { isInLaterOrder, isSettled, summariseOrder } from "./orders.js";
import { findReturns } from "./returns.js";
import { type BankEntry, inBookingOrder, NO_SYMBOL } from "./statements.js";

export const WHOLE_ORDER_DAYS = 7;
/** A bill's first stored mail may be a reminder, so a payment may be this much older. */
const BEFORE_BILL_DAYS = 14;

export interface TimedOrder extends StoredOrder {
  /** When a person voided it. */
  readonly voidedAt: number | null;
  /** The bank has booked its bills one by one. */
  readonly isDebitedByItems: boolean;
}

/** One bill's share of an entry, which counts as if the bank had booked it under that bill's symbol. */
export interface Share extends BankEntry {
  readonly entryId: string;
  readonly orderId: number;
}

/** As it was made, and as it is written again without the bills that later orders have taken. */
const versionsOf = ({ items }: StoredOrder): (readonly ItemState[])[] => [
  items,
  items.filter((item) => !isInLaterOrder(item)),
];

export const totalsOf = (order: StoredOrder): string[] => [
  ...new Set(versionsOf(order).map((items) => sumOf(items.map(({ amount }) => amount)))),
];

/** The items that the debit has the total of, if it was booked within a week of the order. */
function itemsPaidBy(debit: BankEntry, order: StoredOrder): readonly ItemState[] | undefined {
  const madeAt = Date.parse(order.madeAt);
  const isInTime =
    mayCarryOut(debit, madeAt) && daysBetween(pragueDay(madeAt), debit.bookedOn) <= WHOLE_ORDER_DAYS;
  return isInTime
    ? versionsOf(order).find((items) => sumOf(items.map(({ amount }) => amount)) === debit.amount)
    : undefined;
}

const contentOf = (items: readonly ItemState[]): string =>
  items
    .map(({ kind, domain, credit, amount }) => [kind, domain, credit, amount].join())
    .sort()
    .join();

const mayBeRegistrars = (entry: BankEntry, payees: Payees): boolean =>
  isRegistrars(entry, payees) !== false && (entry.currency ?? "CZK") === "CZK";

/**
 * Shares out each debit that has the total of exactly one live order, and the return or reversal of such a debit.
 * `known` are the symbols of bills: a debit under one is that bill's, unless the bill is one of several in the order.
 */
export function splitAmongBills(
  entries: readonly BankEntry[],
  orders: readonly TimedOrder[],
  known: ReadonlySet<string>,
  payees: Payees,
): Share[] {
  const paidWhole = new Set<TimedOrder>();

  function orderOf(debit: BankEntry): readonly [TimedOrder, readonly ItemState[]] | undefined {
    const fitting = orders.flatMap((order) => {
      const items = itemsPaidBy(debit, order);
      const isOwn = items?.some(({ variableSymbol }) => bareSymbol(variableSymbol) === debit.variableSymbol);
      // No bank gives one payment another symbol, and most bills ask the same.
      const symbolFits = items?.[1]
        ? isOwn || !known.has(debit.variableSymbol)
        : debit.variableSymbol === NO_SYMBOL;
      // Voiding an order does not take away the debit that it was known to have.
      const isVoid = (order.voidedAt ?? Infinity) < (debit.importedAt ?? 0);
      return items && !isVoid && symbolFits ? [[order, items] as const] : [];
    });
    const waiting = fitting.filter(([order]) => !paidWhole.has(order) && !order.isDebitedByItems);
    const live = waiting.filter(([order]) => summariseOrder(order).status !== "void");
    // Where no order waits for it, one was signed twice. That takes the registrar's account to believe.
    const likeliest =
      [live, waiting, isRegistrars(debit, payees) ? fitting : []].find((some) => some.length > 0) ?? [];
    // Orders that repeat each other pay the same debts, whichever was signed.
    return new Set(likeliest.map(([, items]) => contentOf(items))).size === 1 ? likeliest[0] : undefined;
  }

  const shares: Share[] = [];
  const sorted = entries.toSorted(inBookingOrder);
  const returns = new Map(
    [...groupBy(sorted, ({ variableSymbol }) => variableSymbol)].map(([symbol, group]) => [
      symbol,
      findReturns(group, () => false),
    ]),
  );
  for (const debit of sorted.filter((entry) => entry.type === "debit" && mayBeRegistrars(entry, payees))) {
    const [order, items] = orderOf(debit) ?? [];
    if (!order || !items) continue;
    paidWhole.add(order);
    const { reversed, returned } = returns.get(debit.variableSymbol) ?? {};
    for (const entry of [debit, reversed?.get(debit) ?? returned?.get(debit)?.by ?? []].flat())
      for (const { id, variableSymbol, amount } of items)
        shares.push({
          ...entry,
          id: `${entry.id}.${id}`,
          entryId: entry.id,
          orderId: order.id,
          variableSymbol: bareSymbol(variableSymbol),
          amount,
          isShare: true,
        });
  }
  return shares;
}

type Verdict = Pick<DebitMatch, "outcome" | "surplus" | "isInDoubt" | "returnedBy">;

/** What became of a whole debit, from what became of its shares. */
export function joinShares(shares: readonly [Verdict, ...Verdict[]]): Verdict {
  const [{ outcome }] = shares;
  const surplus = sumOf(shares.map((share) => share.surplus));
  const doubtful = shares.find(({ isInDoubt }) => isInDoubt);
  const isAlike = shares.every((share) => share.outcome === outcome);
  return {
    outcome: isAlike ? outcome : surplus === "0.00" ? (doubtful?.outcome ?? "paid") : "wrong_amount",
    surplus: surplus === "0.00" ? null : surplus,
    isInDoubt: doubtful !== undefined,
    returnedBy: shares.find(({ returnedBy }) => returnedBy)?.returnedBy?.split(".")[0] ?? null,
  };
}

export interface DueAmount {
  readonly amount: string;
  /** The day of the first bill that has this much due. */
  readonly since: string;
}

/** Whether a debit that pays nothing may have been meant to: it has the total of an order, or equals what is due of a bill. */
export function isSuspicious(
  debit: BankEntry,
  orders: readonly StoredOrder[],
  dues: readonly DueAmount[],
  payees: Payees,
): boolean {
  const isOrdersTotal = (order: StoredOrder): boolean =>
    itemsPaidBy(debit, order)?.some(({ change }) => !isSettled(change)) ?? false;
  const isDue = ({ amount, since }: DueAmount): boolean =>
    amount === debit.amount && daysBetween(debit.bookedOn, since) <= BEFORE_BILL_DAYS;
  return (
    (mayBeRegistrars(debit, payees) && orders.some(isOrdersTotal)) ||
    (isRegistrars(debit, payees) === true && dues.some(isDue))
  );
}

/** Most entries without a symbol are card payments and the like, which are none of Domainpost's business. */
export const isWorthKeeping = (entry: BankEntry, totals: ReadonlySet<string>, payees: Payees): boolean =>
  entry.variableSymbol !== NO_SYMBOL ||
  isRegistrars(entry, payees) === true ||
  (totals.has(entry.amount) && (entry.type !== "debit" || mayBeRegistrars(entry, payees)));
