import { billKeyOf } from "../../state/bills.js";
import { topicOfBill } from "../../state/facts.js";
import type { Mark } from "../../state/payments.js";
import type { PaymentRequest } from "../../state/rows.js";
import { PAYMENT_COLUMNS, TLD, VALID_BILLS } from "../columns.js";
import { type Queryable, select, type Transaction } from "../connection/postgres.js";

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

export async function insertMark(
  tx: Transaction,
  bill: PaymentRequest,
  action: Mark["action"],
  note: string | undefined,
  by: string,
): Promise<void> {
  await tx.query(
    "INSERT INTO domainpost.payment_marks (topic, bill_key, requested_at, action, note, recorded_by) VALUES ($1, $2, $3, $4, $5, $6)",
    [topicOfBill(bill), billKeyOf(bill), bill.requestedAt, action, note, by],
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
