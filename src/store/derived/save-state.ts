import { DOMAIN_TABLE } from "../../state/domains/types.js";
import { AMOUNT, FLAG, IDS, TEXT, TIME } from "../../state/fields.js";
import type { DebitMatch } from "../../state/money/debits.js";
import type { Payability } from "../../state/money/debts.js";
import type { ProposalState } from "../../state/money/proposals.js";
import type { Tracking } from "../../state/requests/tracked.js";
import type { PaymentRequest, Process } from "../../state/rows.js";
import { BILL_TABLE, PROCESS_TABLE, TRACKED_TABLE } from "../../state/rows.js";
import { wordsOf } from "../../text/whole-words.js";
import { pipelined, type Transaction } from "../connection/postgres.js";
import { storedFields, updateBy, upsertBy } from "../row-sql.js";
import { DOMAIN_INTERNALS, type StoredDomain } from "./domain-rows.js";
import { BILL_INTERNALS, type StoredItem } from "./load-records.js";

const SAVE_PROCESSES = upsertBy("id", "processes", {
  ...storedFields(PROCESS_TABLE, "provisional"),
  subjectWords: TEXT,
});

const SAVE_BILLS = upsertBy("id", "payment_states", {
  ...storedFields(BILL_TABLE, "orderedAt", "payable"),
  ...BILL_INTERNALS,
});

const SAVE_DOMAINS = `${upsertBy("domain", "domain_states", {
  ...storedFields(DOMAIN_TABLE, "checkError"),
  ...DOMAIN_INTERNALS,
  causes: IDS,
  lastChargedAt: TIME,
})}, expiry_moves = domain_states.expiry_moves + (domain_states.expires_on IS DISTINCT FROM excluded.expires_on)::integer`;

const DEBIT_RESULT = {
  id: TEXT,
  outcome: TEXT,
  paymentId: TEXT,
  surplus: AMOUNT,
  isInDoubt: FLAG,
  returnedBy: TEXT,
};
const SAVE_DEBITS = updateBy("id", "bank_transactions", {
  ...DEBIT_RESULT,
  isLoose: { ...FLAG, column: "is_loose" },
  asked: AMOUNT,
  missing: AMOUNT,
});

/** These two note which orders are to be summed up again. */
const notingOrders = (update: string): string =>
  `WITH changed AS (${update} RETURNING order_id) UPDATE domainpost.orders SET needs_review = true WHERE id IN (TABLE changed)`;

const SAVE_SHARES = notingOrders(updateBy("id", "entry_shares", DEBIT_RESULT));

const SAVE_ITEMS = notingOrders(`UPDATE domainpost.payment_orders SET state = given.state
  FROM jsonb_to_recordset($1) AS given ("paymentId" text, "exactlyAt" timestamptz, state text) WHERE (payment_id, ordered_at) = ("paymentId", "exactlyAt")`);

const AS_TRACKED = ["reference", "operation", "object", "sentAt", "dueAt", "retriedAt", "customer"];
const SAVE_TRACKED = updateBy("key", "tracked_states", {
  key: TEXT,
  ...storedFields(TRACKED_TABLE, "overdue", ...AS_TRACKED),
});

const SAVE_PROPOSALS = `UPDATE domainpost.prose_readings SET (status, last_day, pay_by, objections) = (given.status, "lastDay", "payBy", given.objections)
  FROM jsonb_to_recordset($1) AS given ("mailId" text, status text, "lastDay" date, "payBy" date, objections text[])
  WHERE message_id = "mailId"`;

function toDebitRow(debit: DebitMatch): object {
  const { transaction, outcome, paymentId, surplus, asked, missing, isInDoubt, returnedBy, isLoose } = debit;
  const { id } = transaction;
  return { id, outcome, paymentId, surplus, asked, missing, isInDoubt, returnedBy, isLoose };
}

const toDomainRow = (row: StoredDomain): object => ({
  ...row,
  causes: row.allGrounds?.map(({ cause, on }) => `${cause} ${on}`) ?? [],
  lastChargedAt: row.charges.at(-1)?.at,
});

const withWords = (row: Process): object =>
  row.decodedSubject ? { ...row, subjectWords: wordsOf(row.decodedSubject) } : row;

/** The derived rows that are new or differ, and the ids of those that are gone. */
export interface StateChanges {
  readonly processes: readonly Process[];
  readonly payments: readonly (PaymentRequest & Payability & { readonly topic: string })[];
  readonly domains: readonly StoredDomain[];
  readonly debits: readonly DebitMatch[];
  readonly tracked: readonly Tracking[];
  readonly proposals: readonly ProposalState[];
  readonly items: readonly StoredItem[];
  readonly gone: Readonly<Record<"processes" | "payments" | "domains", readonly string[]>>;
}

export async function saveState(tx: Transaction, { gone, ...rows }: StateChanges): Promise<void> {
  const remove = (table: string, key: string, ids: readonly string[]): unknown =>
    ids.length > 0 && tx.query(`DELETE FROM domainpost.${table} WHERE ${key} = ANY ($1)`, [ids]);
  const save = (sql: string, some: readonly object[]): unknown =>
    some.length > 0 && tx.query(sql, [JSON.stringify(some)]);
  const debits = (areShares: boolean): object[] =>
    rows.debits.filter(({ transaction }) => (transaction.isShare ?? false) === areShares).map(toDebitRow);
  await pipelined(
    remove("domain_states", "domain", gone.domains),
    remove("processes", "id", gone.processes),
    remove("payment_states", "id", gone.payments),
    save(SAVE_DOMAINS, rows.domains.map(toDomainRow)),
    save(SAVE_PROCESSES, rows.processes.map(withWords)),
    save(SAVE_TRACKED, rows.tracked),
    save(SAVE_BILLS, rows.payments),
    save(SAVE_DEBITS, debits(false)),
    save(SAVE_SHARES, debits(true)),
    save(SAVE_ITEMS, rows.items),
    save(SAVE_PROPOSALS, rows.proposals),
  );
}
