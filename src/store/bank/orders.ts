import { MAX_ITEMS, type Parties, totalOf, writeOrder } from "../../bank/abo-order.js";
import { pragueDay } from "../../protocol/calendar.js";
import type { PaymentRequest } from "../../state/rows.js";
import { type Pool, type Queryable, select, transaction } from "../connection/postgres.js";
import { lockState } from "../outbox/notifications.js";
import { OPEN_BILLS } from "../reads/attention.js";
import { PAYMENT_COLUMNS } from "../reads/columns.js";
import { findPayment } from "./marks.js";

export interface OrderRequest {
  /** Ids or variable symbols. Without any, all open requests are meant. */
  readonly names: readonly string[];
  readonly again: boolean;
  readonly by: string;
}

export interface Order {
  readonly count: number;
  /** In CZK. */
  readonly total: string;
  readonly payments: readonly PaymentRequest[];
  readonly leftOut: readonly { readonly id: string; readonly reason: string }[];
}

/** The soonest due first. */
export function listOpenBills(db: Queryable): Promise<PaymentRequest[]> {
  return select(db, `SELECT ${PAYMENT_COLUMNS} FROM ${OPEN_BILLS} ORDER BY valid_until, id`);
}

export function whyNotPayable({ currency, amount }: PaymentRequest): string | undefined {
  if (currency !== "CZK") return "it is not in CZK";
  return /^0\.00$|^\d{11}/.test(amount) ? "an order cannot carry its amount" : undefined;
}

async function choose(db: Queryable, { names, again }: OrderRequest): Promise<Order> {
  const open = await listOpenBills(db);
  const openIds = new Set(open.map(({ id }) => id));
  const named = new Map<string, PaymentRequest>();
  for (const name of names) await findPayment(db, name).then((bill) => named.set(bill.id, bill));
  const payments: PaymentRequest[] = [];
  const leftOut: Order["leftOut"][number][] = [];

  function whyLeftOut(bill: PaymentRequest): string | undefined {
    if (bill.status !== "open") return `it is ${bill.status}`;
    if (!openIds.has(bill.id)) return "its domain is let go";
    if (bill.orderedAt && !again) return "it is in an earlier order, and only --again repeats it";
    return (
      whyNotPayable(bill) ??
      (payments.length === MAX_ITEMS ? `an order takes ${MAX_ITEMS} items, so make another` : undefined)
    );
  }

  for (const bill of names.length > 0 ? named.values() : open) {
    const reason = whyLeftOut(bill);
    if (reason) leftOut.push({ id: bill.id, reason });
    else payments.push(bill);
  }
  return { count: payments.length, total: totalOf(payments), payments, leftOut };
}

/** One order is made at a time. It is recorded only if `keep` takes its file, and with nothing to pay there is none. */
export function placeOrder(
  pool: Pool,
  request: OrderRequest,
  parties: Parties,
  keep: (file: Buffer) => unknown,
): Promise<Order> {
  return transaction(pool, async (tx) => {
    await lockState(tx);
    const order = await choose(tx, request);
    if (order.count === 0) return order;
    await tx.query(
      "INSERT INTO domainpost.payment_orders (payment_id, ordered_amount, ordered_by) SELECT *, $3 FROM unnest($1::text[], $2::numeric[])",
      [order.payments.map(({ id }) => id), order.payments.map(({ amount }) => amount), request.by],
    );
    await keep(writeOrder(order.payments, parties, pragueDay(Date.now())));
    return order;
  });
}
