import type { PastOrder } from "../../state/money/orders.js";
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
       INSERT INTO domainpost.payment_orders (payment_id, ordered_amount, ordered_by, order_id, topic)
       SELECT given.id, given.amount, $2, made.id, topic
       FROM jsonb_to_recordset($1) AS given (id text, amount numeric) JOIN domainpost.payment_states USING (id), made)
     SELECT id FROM made`,
    [JSON.stringify(items, ["id", "kind", "domain", "credit", "variableSymbol", "amount"]), by, key],
  );
  return id;
}

/** A bank signs an order as a whole, so one debit shows it: of an item's amount, and before that item was ordered anew. */
const IS_DEBITED = `EXISTS (
  SELECT FROM domainpost.payment_orders o JOIN domainpost.bank_transactions t USING (payment_id)
  WHERE o.order_id = orders.id AND t.amount = o.ordered_amount AND t.imported_at > o.ordered_at AND NOT EXISTS (
    SELECT FROM domainpost.standing_orderings later
    WHERE later.payment_id = o.payment_id AND later.ordered_at > o.ordered_at AND later.ordered_at < t.imported_at))`;

const ORDERS = `SELECT id, CASE WHEN voided_at IS NOT NULL THEN 'void' WHEN ${IS_DEBITED} THEN 'debited' ELSE 'made' END AS status,
    made_at AS "madeAt", made_by AS "madeBy", jsonb_array_length(items) AS count, items,
    (SELECT sum((item ->> 'amount')::numeric) FROM jsonb_array_elements(items) item) AS total,
    (SELECT count(*) FROM jsonb_array_elements(items) item JOIN domainpost.payment_states p ON p.id = item ->> 'id'
     WHERE p.status IN ('open', 'superseded') AND coalesce(p.not_payable, '') NOT IN ('renewed', 'paid_otherwise')) AS unpaid
  FROM domainpost.orders`;

/** The newest first. */
export function selectOrders(db: Queryable, limit?: number, before?: number): Promise<PastOrder[]> {
  const values = [limit, before];
  return select(db, `${ORDERS} WHERE $2::bigint IS NULL OR id < $2 ORDER BY id DESC LIMIT $1`, values);
}

export async function selectOrder(db: Queryable, id: string): Promise<PastOrder | undefined> {
  if (!/^\d{1,15}$/.test(id)) return undefined;
  return (await select<PastOrder>(db, `${ORDERS} WHERE id = $1`, [id]))[0];
}

export async function selectOrderByKey(db: Queryable, key: string): Promise<PastOrder | undefined> {
  return (await select<PastOrder>(db, `${ORDERS} WHERE request_key = $1`, [key]))[0];
}

/** The earlier orders that have no debit, and no bill which this one lacks. */
export function selectRepeatedBy(db: Queryable, id: number): Promise<number[]> {
  return selectValues(
    db,
    `WITH bills AS (SELECT payment_id FROM domainpost.payment_orders WHERE order_id = $1)
     SELECT id FROM domainpost.orders WHERE id IN (SELECT order_id FROM domainpost.standing_orderings JOIN bills USING (payment_id)) AND id < $1
       AND NOT ${IS_DEBITED} AND NOT EXISTS (SELECT payment_id FROM domainpost.payment_orders WHERE order_id = id EXCEPT TABLE bills)`,
    [id],
  );
}

export async function markVoid(tx: Transaction, ids: readonly number[], by: string): Promise<void> {
  await tx.query(
    "UPDATE domainpost.orders SET voided_at = now(), voided_by = $2 WHERE id = ANY ($1) AND voided_at IS NULL",
    [ids, by],
  );
}
