/** Payment orders: choosing their bills, recording them, and writing one again. */

import { findBill } from "../../app/actions/bills.js";
import { refreshState } from "../../app/derive/changes.js";
import { reviewDomains } from "../../app/derive/review.js";
import { MAX_ITEMS, type OrderItem, type Parties, totalOf, writeOrder } from "../../bank/abo-order.js";
import { pragueDay } from "../../protocol/calendar.js";
import { NotFoundError, UserError } from "../../runtime/errors.js";
import { topicOf } from "../../state/facts.js";
import { type Obstacle, obstacleTo } from "../../state/orders.js";
import type { PaymentRequest } from "../../state/rows.js";
import { refusal } from "../../words/refusals.js";
import { ENGLISH } from "../../words/words.js";
import { PAYMENT_COLUMNS } from "../columns.js";
import { type Pool, type Queryable, select, transaction } from "../connection/postgres.js";
import { lockState } from "../outbox/notifications.js";
import { VALID_BILLS } from "../today/sources.js";
import { reviewPrices } from "./prices.js";

export interface OrderRequest {
  /** Ids or variable symbols. Without any, all open bills are meant. */
  readonly names: readonly string[];
  readonly again: boolean;
  readonly by: string;
  /** The amounts that a person has seen, by id. With these, an order that would differ in anything is refused. */
  readonly seen?: ReadonlyMap<string, string | null>;
}

export interface LeftOut {
  readonly id: string;
  readonly domain: string | null;
  readonly variableSymbol: string;
  readonly code: Obstacle;
  readonly reason: string;
}

export interface Order {
  /** Null if there was nothing to pay. */
  readonly id: number | null;
  readonly count: number;
  /** In CZK. */
  readonly total: string;
  readonly payments: readonly PaymentRequest[];
  readonly leftOut: readonly LeftOut[];
  readonly warning: string | null;
}

/** The soonest due first. */
export function listOpenBills(db: Queryable): Promise<PaymentRequest[]> {
  return select(db, `SELECT ${PAYMENT_COLUMNS} FROM ${VALID_BILLS} ORDER BY pay_by, id`);
}

/** When the backup was made, if one was restored and no order has been made since. */
export async function restoredFrom(db: Queryable): Promise<string | null> {
  const [row] = await select<{ at: string | null }>(
    db,
    "SELECT restored_from AS at FROM domainpost.installation",
  );
  return row?.at ?? null;
}

async function choose(
  db: Queryable,
  { names, again }: OrderRequest,
): Promise<Pick<Order, "payments" | "leftOut">> {
  const open = await listOpenBills(db);
  const byId = new Map(open.map((bill) => [bill.id, bill]));
  const named = new Map<string, PaymentRequest>();
  for (const name of names) {
    const bill = byId.get(name) ?? (await findBill(db, name));
    named.set(bill.id, bill);
  }
  const payments: PaymentRequest[] = [];
  const leftOut: LeftOut[] = [];
  for (const bill of names.length > 0 ? named.values() : open) {
    const { id, domain, variableSymbol } = bill;
    const code = obstacleTo(bill, again) ?? (payments.length === MAX_ITEMS ? "order_full" : null);
    if (code) leftOut.push({ id, domain, variableSymbol, code, reason: ENGLISH.bank.obstacles[code] });
    else payments.push(bill);
  }
  return { payments, leftOut };
}

function refuseIfChanged(
  { payments, leftOut: [missing] }: Pick<Order, "payments" | "leftOut">,
  seen: NonNullable<OrderRequest["seen"]>,
): void {
  const changed = payments.find(({ id, amount }) => (seen.get(id) ?? amount) !== amount);
  if (missing) throw new UserError(refusal((say) => say.leftOut(missing.domain ?? missing.id, missing.code)));
  if (changed)
    throw new UserError(refusal((say) => say.nowAsks(changed.domain ?? changed.id, changed.amount)));
}

