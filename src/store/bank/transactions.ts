import type { BankTransaction, JudgedTransaction } from "../../state/debits.js";
import { type Pool, type Queryable, select, transaction } from "../connection/postgres.js";
import { refreshState } from "../derived/refresh-state.js";
import { lockState } from "../outbox/notifications.js";
import { TRANSACTION_COLUMNS } from "../reads/columns.js";

export const JUDGED_COLUMNS = `${TRANSACTION_COLUMNS}, outcome, payment_id AS "paymentId"`;

/** Stores the transactions that are not yet known, and returns all of them with what became of each. */
export function importTransactions(
  pool: Pool,
  transactions: readonly BankTransaction[],
): Promise<(JudgedTransaction & { isNew: boolean })[]> {
  return transaction(pool, async (tx) => {
    await lockState(tx);
    const added = await select<{ id: string; symbol: string }>(
      tx,
      `INSERT INTO domainpost.bank_transactions (id, type, account, counter_account, symbol, amount, booked_on)
       SELECT * FROM jsonb_to_recordset($1) AS given (id text, type text, account text, "counterAccount" text,
         "variableSymbol" bigint, amount numeric, "bookedOn" date)
       ON CONFLICT DO NOTHING RETURNING id, symbol::text`,
      [JSON.stringify(transactions)],
    );
    await refreshState(tx, { topics: [], symbols: added.map(({ symbol }) => symbol) });
    return select(
      tx,
      `SELECT ${JUDGED_COLUMNS}, id = ANY ($2) AS "isNew" FROM domainpost.bank_transactions WHERE id = ANY ($1) ORDER BY booked_on, id`,
      [transactions.map(({ id }) => id), added.map(({ id }) => id)],
    );
  });
}

/** Debits that name a request's symbol but were not taken as its payment. */
export const DOUBTFUL =
  "domainpost.bank_transactions WHERE outcome IN ('wrong_amount', 'double_payment', 'ambiguous', 'out_of_period')";

export function listDoubtfulDebits(db: Queryable): Promise<JudgedTransaction[]> {
  return select(db, `SELECT ${JUDGED_COLUMNS} FROM ${DOUBTFUL} ORDER BY booked_on DESC, id`);
}
