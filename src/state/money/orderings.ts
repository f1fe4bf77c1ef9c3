/** A bill's places in payment orders: which debit carried each out, and which one holds the debt. */

import { pragueDay } from "../../protocol/calendar.js";
import { bareSymbol } from "../../protocol/events.js";
import { groupBy } from "../group-by.js";
import type { Bill } from "./bills.js";
import { isPastGrace } from "./bills.js";
import type { DebitMatch } from "./debits.js";
import type { BankEntry } from "./statements.js";

/** One bill as it went into one order. */
export interface OrderedItem {
  readonly orderId: number | null;
  readonly paymentId: string;
  /** Without leading zeros. Null in some orders from before it was kept. */
  readonly variableSymbol: string | null;
  readonly amount: string;
  readonly at: number;
  readonly isVoid: boolean;
}

export interface PlacedItem {
  readonly item: OrderedItem;
  /** Undefined if its bill is gone. */
  readonly billId: string | undefined;
}

export interface Ordering extends PlacedItem {
  /** The debit that carried it out, even if the money has come back since. */
  readonly debitId: string | undefined;
}

/** A bill that has taken another's place under the same symbol is paid by that one's order. */
export function placeItems(items: readonly OrderedItem[], bills: readonly Bill[]): PlacedItem[] {
  if (items.length === 0) return [];
  const ids = new Set(bills.map(({ id }) => id));
  const bySymbol = groupBy(bills, ({ newest }) => bareSymbol(newest.event.variableSymbol));
  const successorOf = ({ variableSymbol, at }: OrderedItem): Bill | undefined =>
    bySymbol
      .get(variableSymbol ?? "")
      ?.find(
        ({ first, newest }) =>
          !isPastGrace(newest.event.validUntil, at) && !isPastGrace(pragueDay(at), first.at),
      );
  return items.map((item) => ({
    item,
    billId: ids.has(item.paymentId) ? item.paymentId : successorOf(item)?.id,
  }));
}

/** Money is dated by the bank. A debit that was booked before an order's day, or known before it was made, is not that order's. */
export const mayCarryOut = ({ bookedOn, importedAt = Infinity }: BankEntry, orderedAt: number): boolean =>
  bookedOn >= pragueDay(orderedAt) && importedAt > orderedAt;

/** Each debit carries out the latest item that has its symbol and its amount. The result is oldest first. */
export function matchOrderings(placed: readonly PlacedItem[], debits: readonly DebitMatch[]): Ordering[] {
  const inOrder = placed.toSorted((a, b) => a.item.at - b.item.at);
  const carriedOut = new Map<PlacedItem, string>();
  for (const { transaction, paymentId, isMisdirected } of inOrder.length > 0 ? debits : []) {
    const fitting = inOrder.filter(
      (each) =>
        !isMisdirected &&
        !carriedOut.has(each) &&
        (each.billId === paymentId || each.item.variableSymbol === transaction.variableSymbol) &&
        each.item.amount === transaction.amount &&
        mayCarryOut(transaction, each.item.at),
    );
    const own = fitting.findLast(({ item }) => !item.isVoid) ?? fitting.at(-1);
    if (own) carriedOut.set(own, transaction.id);
  }
  return inOrder.map((each) => ({ ...each, debitId: carriedOut.get(each) }));
}

/** One live order holds a debt: the latest that it went into, until that is voided or its debit is seen. */
export function holderOf(orderings: readonly Ordering[]): Ordering | undefined {
  const latest = orderings.reduce<Ordering | undefined>(
    (last, each) => (last && last.item.at > each.item.at ? last : each),
    undefined,
  );
  return latest && !latest.item.isVoid && latest.debitId === undefined ? latest : undefined;
}
