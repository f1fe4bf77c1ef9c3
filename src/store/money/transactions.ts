import type { Imported } from "../../state/money/imported.js";
import type { BankEntry } from "../../state/money/statements.js";
import { symbolsOf } from "../../state/money/statements.js";
import { ENTRIES, MATCHED_COLUMNS } from "../columns.js";
import { type Queryable, select, selectValues, type Transaction } from "../connection/postgres.js";

const TABLES = { bank_transactions: "'debit', 'reversal'", bank_credits: "'credit', 'credit_reversal'" };
const ENTRIES_AT_ONCE = 10_000;

export function selectBankEntries(db: Queryable, symbols: readonly string[]): Promise<BankEntry[]> {
  return select(db, `SELECT * FROM ${ENTRIES} WHERE symbol = ANY ($1) ORDER BY id`, [symbols]);
}

/** A known entry gets what an earlier release, or a poorer format, did not give of it. */
export async function saveBankEntries(tx: Transaction, entries: readonly BankEntry[]): Promise<void> {
  for (let start = 0; start < entries.length; start += ENTRIES_AT_ONCE)
    for (const [table, types] of Object.entries(TABLES))
      await tx.query(
        `INSERT INTO domainpost.${table} (id, type, account, counter_account, symbol, amount, booked_on, counter_bank, currency, other_symbols, balances)
       SELECT * FROM jsonb_to_recordset($1) AS given (id text, type text, account text, "counterAccount" text, "variableSymbol" bigint,
         amount numeric, "bookedOn" date, "counterBank" text, currency text, "otherSymbols" text, balances text[])
       WHERE type IN (${types})
       ON CONFLICT (id) DO UPDATE SET counter_account = excluded.counter_account, counter_bank = excluded.counter_bank, currency = excluded.currency,
         other_symbols = excluded.other_symbols, balances = excluded.balances`,
        [JSON.stringify(entries.slice(start, start + ENTRIES_AT_ONCE))],
      );
}

/** The debits among the entries, and earlier ones that those `added` have returned. Those of one day keep the entries' order. */
export function selectImported(
  db: Queryable,
  entries: readonly BankEntry[],
  added: readonly BankEntry[],
): Promise<Imported[]> {
  return select(
    db,
    `SELECT ${MATCHED_COLUMNS}, id = ANY ($2) AS "isNew", place IS NULL AS "isEarlier", EXISTS (SELECT FROM domainpost.doubtful_debits d WHERE d.id = t.id) AS "isInDoubt",
       coalesce(returned_by = ANY ($2) AND outcome <> 'unmatched', false) AS "hasComeBack",
       (SELECT status FROM domainpost.payment_requests WHERE id = payment_id) AS "billStatus",
       ARRAY(SELECT p.id::text FROM domainpost.payment_states p WHERE status = 'paid' AND p.id = ANY (
         t.payment_id || ARRAY(SELECT s.payment_id FROM domainpost.entry_shares s WHERE entry_id = t.id))) AS "paidBills"
     FROM domainpost.bank_transactions t
       LEFT JOIN unnest($1::text[]) WITH ORDINALITY AS given (id, place) USING (id)
     WHERE id = ANY ($1::text[] || ARRAY(
       SELECT id::text FROM domainpost.bank_transactions WHERE symbol = ANY ($3) AND returned_by = ANY ($2) AND outcome <> 'unmatched'
       UNION ALL SELECT w.id FROM domainpost.entry_shares s JOIN domainpost.bank_transactions w ON w.id = entry_id
         WHERE s.symbol = ANY ($3) AND w.returned_by = ANY ($2)))
     ORDER BY booked_on, place, id`,
    [
      [...new Set(entries.map(({ id }) => id))],
      added.map(({ id }) => id),
      symbolsOf(added.filter(({ type }) => type !== "debit")),
    ],
  );
}

export function selectDebitSymbols(db: Queryable): Promise<string[]> {
  return selectValues(db, "SELECT DISTINCT symbol::text FROM domainpost.bank_transactions");
}

export function selectUnmatchedSymbols(db: Queryable): Promise<string[]> {
  return selectValues(
    db,
    "SELECT DISTINCT symbol::text FROM domainpost.bank_transactions WHERE payment_id IS NULL",
  );
}