async function record(
  db: Queryable,
  payments: readonly PaymentRequest[],
  by: string,
): Promise<number | null> {
  const items = payments.map(({ id, kind, domain, credit, variableSymbol, amount }) => ({
    id,
    kind,
    domain,
    credit,
    variableSymbol,
    amount,
  }));
  const [order] = await select<{ id: number }>(
    db,
    `WITH warned AS (UPDATE domainpost.installation SET restored_from = NULL WHERE restored_from IS NOT NULL),
     bills AS (
       INSERT INTO domainpost.payment_orders (payment_id, ordered_amount, ordered_by)
       SELECT id, amount, $2 FROM jsonb_to_recordset($1) AS given (id text, amount numeric))
     INSERT INTO domainpost.orders (made_at, made_by, items) VALUES (clock_timestamp(), $2, $1) RETURNING id`,
    [JSON.stringify(items), by],
  );
  return order?.id ?? null;
}

/** One order is made at a time. It is recorded only if `keep` takes its file, and with nothing to pay there is none. */
export async function placeOrder(
  pool: Pool,
  request: OrderRequest,
  parties: Parties,
  keep: (file: Buffer) => unknown = () => {},
): Promise<Order> {
  await reviewPrices(pool);
  await reviewDomains(pool);
  return transaction(pool, async (tx) => {
    await lockState(tx);
    // A backlog that is still loading may already hold the success that settles a bill.
    const stale = await select<{ topic: string }>(
      tx,
      `SELECT DISTINCT topic FROM ${VALID_BILLS} AND topic IN (SELECT unnest(topics) FROM domainpost.stale_topics)`,
    );
    await refreshState(tx, { topics: stale.map(({ topic }) => topic) });
    const chosen = await choose(tx, request);
    if (request.seen) refuseIfChanged(chosen, request.seen);
    const { payments } = chosen;
    const order = { count: payments.length, total: totalOf(payments), ...chosen };
    if (payments.length === 0) return { id: null, ...order, warning: null };
    const restored = await restoredFrom(tx);
    const id = await record(tx, payments, request.by);
    await refreshState(
      tx,
      { topics: payments.map((bill) => topicOf({ ...bill, type: "payment.requested" })) },
      "user",
    );
    await keep(writeOrder(payments, parties, pragueDay(Date.now())));
    return { id, ...order, warning: restored && ENGLISH.bank.afterRestore(ENGLISH.format.time(restored)) };
  });
}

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

const ORDERS = `SELECT id, made_at AS "madeAt", made_by AS "madeBy", jsonb_array_length(items) AS count, items,
    (SELECT sum((item ->> 'amount')::numeric) FROM jsonb_array_elements(items) item) AS total,
    (SELECT count(*) FROM jsonb_array_elements(items) item JOIN domainpost.payment_states p ON p.id = item ->> 'id'
     WHERE p.status IN ('open', 'superseded') AND coalesce(p.not_payable, '') NOT IN ('renewed', 'paid_otherwise')) AS unpaid
  FROM domainpost.orders`;

/** The newest first. */
export function listOrders(
  db: Queryable,
  limit: number | null = null,
  before: number | null = null,
): Promise<PastOrder[]> {
  return select(db, `${ORDERS} WHERE $2::bigint IS NULL OR id < $2 ORDER BY id DESC LIMIT $1`, [
    limit,
    before,
  ]);
}

export async function findOrder(db: Queryable, id: string): Promise<PastOrder> {
  const [order] = /^\d{1,15}$/.test(id) ? await select<PastOrder>(db, `${ORDERS} WHERE id = $1`, [id]) : [];
  if (!order) throw new NotFoundError(refusal((say) => say.unknownOrder(id)));
  return order;
}

/** The same items, due today, since a bank refuses a day in the past. */
export const fileOf = ({ items }: PastOrder, parties: Parties): Buffer =>
  writeOrder(items, parties, pragueDay(Date.now()));
