/** Warnings about orders, for commands, pages and the API alike. */

import type { ItemChange, OrderedBill, PastOrder } from "../state/money/orders.js";
import { isSettled } from "../state/money/orders.js";
import { billTitle } from "./describe.js";
import type { Words } from "./words.js";

export const describeChange = (code: ItemChange, { bank }: Words): string =>
  ({ ...bank.obstacles, ...bank.changes })[code];

export function faultOfOrder({ changes }: PastOrder, { bank }: Words): string {
  const twice = changes.filter(({ code }) => isSettled(code)).length;
  return twice > 0 ? bank.wouldPayTwice(twice) : bank.hasChanged(changes.length);
}

/** Why an order's file should not be signed as it is. Null if it may be. */
export function warningAbout(order: PastOrder, words: Words): string | null {
  if (order.status === "void") return words.bank.isVoid;
  if (order.changes.length === 0) return null;
  return order.status === "made"
    ? `${faultOfOrder(order, words)} ${words.bank.voidAdvice}`
    : faultOfOrder(order, words);
}

export const warnOfOrder = (bill: OrderedBill, words: Words): string =>
  words.bank.inOrder(billTitle(bill, words), bill.orderId ?? 0);

/** For a bill whose mail is to be held again. */
export const warnOfStake = (bill: OrderedBill, words: Words): string =>
  bill.paidOn === null
    ? words.bank.orderedAtStake(billTitle(bill, words), bill.orderId ?? 0)
    : words.bank.paidAtStake(billTitle(bill, words));

/** For a bill that a person takes back. Null if no money is at stake. */
export function warnOfRemoval(bill: OrderedBill, words: Words): string | null {
  if (bill.paidOn !== null) return words.proposals.removedThoughPaid;
  return bill.orderId === null ? null : warnOfOrder(bill, words);
}
