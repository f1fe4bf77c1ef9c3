/** Warnings about orders, for commands, pages and the API alike. */
import type { CheckedOrder, ItemChange, OrderedBill } from "../state/money/orders.js";
import { billTitle } from "./describe.js";
import type { Words } from "./words.js";

export const describeChange = (code: ItemChange, { bank }: Words): string =>
  ({ ...bank.obstacles, ...bank.changes })[code];

/** Why an order's file should not be signed as it is. Null if it may be. */
export function warningAbout(
  { status, count, unpaid, changes }: CheckedOrder,
  { bank }: Words,
): string | null {
  if (status === "void") return bank.isVoid;
  if (changes.length === 0) return null;
  const fault = unpaid < count ? bank.wouldPayTwice(count - unpaid) : bank.hasChanged(changes.length);
  return status === "made" ? `${fault} ${bank.voidAdvice}` : fault;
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
