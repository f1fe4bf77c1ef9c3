import type {
  CreditFigure,
  CreditRecords,
  CreditStatus,
  PlannedRenewal,
  TopUp,
} from "../../state/money/credit.js";
import { WITH_PRICES, YEAR_PRICE } from "../columns.js";
import type { Queryable, Transaction } from "../connection/postgres.js";
import { hasRows, select, selectOne, selectValues } from "../connection/postgres.js";

/** What the balance of the credit is worked out from. */

const NEWEST_FIGURE = `
  SELECT amount, at, by FROM (
    SELECT (credit ->> $1)::numeric(14, 2) AS amount, synced_at AS at, NULL AS by FROM domainpost.registrar_feed WHERE credit ? $1
    UNION ALL SELECT amount, recorded_at, recorded_by FROM domainpost.credit_figures WHERE currency = $1 AND withdrawn_at IS NULL) figures
  ORDER BY at DESC LIMIT 1`;

/** A bill for credit buys what it says, which may be less than it costs. */
const TOP_UPS = `
  SELECT coalesce(credit, amount)::numeric(16, 2) AS amount, CASE WHEN status = 'paid' THEN paid_on END AS "paidOn", least(
    (SELECT min(imported_at) FROM domainpost.bank_transactions WHERE payment_id = p.id AND booked_on = paid_on),
    (SELECT min(imported_at) FROM domainpost.entry_shares WHERE payment_id = p.id AND booked_on = paid_on),
    (SELECT max(recorded_at) FROM domainpost.payment_marks WHERE topic = p.topic AND action = 'paid')) AS "knownAt"
  FROM domainpost.payment_states p WHERE kind = 'CREDIT' AND currency = $1
    AND (status = 'paid' AND paid_on >= $2::timestamptz::date - 1 OR status = 'open' AND not_payable = 'ordered' AND debit_due_at > now())`;

/** With the renewals up to a day. */
export async function selectCreditRecords(
  db: Queryable,
  currency: string,
  until: string,
): Promise<CreditRecords> {
  const [figure = null] = await select<CreditFigure>(db, NEWEST_FIGURE, [currency]);
  const [topUps, { charged }, renewals] = await Promise.all([
    select<TopUp>(db, TOP_UPS, [currency, figure?.at]),
    selectOne<{ charged: string }>(
      db,
      `SELECT coalesce(sum(amount), 0)::numeric(16, 2) AS charged FROM domainpost.charge_states
       WHERE last_charged_at > $2 AND charged_at > $2 AND paid_via = 'credit' AND currency = $1`,
      [currency, figure?.at],
    ),
    select<PlannedRenewal>(
      db,
      `${WITH_PRICES} SELECT domain, renews_on AS on, ${YEAR_PRICE} AS cost FROM domainpost.domain_states WHERE renews_on <= $1 ORDER BY renews_on, domain`,
      [until],
    ),
  ]);
  return { currency, figure, topUps, charged, renewals };
}

export async function insertCreditFigure(
  tx: Transaction,
  amount: string,
  currency: string,
  by: string,
): Promise<void> {
  await tx.query(
    "INSERT INTO domainpost.credit_figures (amount, currency, recorded_by) VALUES ($1, $2, $3)",
    [amount, currency, by],
  );
}

/** Returns whether there was one. Without a time, it is the newest. */
export function withdrawCreditFigure(tx: Transaction, at: string | undefined, by: string): Promise<boolean> {
  return hasRows(
    tx,
    `UPDATE domainpost.credit_figures SET withdrawn_at = now(), withdrawn_by = $2 WHERE id = (
       SELECT max(id) FROM domainpost.credit_figures WHERE withdrawn_at IS NULL AND ($1::timestamptz IS NULL OR recorded_at < $1::timestamptz + interval '1 ms' AND recorded_at > $1::timestamptz - interval '1 ms'))`,
    [at, by],
  );
}

export async function selectCreditStatus(db: Queryable): Promise<CreditStatus | null> {
  return (
    (await selectValues<CreditStatus | null>(db, "SELECT credit FROM domainpost.installation"))[0] ?? null
  );
}

export async function saveCreditStatus(tx: Transaction, status: CreditStatus | null): Promise<void> {
  await tx.query("UPDATE domainpost.installation SET credit = $1", [status]);
}
