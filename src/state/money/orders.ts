import { dueOf, type NotPayable, type PaymentRequest, type PaymentStatus } from "../rows.js";

/** Why a bill is left out of an order. */
export type Obstacle =
  Exclude<PaymentStatus, "open"> | NotPayable | "other_currency" | "odd_amount" | "order_full";

/** Why a bill is not to be paid, in any way. Null if it is. */
export function whyNotPayable({ status, notPayable }: PaymentRequest): Obstacle | null {
  return status === "open" ? (notPayable ?? null) : status;
}

/** What Domainpost has only concluded, a person may overrule. */
export const mayAccept = (obstacle: Obstacle | null): boolean =>
  obstacle === "amount_changed" || obstacle === "renewed" || obstacle === "not_ours";

/** With `again`, a person says that the earlier order was never carried out. */
export function obstacleTo(bill: PaymentRequest, again: boolean): Obstacle | null {
  const obstacle = whyNotPayable(bill);
  if (obstacle && !(again && obstacle === "ordered")) return obstacle;
  if (bill.currency !== "CZK") return "other_currency";
  return /^0\.00$|^\d{11}/.test(dueOf(bill)) ? "odd_amount" : null;
}

export type OrderItem = Pick<PaymentRequest, "kind" | "domain" | "credit" | "variableSymbol" | "amount">;

export const ORDER_STATUSES = ["made", "debited", "void"] as const;

export interface PastOrder {
  readonly id: number;
  readonly status: (typeof ORDER_STATUSES)[number];
  readonly madeAt: string;
  readonly madeBy: string;
  readonly count: number;
  readonly total: string;
  /** How many of its bills nothing has paid or settled yet. */
  readonly unpaid: number;
  readonly items: readonly (OrderItem & { readonly id: string })[];
}

/** Why an item would not go into an order as it did. */
export type ItemChange = Obstacle | "removed" | "other_amount" | "ordered_since" | "carried_out";

export interface CheckedOrder extends PastOrder {
  readonly changes: readonly {
    readonly id: string;
    readonly domain: string | null;
    readonly code: ItemChange;
  }[];
}

export interface OrderedBill extends PaymentRequest {
  /** The latest order with it that is not void. */
  readonly orderId: number | null;
}

function changeOf(orderId: number, { amount }: OrderItem, bill: OrderedBill | undefined): ItemChange | null {
  if (!bill) return "removed";
  const obstacle = whyNotPayable(bill);
  if (obstacle !== "ordered") return obstacle ?? "carried_out";
  if (bill.orderId !== orderId) return "ordered_since";
  return dueOf(bill) === amount ? null : "other_amount";
}

/** Holds an order against its bills as they are today. */
export function checkOrder(order: PastOrder, bills: readonly OrderedBill[]): CheckedOrder {
  const byId = new Map(bills.map((bill) => [bill.id, bill]));
  const changes = (order.status === "void" ? [] : order.items).flatMap((item) => {
    const code = changeOf(order.id, item, byId.get(item.id));
    return code ? { id: item.id, domain: item.domain, code } : [];
  });
  return { ...order, changes };
}
