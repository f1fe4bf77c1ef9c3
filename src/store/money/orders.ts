import type { PastOrder, StoredOrder } from "../../state/money/orders.js";
import { ORDER_COLUMNS } from "../columns.js";
import { type Queryable, select, selectOne, selectValues, type Transaction } from "../connection/postgres.js";

/** Returns its number. With it the warning about a restored backup has been given. */
export async function insertOrder(
  tx: Transaction,
  items: PastOrder["items"],
  by: string,
  key: string | undefined,
): Promise<number> {
  const { id } = await selectOne<{ id: number }>(
    tx,
    `WITH warned AS (UPDATE domainpost.installation SET restored_from = NULL WHERE restored_from IS NOT NULL),
     made AS (INSERT INTO domainpost.orders (made_at, made_by, items, request_key) VALUES (clock_timestamp(), $2, $1, $3) RETURNING id),
     bills AS (
       INSERT INTO domainpost.payment_orders (payment_id, ordered_amount, ordered_by, order_id, topic, symbol)
       SELECT given.id, given.amount, $2, made.id, topic, symbol
       FROM jsonb_to_recordset($1) AS given (id text, amount numeric) JOIN domainpost.payment_states USING (id), made)
     SELECT id FROM made`,
    [JSON.stringify(items, ["id", "kind", "domain", "credit", "variableSymbol", "amount"]), by, key],
  );
  return id;
}

const ORDERS = `SELECT ${ORDER_COLUMNS} FROM domainpost.orders`;

/** The newest first. */
export function selectOrders(db: Queryable, limit?: number, before?: number): Promise<StoredOrder[]> {
  return select(db, `${ORDERS} WHERE $2::bigint IS NULL OR id < $2 ORDER BY id DESC LIMIT $1`, [
    limit,
    before,
  ]);
}

export async function selectOrder(db: Queryable, id: string): Promise<StoredOrder | undefined> {
  if (!/^\d{1,15}$/.test(id)) return undefined;
  return (await select<StoredOrder>(db, `${ORDERS} WHERE id = $1`, [id]))[0];
}

export async function selectOrderByKey(db: Queryable, key: string): Promise<StoredOrder | undefined> {
  return (await select<StoredOrder>(db, `${ORDERS} WHERE request_key = $1`, [key]))[0];
}

/** The numbers of the orders that hold the debts of the bills. */
export function selectHolders(db: Queryable, billIds: readonly string[]): Promise<number[]> {
  return selectValues(
    db,
    `SELECT DISTINCT order_id FROM domainpost.payment_states p JOIN domainpost.standing_orderings o
       ON o.topic = p.topic AND date_trunc('milliseconds', ordered_at) = debt_ordered_at
     WHERE p.id = ANY ($1) AND order_id IS NOT NULL ORDER BY 1`,
    [billIds],
  );
}

export function selectOrderTopics(db: Queryable, id: number): Promise<string[]> {
  return selectValues(
    db,
    "SELECT topic FROM domainpost.payment_orders WHERE order_id = $1 AND topic IS NOT NULL",
    [id],
  );
}

export function selectOrderTotals(db: Queryable): Promise<string[]> {
  return selectValues(db, "SELECT DISTINCT unnest(totals) FROM domainpost.orders");
}

export async function markVoid(tx: Transaction, id: number, by: string): Promise<void> {
  await tx.query(
    "UPDATE domainpost.orders SET voided_at = now(), voided_by = $2, needs_review = true WHERE id = $1 AND voided_at IS NULL",
    [id, by],
  );
}
