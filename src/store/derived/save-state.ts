import type { DebitMatch } from "../../state/money/debits.js";
import type { Payability } from "../../state/money/debts.js";
import type { ProposalState } from "../../state/money/proposals.js";
import type { Tracking } from "../../state/requests/tracked.js";
import type { PaymentRequest, Process } from "../../state/rows.js";
import { wordsOf } from "../../text/whole-words.js";
import { overwrite } from "../columns.js";
import { inOneTrip, type Transaction } from "../connection/postgres.js";
import { type StoredDomain, saveDomains } from "./domain-rows.js";
import type { StoredItem } from "./load-records.js";

const PROCESS = `operation, object, ticket_gr, ticket_cr, interface_ticket, request_subject, confirmation_id, status, code,
  message, nameserver_check, nameservers, parent_id, started_at, updated_at, subprocess, decoded_subject, subject_words`;
const SAVE_PROCESSES = `INSERT INTO domainpost.processes (id, ${PROCESS})
  SELECT * FROM jsonb_to_recordset($1) AS given (id text, operation text, object text, "ticketGr" text, "ticketCr" text,
    "interfaceTicket" text, "requestSubject" text, "confirmationId" bigint, status text, code integer, message text,
    "nameserverCheck" text, nameservers jsonb, "parentId" text, "startedAt" timestamptz, "updatedAt" timestamptz,
    subprocess boolean, "decodedSubject" text, "subjectWords" text)
  ON CONFLICT (id) DO UPDATE SET ${overwrite(PROCESS)}`;

const BILL = `variable_symbol, amount, currency, valid_until, payment_url, status, process_id, requested_at, not_payable,
  in_question, replaces, pay_by, debt_ordered_at, debit_due_at, amount_paid, amount_due, paid_on, fulfilled_at, customer, source, earlier_amount, reopened, replaced_by`;
const SAVE_BILLS = `INSERT INTO domainpost.payment_states (id, topic, kind, domain, credit, ${BILL})
  SELECT * FROM jsonb_to_recordset($1) AS given (id text, topic text, kind text, domain text, credit bigint,
    "variableSymbol" text, amount numeric, currency text, "validUntil" date, "paymentUrl" text, status text,
    "processId" text, "requestedAt" timestamptz, "notPayable" text, "isInQuestion" boolean, replaces text, "payBy" date,
    "debtOrderedAt" timestamptz, "debitDueAt" timestamptz, "amountPaid" numeric, "amountDue" numeric, "paidOn" date,
    "fulfilledAt" timestamptz, customer text, source text, "earlierAmount" numeric, reopened text, "replacedBy" text)
  ON CONFLICT (id) DO UPDATE SET ${overwrite(BILL)}`;

const GIVEN_DEBITS = `jsonb_to_recordset($1) AS given (id text, outcome text, payment_id text, surplus numeric, in_doubt boolean,
  returned_by text, is_loose boolean, asked numeric, missing numeric)`;

const setIfChanged = (table: string, columns: string): string => {
  const of = (row: string): string => `(${columns.replace(/\w+/g, `${row}.$&`)})`;
  return `UPDATE domainpost.${table} t SET (${columns}) = ${of("given")} FROM ${GIVEN_DEBITS} WHERE t.id = given.id AND ${of("t")} IS DISTINCT FROM ${of("given")}`;
};

const VERDICT = "outcome, payment_id, surplus, in_doubt, returned_by";
const SAVE_DEBITS = setIfChanged("bank_transactions", `${VERDICT}, is_loose, asked, missing`);

/** These two note which orders are to be summed up again. */
const notingOrders = (update: string): string =>
  `WITH changed AS (${update} RETURNING order_id) UPDATE domainpost.orders SET needs_review = true WHERE id IN (TABLE changed)`;

const SAVE_SHARES = notingOrders(setIfChanged("entry_shares", VERDICT));

const SAVE_ITEMS = notingOrders(`UPDATE domainpost.payment_orders SET state = given.state
  FROM jsonb_to_recordset($1) AS given ("paymentId" text, "exactlyAt" timestamptz, state text) WHERE (payment_id, ordered_at) = ("paymentId", "exactlyAt")`);

const SAVE_TRACKED = `UPDATE domainpost.tracked_states t
  SET (status, code, message, process_id, payment_id, nameserver_check, ended_at, process_ids, near_miss_ids, mail_ids, provisional, settled_by) =
    (given.status, given.code, given.message, "processId", "paymentId", "nameserverCheck", "endedAt", "processIds", "nearMissIds", "mailIds", given.provisional, "settledBy")
  FROM jsonb_to_recordset($1) AS given (key text, status text, code integer, message text, "processId" text, "paymentId" text,
    "nameserverCheck" text, "endedAt" timestamptz, "processIds" text[], "nearMissIds" text[], "mailIds" text[], provisional boolean, "settledBy" text)
  WHERE t.key = given.key`;

const SAVE_PROPOSALS = `UPDATE domainpost.prose_readings SET (status, last_day, pay_by, objections) = (given.status, "lastDay", "payBy", given.objections)
  FROM jsonb_to_recordset($1) AS given ("mailId" text, status text, "lastDay" date, "payBy" date, objections text[])
  WHERE message_id = "mailId"`;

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
    rows.debits
      .filter(({ transaction }) => (transaction.isShare ?? false) === areShares)
      .map(
        ({
          transaction: { id },
          outcome,
          paymentId,
          surplus,
          asked,
          missing,
          isInDoubt,
          isLoose,
          returnedBy,
        }) => ({
          id,
          outcome,
          payment_id: paymentId,
          surplus,
          asked,
          missing,
          in_doubt: isInDoubt,
          is_loose: isLoose,
          returned_by: returnedBy,
        }),
      );
  await inOneTrip(
    remove("domain_states", "domain", gone.domains),
    remove("processes", "id", gone.processes),
    remove("payment_states", "id", gone.payments),
    saveDomains(tx, rows.domains),
    save(SAVE_PROCESSES, rows.processes.map(withWords)),
    save(SAVE_TRACKED, rows.tracked),
    save(SAVE_BILLS, rows.payments),
    save(SAVE_DEBITS, debits(false)),
    save(SAVE_SHARES, debits(true)),
    save(SAVE_ITEMS, rows.items),
    save(SAVE_PROPOSALS, rows.proposals),
  );
}
