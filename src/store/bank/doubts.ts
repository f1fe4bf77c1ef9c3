/** Debits that name a request's symbol but were not taken as its payment. */

import { findBill, markBill } from "../../app/actions/bills.js";
import { partsOf } from "../../protocol/bank-account.js";
import { NotFoundError, UserError } from "../../runtime/errors.js";
import type { JudgedTransaction } from "../../state/debits.js";
import type { PaymentRequest } from "../../state/rows.js";
import { refusal } from "../../words/refusals.js";
import { PAYMENT_COLUMNS } from "../columns.js";
import { type Pool, type Queryable, select } from "../connection/postgres.js";
import { JUDGED_COLUMNS } from "./transactions.js";

export const whileUnpaid = (condition = "true"): string =>
  `EXISTS (SELECT FROM domainpost.payment_states p WHERE p.symbol = t.symbol AND p.id = coalesce(t.payment_id, p.id) AND status = 'open' AND ${condition})`;

/** Money that came back is in no doubt once the request is paid some other way. */
export const DOUBTFUL = `domainpost.bank_transactions t WHERE outcome NOT IN ('paid', 'unmatched', 'reversed', 'reversal')
  AND outcome IS DISTINCT FROM settled_outcome AND (outcome <> 'returned' OR ${whileUnpaid()})`;

export function listDoubtfulDebits(db: Queryable): Promise<JudgedTransaction[]> {
  return select(db, `SELECT ${JUDGED_COLUMNS} FROM ${DOUBTFUL} ORDER BY booked_on DESC, id`);
}

/** The unpaid requests that the debits could be meant for. */
export function listCandidates(
  db: Queryable,
  debits: readonly JudgedTransaction[],
): Promise<PaymentRequest[]> {
  return select(
    db,
    `SELECT ${PAYMENT_COLUMNS} FROM domainpost.payment_requests WHERE symbol = ANY ($1) AND status IN ('open', 'expired') ORDER BY requested_at`,
    [debits.map(({ variableSymbol }) => variableSymbol)],
  );
}

/** Takes a debit off the doubts. With `pays`, that request is marked paid; without, none changes. */
export async function settleDoubt(
  pool: Pool,
  id: string,
  by: string,
  pays?: string,
): Promise<JudgedTransaction> {
  const [debit] = await select<JudgedTransaction>(
    pool,
    `SELECT ${JUDGED_COLUMNS} FROM ${DOUBTFUL} AND id = $1`,
    [id],
  );
  if (!debit) throw new NotFoundError(refusal((say) => say.unknownDoubt(id)));
  if (pays !== undefined) {
    const payment = await findBill(pool, pays);
    if (Number(payment.variableSymbol) !== Number(debit.variableSymbol))
      throw new UserError(refusal((say) => say.otherSymbol(payment.id)));
    await markBill(pool, payment.id, {
      action: "paid",
      by,
      note: `By the debit of ${debit.amount} on ${debit.bookedOn}`,
    });
  }
  await pool.query(
    "UPDATE domainpost.bank_transactions SET settled_outcome = $2, settled_by = $3, settled_at = now() WHERE id = $1",
    [id, debit.outcome, by],
  );
  return debit;
}

export async function isPayeeChecked(db: Queryable): Promise<boolean> {
  const [row] = await select<{ payees: string[] }>(db, "SELECT payees FROM domainpost.installation");
  return row?.payees.some(partsOf) ?? false;
}
