/** Debits that name a request's symbol but were not taken as its payment. */

import type { MatchedTransaction } from "../../state/money/debits.js";
import { MATCHED_COLUMNS } from "../columns.js";
import { type Queryable, select, type Transaction } from "../connection/postgres.js";

/** All of them, or the one with that id. */
export function selectDoubts(db: Queryable, id?: string): Promise<MatchedTransaction[]> {
  return select(
    db,
    `SELECT ${MATCHED_COLUMNS} FROM domainpost.doubtful_debits t WHERE id = coalesce($1, id) ORDER BY booked_on DESC, id`,
    [id],
  );
}

export async function markSettled(
  tx: Transaction,
  { id, outcome }: MatchedTransaction,
  by: string,
): Promise<void> {
  await tx.query(
    "UPDATE domainpost.bank_transactions SET settled_outcome = $2, settled_by = $3, settled_at = now() WHERE id = $1",
    [id, outcome, by],
  );
}

/** The latest first. */
export function selectSettled(db: Queryable, limit: number): Promise<MatchedTransaction[]> {
  return select(
    db,
    `SELECT ${MATCHED_COLUMNS} FROM domainpost.bank_transactions t WHERE settled_at IS NOT NULL ORDER BY settled_at DESC, id LIMIT $1`,
    [limit],
  );
}

export async function markUnsettled(tx: Transaction, id: string): Promise<MatchedTransaction | undefined> {
  const [debit] = await select<MatchedTransaction>(
    tx,
    `UPDATE domainpost.bank_transactions t SET settled_outcome = NULL, settled_by = NULL, settled_at = NULL, is_history = false
     WHERE id = $1 AND settled_at IS NOT NULL RETURNING ${MATCHED_COLUMNS}`,
    [id],
  );
  return debit;
}
