/** What spans the bills of several topics: orders as wholes, and the debits that no bill's symbol explains. */

import type { DebitMatch } from "../../state/money/debits.js";
import type { PastOrder, StoredOrder } from "../../state/money/orders.js";
import type { BankEntry } from "../../state/money/statements.js";
import type { DueAmount, Share, TimedOrder } from "../../state/money/whole-orders.js";
import { WHOLE_ORDER_DAYS } from "../../state/money/whole-orders.js";
import { ENTRIES, ENTRY_COLUMNS, ORDER_COLUMNS } from "../columns.js";
import type { Queryable, Transaction } from "../connection/postgres.js";
import { select, selectValues } from "../connection/postgres.js";
import { epochMs } from "../row-sql.js";

export function selectOrdersToReview(db: Queryable): Promise<StoredOrder[]> {
  return select(db, `SELECT ${ORDER_COLUMNS} FROM domainpost.orders WHERE needs_review`);
}

export async function saveOrderSummaries(
  tx: Transaction,
  orders: readonly (Pick<PastOrder, "id" | "status" | "outdated"> & { totals: readonly string[] })[],
): Promise<void> {
  await tx.query(
    `UPDATE domainpost.orders o SET (status, totals, is_outdated, needs_review) = (given.status, given.totals, outdated, false)
     FROM jsonb_to_recordset($1) AS given (id bigint, status text, totals numeric[], outdated boolean) WHERE o.id = given.id`,
    [JSON.stringify(orders, ["id", "status", "totals", "outdated"])],
  );
}

/** Each order `o` with each debit `t` that has its total and no bill of its own. The rules look closer. */
const NEAR_ORDERS = `domainpost.orders o, unnest(totals) total, LATERAL (
  SELECT id AS entry_id, symbol, amount, booked_on FROM domainpost.bank_transactions
  WHERE amount = total AND booked_on BETWEEN made_at::date AND made_at::date + ${WHOLE_ORDER_DAYS + 1} AND type = 'debit'
    AND (outcome <> 'unmatched' OR is_loose) AND (outcome <> 'paid' OR payment_id IS NULL)) t`;

export function selectOrdersNearDebits(db: Queryable): Promise<TimedOrder[]> {
  return select(
    db,
    `SELECT ${ORDER_COLUMNS}, ${epochMs("voided_at")} AS "voidedAt",
       status = 'debited' AND NOT EXISTS (SELECT FROM domainpost.entry_shares WHERE order_id = orders.id) AS "isDebitedByItems"
     FROM domainpost.orders WHERE id = ANY (ARRAY(SELECT o.id FROM ${NEAR_ORDERS})) ORDER BY id`,
  );
}

/** Those debits, and whatever may have brought them back. */
export function selectEntriesNearOrders(db: Queryable): Promise<(BankEntry & { isKnown: boolean })[]> {
  return select(
    db,
    `WITH near AS (SELECT DISTINCT entry_id, symbol, amount, booked_on FROM ${NEAR_ORDERS})
     SELECT *, EXISTS (SELECT FROM domainpost.payment_states p WHERE p.symbol = entry.symbol) AS "isKnown" FROM ${ENTRIES}
     WHERE symbol = ANY (ARRAY(SELECT symbol FROM near)) AND EXISTS (
       SELECT FROM near WHERE entry_id = entry.id OR type <> 'debit' AND (near.symbol, near.amount) = (entry.symbol, entry.amount) AND booked_on <= "bookedOn")`,
  );
}

