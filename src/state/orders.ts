import type { NotPayable, PaymentRequest, PaymentStatus } from "./rows.js";

/** Why a bill is left out of an order. */
export type Obstacle =
  Exclude<PaymentStatus, "open"> | NotPayable | "other_currency" | "odd_amount" | "order_full";

/** Why a bill is not to be paid, in any way. Null if it is. */
export function whyNotPayable({ status, notPayable }: PaymentRequest): Obstacle | null {
  return status === "open" ? (notPayable ?? null) : status;
}

/** With `again`, a person says that the earlier order was never carried out. */
export function obstacleTo(bill: PaymentRequest, again: boolean): Obstacle | null {
  const obstacle = whyNotPayable(bill);
  if (obstacle && !(again && obstacle === "ordered")) return obstacle;
  if (bill.currency !== "CZK") return "other_currency";
  return /^0\.00$|^\d{11}/.test(bill.amount) ? "odd_amount" : null;
}

export type OrderItem = Pick<PaymentRequest, "kind" | "domain" | "credit" | "variableSymbol" | "amount">;

export interface PastOrder {
  readonly id: number;
  readonly madeAt: string;
  readonly madeBy: string;
  readonly count: number;
  readonly total: string;
  /** How many of its bills nothing has paid or settled yet. */
  readonly unpaid: number;
  readonly items: readonly (OrderItem & { readonly id: string })[];
}
