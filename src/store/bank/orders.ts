import type { PastOrder } from "../../state/orders.js";
import { type Queryable, select, selectOne, type Transaction } from "../connection/postgres.js";

/** Returns its number. With it the warning about a restored backup has been given. */
export async function insertOrder(tx: Transaction, items: PastOrder["items"], by: string): Promise<number> {
  const { id } = await selectOne<{ id: number }>(
    tx,
    `WITH warned AS (UPDATE domainpost.installation SET restored_from = NULL WHERE restored_from IS NOT NULL),
     bills AS (
       INSERT INTO domainpost.payment_orders (payment_id, ordered_amount, ordered_by)
       SELECT id, amount, $2 FROM jsonb_to_recordset($1) AS given (id text, amount numeric))
     INSERT INTO domainpost.orders (made_at, made_by, items) VALUES (clock_timestamp(), $2, $1) RETURNING id`,
    [JSON.stringify(items, ["id", "kind", "domain", "credit", "variableSymbol", "amount"]), by],
  );
  return id;
}

const ORDERS = `SELECT id, made_at AS "madeAt", made_by AS "madeBy", jsonb_array_length(items) AS count, items,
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
