import { topicOfBill } from "../../state/events.js";
import { type BillMail, billKeyOf } from "../../state/money/bills.js";
import type { Mark } from "../../state/money/marks.js";
import type { OrderedBill } from "../../state/money/orders.js";
import type { PaymentRequest } from "../../state/rows.js";
import { PAYMENT_COLUMNS, TLD, VALID_BILLS } from "../columns.js";
import { hasRows, type Queryable, select, selectValues, type Transaction } from "../connection/postgres.js";

/** The oldest first. */
export function selectBillsNamed(db: Queryable, idOrSymbol: string): Promise<PaymentRequest[]> {
  return select(
    db,
    `SELECT ${PAYMENT_COLUMNS} FROM domainpost.payment_requests WHERE id = $1 OR symbol = $2 ORDER BY requested_at`,
    [idOrSymbol, /^\d{1,10}$/.test(idOrSymbol) ? idOrSymbol : null],
  );
}

/** The soonest due first. */
export function selectOpenBills(db: Queryable): Promise<PaymentRequest[]> {
  return select(db, `SELECT ${PAYMENT_COLUMNS} FROM ${VALID_BILLS} ORDER BY pay_by, id`);
}

/** Open or expired, and the oldest first. */
export function selectUnpaidBills(
  db: Queryable,
  { topics, symbols }: Partial<Record<"topics" | "symbols", readonly string[]>>,
): Promise<PaymentRequest[]> {
  return select(
    db,
    `SELECT ${PAYMENT_COLUMNS} FROM domainpost.payment_requests
     WHERE (topic = ANY ($1) OR symbol = ANY ($2)) AND status IN ('open', 'expired') ORDER BY requested_at`,
    [topics, symbols],
  );
}

/** Those with the ids, and all of the topics. */
export function selectWithOrders(
  db: Queryable,
  { ids, topics }: Partial<Record<"ids" | "topics", readonly string[]>>,
): Promise<OrderedBill[]> {
  return select(
    db,
    `SELECT ${PAYMENT_COLUMNS}, (SELECT max(order_id) FROM domainpost.standing_orderings WHERE payment_id = id) AS "orderId"
     FROM domainpost.payment_requests
     WHERE id = ANY ($1) OR topic = ANY ($2) ORDER BY requested_at, id`,
    [ids, topics],
  );
}

export function selectBillsAskedIn(db: Queryable, messageId: string): Promise<BillMail["event"][]> {
  return selectValues(db, "SELECT data FROM domainpost.events WHERE message_id = $1 AND process_id IS NULL", [
    messageId,
  ]);
}

export interface NewMark extends Pick<Mark, "action" | "debitId" | "amount"> {
  readonly note?: string | undefined;
}

export async function insertMark(
  tx: Transaction,
  bill: PaymentRequest,
  { action, note, debitId, amount }: NewMark,
  by: string,
): Promise<void> {
  await tx.query(
    `INSERT INTO domainpost.payment_marks (topic, bill_key, requested_at, action, note, recorded_by, debit_id, amount, recorded_at)
     VALUES ($1, $2, $3, $4, $5, $6, $7, $8, clock_timestamp())`,
    [topicOfBill(bill), billKeyOf(bill), bill.requestedAt, action, note, by, debitId, amount],
  );
}

const OF_BILL =
  "topic = $1 AND bill_key = $2 AND requested_at > $3::timestamptz - interval '1 day' AND requested_at < $4::date + 61";

const keyOf = (bill: PaymentRequest): string[] => [
  topicOfBill(bill),
  billKeyOf(bill),
  bill.requestedAt,
  bill.validUntil,
];

/** Oldest first. */
export function selectMarks(
  db: Queryable,
  bill: PaymentRequest,
): Promise<Pick<Mark, "action" | "amount" | "debitId">[]> {
  return select(
    db,
    `SELECT action, amount, debit_id AS "debitId" FROM domainpost.payment_marks WHERE ${OF_BILL} ORDER BY id`,
    keyOf(bill),
  );
}

/** Whether the bill's present amount had been accepted. */
export function withdrawAcceptance(tx: Transaction, bill: PaymentRequest, by: string): Promise<boolean> {
  return hasRows(
    tx,
    `UPDATE domainpost.payment_acceptances SET withdrawn_at = now(), withdrawn_by = $6 WHERE ${OF_BILL} AND amount = $5 AND withdrawn_at IS NULL`,
    [...keyOf(bill), bill.amount, by],
  );
}

/** Withdraws the word that the debit pays a bill, unless more has been said of that bill since. Returns its topic. */
export function undoMarkBy(tx: Transaction, debitId: string, by: string): Promise<string[]> {
  return selectValues(
    tx,
    `INSERT INTO domainpost.payment_marks (topic, bill_key, requested_at, action, recorded_by)
     SELECT topic, bill_key, requested_at, 'undone', $2 FROM domainpost.payment_marks m WHERE debit_id = $1 AND NOT EXISTS (
       SELECT FROM domainpost.payment_marks later WHERE (later.topic, later.bill_key) = (m.topic, m.bill_key) AND later.id > m.id
         AND later.requested_at < m.requested_at + interval '60 days')
     RETURNING topic`,
    [debitId, by],
  );
}

export async function insertAcceptance(tx: Transaction, bill: PaymentRequest, by: string): Promise<void> {
  await tx.query(
    "INSERT INTO domainpost.payment_acceptances (topic, bill_key, requested_at, amount, recorded_by) VALUES ($1, $2, $3, $4, $5)",
    [topicOfBill(bill), billKeyOf(bill), bill.requestedAt, bill.amount, by],
  );
}

/** Over three years, for each TLD and currency with three bills or more. */
export function selectMedianPrices(db: Queryable): Promise<Record<"tld" | "currency" | "price", string>[]> {
  return select(
    db,
    `SELECT ${TLD} AS tld, currency, percentile_disc(0.5) WITHIN GROUP (ORDER BY amount) AS price FROM domainpost.payment_states
     WHERE domain IS NOT NULL AND amount > 0 AND requested_at > now() - interval '3 years' GROUP BY 1, 2 HAVING count(*) >= 3`,
  );
}

/** Of the domains' open and expired bills. */
export function selectAmountsAsked(
  db: Queryable,
): Promise<(Pick<PaymentRequest, "amount" | "currency" | "notPayable"> & { domain: string })[]> {
  return select(
    db,
    `SELECT domain, amount, currency, not_payable AS "notPayable" FROM domainpost.payment_states WHERE status = 'open' AND domain IS NOT NULL`,
  );
}