/** Makes these the only shares. Returns the symbols whose entries that changes. */
export function replaceShares(tx: Transaction, shares: readonly Share[]): Promise<string[]> {
  return selectValues(
    tx,
    `WITH given AS (
       SELECT * FROM jsonb_to_recordset($1) AS given (id text, "entryId" text, "orderId" bigint, type text, "variableSymbol" bigint,
         amount numeric, "bookedOn" date, "importedAt" float8)),
     removed AS (DELETE FROM domainpost.entry_shares WHERE id NOT IN (SELECT id FROM given) RETURNING entry_id, symbol),
     added AS (
       INSERT INTO domainpost.entry_shares AS known (id, entry_id, order_id, type, symbol, amount, booked_on, imported_at)
       SELECT id, "entryId", "orderId", type, "variableSymbol", amount, "bookedOn", to_timestamp("importedAt" / 1000) FROM given
       WHERE NOT EXISTS (SELECT FROM domainpost.entry_shares s WHERE (s.id, s.order_id) = (given.id, "orderId"))
       ON CONFLICT (id) DO UPDATE SET order_id = excluded.order_id, amount = excluded.amount RETURNING entry_id, symbol),
     changed AS (TABLE removed UNION TABLE added)
     SELECT symbol::text FROM changed UNION SELECT symbol::text FROM domainpost.bank_transactions WHERE id = ANY (ARRAY(SELECT entry_id FROM changed))`,
    [JSON.stringify(shares)],
  );
}

export type ShareVerdict = Pick<DebitMatch, "outcome" | "surplus" | "isInDoubt" | "returnedBy"> & {
  readonly entryId: string;
};

export function selectShareVerdicts(db: Queryable, orderIds: readonly number[]): Promise<ShareVerdict[]> {
  return select(
    db,
    `SELECT entry_id AS "entryId", outcome, surplus, in_doubt AS "isInDoubt", returned_by AS "returnedBy"
     FROM domainpost.entry_shares WHERE order_id = ANY ($1)`,
    [orderIds],
  );
}

export async function saveWholeDebits(tx: Transaction, verdicts: readonly ShareVerdict[]): Promise<void> {
  await tx.query(
    `UPDATE domainpost.bank_transactions SET (outcome, surplus, in_doubt, returned_by, payment_id, asked, missing, is_loose) =
       (given.outcome, given.surplus, "isInDoubt", "returnedBy", NULL, NULL, NULL, false)
     FROM jsonb_to_recordset($1) AS given ("entryId" text, outcome text, surplus numeric, "isInDoubt" boolean, "returnedBy" text) WHERE id = "entryId"`,
    [JSON.stringify(verdicts)],
  );
}

/** Older debits and bills raise no new doubt about each other. */
const CURRENT_DAYS = 120;
const IS_CURRENT = `status = 'open' AND valid_until > domainpost.today() - ${CURRENT_DAYS}`;

/** Those in doubt, and those with an amount that could put them there. The rules look closer. */
export function selectLooseDebits(db: Queryable): Promise<(BankEntry & { isInDoubt: boolean })[]> {
  return select(
    db,
    `SELECT ${ENTRY_COLUMNS}, in_doubt AS "isInDoubt" FROM domainpost.bank_transactions
     WHERE is_loose AND returned_by IS NULL AND (in_doubt OR booked_on > domainpost.today() - ${CURRENT_DAYS} AND (
       amount IN (SELECT unnest(totals) FROM domainpost.orders WHERE made_at > now() - interval '${CURRENT_DAYS + 2 * WHOLE_ORDER_DAYS} days')
       OR amount IN (SELECT amount_due FROM domainpost.payment_states WHERE ${IS_CURRENT})))`,
  );
}

export function selectDueAmounts(db: Queryable, amounts: readonly string[]): Promise<DueAmount[]> {
  return select(
    db,
    `SELECT amount_due AS amount, min(requested_at)::date AS since FROM domainpost.payment_states
     WHERE ${IS_CURRENT} AND amount_due = ANY ($1) GROUP BY 1`,
    [amounts],
  );
}

export async function toggleDoubts(tx: Transaction, ids: readonly string[]): Promise<void> {
  await tx.query("UPDATE domainpost.bank_transactions SET in_doubt = NOT in_doubt WHERE id = ANY ($1)", [
    ids,
  ]);
}
