import { refreshState } from "../../app/derive/changes.js";
import type { JudgedTransaction } from "../../state/debits.js";
import { type BankEntry, identify } from "../../state/statements.js";
import { ENTRIES, TRANSACTION_COLUMNS } from "../columns.js";
import { type Pool, select, type Transaction, transaction } from "../connection/postgres.js";
import { lockState } from "../outbox/notifications.js";

export const JUDGED_COLUMNS = `${TRANSACTION_COLUMNS}, outcome, payment_id AS "paymentId"`;

const TABLES = { bank_transactions: "'debit', 'reversal'", bank_credits: "'credit', 'credit_reversal'" };

/** A known entry that lacks its bank code and currency gets them. */
async function saveStatement(
  tx: Transaction,
  statement: readonly BankEntry[],
): Promise<(BankEntry & { isNew: boolean })[]> {
  const known = await select<BankEntry>(tx, `SELECT * FROM ${ENTRIES} WHERE symbol = ANY ($1) ORDER BY id`, [
    statement.map(({ variableSymbol }) => variableSymbol),
  ]);
  const byId = new Map(known.map((entry) => [entry.id, entry]));
  const entries = identify(statement, known);
  const changed = entries.filter(({ id }) => !byId.get(id)?.counterBank);
  for (const [table, types] of Object.entries(TABLES)) {
    await tx.query(
      `INSERT INTO domainpost.${table} (id, type, account, counter_account, symbol, amount, booked_on, counter_bank, currency, other_symbols, balances)
       SELECT * FROM jsonb_to_recordset($1) AS given (id text, type text, account text, "counterAccount" text, "variableSymbol" bigint,
         amount numeric, "bookedOn" date, "counterBank" text, currency text, "otherSymbols" text, balances text[])
       WHERE type IN (${types})
       ON CONFLICT (id) DO UPDATE SET counter_bank = excluded.counter_bank, currency = excluded.currency,
         other_symbols = excluded.other_symbols, balances = excluded.balances`,
      [JSON.stringify(changed)],
    );
  }
  await refreshState(tx, { topics: [], symbols: changed.map(({ variableSymbol }) => variableSymbol) });
  return entries.map((entry) => ({ ...entry, isNew: !byId.has(entry.id) }));
}

export type Imported = JudgedTransaction & { readonly isNew: boolean };

/**
 * Stores what is not yet known. Returns the debits with what became of each, also earlier ones that came back.
 * Those of one day are in the statement's order.
 */
export function importStatements(
  pool: Pool,
  statements: readonly (readonly BankEntry[])[],
): Promise<Imported[]> {
  return transaction(pool, async (tx) => {
    await lockState(tx);
    const saved = [];
    for (const statement of statements) saved.push(await saveStatement(tx, statement));
    const entries = saved.flat();
    const added = entries.filter(({ isNew }) => isNew);
    return select(
      tx,
      `SELECT ${JUDGED_COLUMNS}, id = ANY ($2) AS "isNew" FROM domainpost.bank_transactions
       LEFT JOIN unnest($1::text[]) WITH ORDINALITY AS given (id, place) USING (id)
       WHERE id = ANY ($1) OR (outcome = 'returned' AND symbol = ANY ($3)) ORDER BY booked_on, place, id`,
      [
        [...new Set(entries.map(({ id }) => id))],
        added.map(({ id }) => id),
        added.filter(({ type }) => type === "credit").map(({ variableSymbol }) => variableSymbol),
      ],
    );
  });
}

/** Judges every debit again by these accounts. */
export function adoptPayees(pool: Pool, payees: readonly string[]): Promise<void> {
  return transaction(pool, async (tx) => {
    await lockState(tx);
    await tx.query("UPDATE domainpost.installation SET payees = $1", [payees]);
    const rows = await select<{ symbol: string }>(
      tx,
      "SELECT DISTINCT symbol::text FROM domainpost.bank_transactions WHERE outcome <> 'unmatched' AND counter_bank IS NOT NULL",
    );
    await refreshState(tx, { topics: [], symbols: rows.map(({ symbol }) => symbol) });
  });
}
