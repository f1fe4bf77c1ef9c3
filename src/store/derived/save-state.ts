import type { DebitMatch } from "../../state/debits.js";
import type { Payability } from "../../state/debts.js";
import type { PaymentRequest, Process } from "../../state/rows.js";
import { inOneTrip, type Transaction } from "../connection/postgres.js";
import { type StoredDomain, saveDomains } from "./domain-rows.js";

async function saveProcesses(tx: Transaction, rows: readonly Process[]): Promise<void> {
  if (rows.length === 0) return;
  await tx.query(
    `INSERT INTO domainpost.processes (id, operation, object, ticket_gr, ticket_cr, interface_ticket, request_subject,
       confirmation_id, status, code, message, nameserver_check, nameservers, parent_id, started_at, updated_at)
     SELECT * FROM jsonb_to_recordset($1) AS given (id text, operation text, object text, "ticketGr" text,
       "ticketCr" text, "interfaceTicket" text, "requestSubject" text, "confirmationId" bigint, status text,
       code integer, message text, "nameserverCheck" text, nameservers jsonb, "parentId" text,
       "startedAt" timestamptz, "updatedAt" timestamptz)
     ON CONFLICT (id) DO UPDATE SET ticket_cr = excluded.ticket_cr, interface_ticket = excluded.interface_ticket,
       request_subject = excluded.request_subject, confirmation_id = excluded.confirmation_id,
       status = excluded.status, code = excluded.code, message = excluded.message,
       nameserver_check = excluded.nameserver_check, nameservers = excluded.nameservers,
       parent_id = excluded.parent_id, started_at = excluded.started_at, updated_at = excluded.updated_at`,
    [JSON.stringify(rows)],
  );
}

async function savePayments(tx: Transaction, rows: StateChanges["payments"]): Promise<void> {
  if (rows.length === 0) return;
  await tx.query(
    `INSERT INTO domainpost.payment_states (id, topic, kind, domain, credit, variable_symbol, amount, currency,
       valid_until, payment_url, status, process_id, requested_at, not_payable, in_question, replaces, pay_by, debt_ordered_at, debit_due_at)
     SELECT * FROM jsonb_to_recordset($1) AS given (id text, topic text, kind text, domain text, credit bigint,
       "variableSymbol" text, amount numeric, currency text, "validUntil" date, "paymentUrl" text, status text,
       "processId" text, "requestedAt" timestamptz, "notPayable" text, "isInQuestion" boolean, replaces text, "payBy" date,
       "debtOrderedAt" timestamptz, "debitDueAt" timestamptz)
     ON CONFLICT (id) DO UPDATE SET variable_symbol = excluded.variable_symbol, amount = excluded.amount,
       currency = excluded.currency, valid_until = excluded.valid_until, payment_url = excluded.payment_url,
       status = excluded.status, process_id = excluded.process_id, requested_at = excluded.requested_at,
       not_payable = excluded.not_payable, in_question = excluded.in_question, replaces = excluded.replaces,
       pay_by = excluded.pay_by, debt_ordered_at = excluded.debt_ordered_at, debit_due_at = excluded.debit_due_at`,
    [JSON.stringify(rows)],
  );
}

async function saveDebitMatches(tx: Transaction, matches: readonly DebitMatch[]): Promise<void> {
  if (matches.length === 0) return;
  await tx.query(
    `UPDATE domainpost.bank_transactions t SET outcome = given.outcome, payment_id = given."paymentId"
     FROM jsonb_to_recordset($1) AS given (id text, outcome text, "paymentId" text)
     WHERE t.id = given.id AND (t.outcome, t.payment_id) IS DISTINCT FROM (given.outcome, given."paymentId")`,
    [
      JSON.stringify(
        matches.map(({ transaction, outcome, paymentId }) => ({ id: transaction.id, outcome, paymentId })),
      ),
    ],
  );
}

async function removeRows(
  tx: Transaction,
  table: string,
  key: string,
  ids: readonly string[],
): Promise<void> {
  if (ids.length > 0) await tx.query(`DELETE FROM domainpost.${table} WHERE ${key} = ANY ($1)`, [ids]);
}

/** The derived rows that are new or differ, and the ids of those that are gone. */
export interface StateChanges {
  readonly processes: readonly Process[];
  readonly payments: readonly (PaymentRequest & Payability & { readonly topic: string })[];
  readonly domains: readonly StoredDomain[];
  readonly debits: readonly DebitMatch[];
  readonly gone: Readonly<Record<"processes" | "payments" | "domains", readonly string[]>>;
}

export async function saveState(tx: Transaction, { gone, ...rows }: StateChanges): Promise<void> {
  await inOneTrip(
    removeRows(tx, "domain_states", "domain", gone.domains),
    removeRows(tx, "processes", "id", gone.processes),
    removeRows(tx, "payment_states", "id", gone.payments),
    saveDomains(tx, rows.domains),
    saveProcesses(tx, rows.processes),
    savePayments(tx, rows.payments),
    saveDebitMatches(tx, rows.debits),
  );
}
