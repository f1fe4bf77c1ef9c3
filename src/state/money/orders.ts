import { hellersOf, sumOf } from "../../protocol/amounts.js";
import { dueOf, type NotPayable, type PaymentRequest, type PaymentStatus } from "../rows.js";
import { asPayment, moneyIn } from "./bill-states.js";
import type { DecidedBill, DecidedDebt } from "./debts.js";
import type { Ordering } from "./orderings.js";

/** Why a bill is left out of an order. */
export type Obstacle =
  Exclude<PaymentStatus, "open"> | NotPayable | "other_currency" | "odd_amount" | "order_full";

/** Why a bill is not to be paid, in any way. Null if it is. */
export function whyNotPayable({ status, notPayable }: PaymentRequest): Obstacle | null {
  return status === "open" ? (notPayable ?? null) : status;
}

/** What Domainpost has only concluded, a person may overrule. */
export function mayAccept(bill: PaymentRequest, today: string): boolean {
  const obstacle = whyNotPayable(bill);
  return (
    obstacle === "amount_changed" ||
    obstacle === "renewed" ||
    obstacle === "not_ours" ||
    obstacle === "from_credit" ||
    (Boolean(bill.replacedBy) && bill.validUntil >= today) ||
    (obstacle === "paid_otherwise" && bill.kind === "CREDIT")
  );
}

/** With `again`, a person says that the earlier order was never carried out. */
export function obstacleTo(bill: PaymentRequest, again: boolean): Obstacle | null {
  const obstacle = whyNotPayable(bill);
  if (obstacle && !(again && obstacle === "ordered")) return obstacle;
  if (bill.currency !== "CZK") return "other_currency";
  return /^0\.00$|^\d{11}/.test(dueOf(bill)) ? "odd_amount" : null;
}

export type OrderItem = Pick<PaymentRequest, "kind" | "domain" | "credit" | "variableSymbol" | "amount">;

export const ORDER_STATUSES = ["made", "debited", "void"] as const;

export type OrderStatus = (typeof ORDER_STATUSES)[number];

/**
 * Why an item would not go into an order as it did. `marked`: a person has marked it paid since, perhaps on signing.
 * `due_again`: it was carried out, and is in a later order since, as after a return.
 */
export type ItemChange =
  Obstacle | "removed" | "other_amount" | "ordered_since" | "carried_out" | "due_again" | "marked";

export const isInLaterOrder = ({ change }: ItemState): boolean =>
  change === "ordered_since" || change === "due_again";

/** What has become of an ordered item. Null while its order holds the debt as it was. */
export function changeOf(
  { item, debitId }: Ordering,
  bill: DecidedBill,
  debt: DecidedDebt | undefined,
): ItemChange | null {
  const orderings = (debt?.allBills ?? [bill]).flatMap((each) => each.orderings);
  const isOrderedSince = orderings.some((later) => later.item.at > item.at);
  if (debitId !== undefined) return isOrderedSince ? "due_again" : "carried_out";
  if (isOrderedSince) return "ordered_since";
  if (debt && moneyIn(debt.debits.map(asPayment)) >= hellersOf(debt.newest.row.amount)) return "paid";
  if (debt?.hasEnded) return "fulfilled";
  if (debt?.paid) return "marked";
  const obstacle = whyNotPayable({ ...bill.row, notPayable: bill.payability.notPayable });
  if (obstacle !== null && obstacle !== "ordered") return obstacle;
  return bill.payability.amountDue === item.amount ? null : "other_amount";
}

export interface ItemState extends OrderItem {
  readonly id: string;
  readonly change: ItemChange | null;
}

export interface StoredOrder {
  readonly id: number;
  readonly madeAt: string;
  readonly madeBy: string;
  readonly isVoided: boolean;
  /** As they went into the file. */
  readonly items: readonly ItemState[];
}

export interface PastOrder extends Pick<StoredOrder, "id" | "madeAt" | "madeBy"> {
  readonly status: OrderStatus;
  /** These three are without the bills that later orders have taken. */
  readonly count: number;
  readonly total: string;
  readonly items: readonly Omit<ItemState, "change">[];
  /** How many of its bills nothing has paid or settled yet, and how many its own debits have. */
  readonly unpaid: number;
  readonly debited: number;
  /** Signing its file now would pay wrongly, and nothing shows that it was signed in time. */
  readonly outdated: boolean;
  readonly changes: readonly {
    readonly id: string;
    readonly domain: string | null;
    readonly code: ItemChange;
  }[];
}

/** These also follow from signing an order whose statement has not come yet. */
const SIGNS_OF_SIGNING: readonly (ItemChange | null)[] = [
  "fulfilled",
  "renewed",
  "marked",
  "carried_out",
  "due_again",
];

export const isSettled = (change: ItemChange | null): boolean =>
  SIGNS_OF_SIGNING.includes(change) || change === "paid" || change === "paid_otherwise";

function isOutdated(changes: readonly (ItemChange | null)[]): boolean {
  const has = (...codes: (ItemChange | null)[]): boolean => changes.some((change) => codes.includes(change));
  // Reports come one by one, so a renewal is no reason to worry about the bills that still wait for theirs.
  if (has(null) && has("marked", "carried_out", "due_again")) return true;
  if (has("paid")) return true;
  const isSigned = !has(null) && has("fulfilled", "renewed");
  return !isSigned && changes.some((change) => change !== null && !SIGNS_OF_SIGNING.includes(change));
}

/** A bank carries out an order as a whole. So it is debited once all of its debits are seen, and one alone may be a payment by hand. */
export function summariseOrder({ isVoided, items: all, ...order }: StoredOrder): PastOrder {
  const held = all.filter(({ change }) => change !== "ordered_since");
  const debited = held.filter(({ change }) => change === "carried_out" || change === "due_again").length;
  const status = isVoided || held.length === 0 ? "void" : debited === held.length ? "debited" : "made";
  const items = { void: all, debited: held, made: held.filter((item) => !isInLaterOrder(item)) }[status];
  return {
    id: order.id,
    status,
    madeAt: order.madeAt,
    madeBy: order.madeBy,
    count: items.length,
    total: sumOf(items.map(({ amount }) => amount)),
    items: items.map(({ change, ...item }) => item),
    unpaid: items.filter(({ change }) => !isSettled(change)).length,
    debited,
    outdated: status === "made" && isOutdated(all.map(({ change }) => change)),
    changes: (status === "void" ? [] : all).flatMap(({ id, domain, change }) =>
      change ? { id, domain, code: change } : [],
    ),
  };
}

export interface OrderedBill extends PaymentRequest {
  /** The latest order that holds it, or has paid it. */
  readonly orderId: number | null;
}
