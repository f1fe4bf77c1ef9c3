/** Reads all that the state of some topics depends on, and that state as it stands. */

import type { Records } from "../../state/derive.js";
import type { DomainRecords } from "../../state/derive-all.js";
import { DEFAULT_THRESHOLDS } from "../../state/domains/types.js";
import type { StoredEvent } from "../../state/events.js";
import { FLAG, TEXT, TIME } from "../../state/fields.js";
import { groupBy } from "../../state/group-by.js";
import type { Acceptance } from "../../state/money/bill-states.js";
import { billKeyOf } from "../../state/money/bills.js";
import type { Payability } from "../../state/money/debts.js";
import type { Mark } from "../../state/money/marks.js";
import type { OrderedItem } from "../../state/money/orderings.js";
import type { ItemChange } from "../../state/money/orders.js";
import type { BankEntry } from "../../state/money/statements.js";
import type { Tracking } from "../../state/requests/tracked.js";
import type { PaymentRequest, Process } from "../../state/rows.js";
import {
  ENTRIES,
  mayHoldWords,
  namesReference,
  PAYMENT_COLUMNS,
  PROCESS_COLUMNS,
  SHARE_COLUMNS,
  TRACKED_COLUMNS,
} from "../columns.js";
import { hasRows, pipelined, select, type Transaction } from "../connection/postgres.js";
import { payeesOf, selectInstallation } from "../installation.js";
import { epochMs, selectList } from "../row-sql.js";
import { type LoadedDomains, loadDomainRecords } from "./domain-rows.js";
import type { StoredProse } from "./prose-records.js";
import { loadProseRecords } from "./prose-records.js";

export interface Scope {
  /** The domains, ids and credits whose facts have changed. */
  readonly topics: readonly string[];
  /** Variable symbols whose bank transactions have changed. */
  readonly symbols?: readonly string[];
}

export interface Loaded extends Records {
  readonly domains: LoadedDomains & DomainRecords;
  readonly processes: readonly Process[];
  readonly payments: readonly StoredBill[];
  readonly prose: readonly StoredProse[];
  readonly orders: readonly StoredItem[];
  /** Whether any of it may tie its topics to others. */
  readonly isLinked: boolean;
  /** Whether any order or debit is on record, for whatever topic. */
  readonly hasBooks: boolean;
}

export type StoredBill = WithTopic<PaymentRequest> &
  Pick<Payability, "isInQuestion" | "debtOrderedAt" | "debitDueAt">;

export interface StoredItem extends OrderedItem {
  readonly state: ItemChange | null;
  /** With the bill's id, this is its key. */
  readonly exactlyAt: string;
}

type WithTopic<Row> = Row & { readonly topic: string };

const FACTS = `SELECT id, message_id AS "messageId", ${epochMs("occurred_at")} AS at, forwarded, currency, data AS event
  FROM domainpost.events WHERE topic = ANY ($1)`;
/** What is stored with a bill, and not shown. */
export const BILL_INTERNALS = { topic: TEXT, isInQuestion: FLAG, debtOrderedAt: TIME, debitDueAt: TIME };

const BILLS = `SELECT ${PAYMENT_COLUMNS}, ${selectList(BILL_INTERNALS)} FROM domainpost.payment_states WHERE topic = ANY ($1)`;

const PROCESSES = `SELECT ${PROCESS_COLUMNS} FROM domainpost.processes WHERE object = ANY ($1)`;
const TRACKED = `SELECT key, ${TRACKED_COLUMNS}, retried_ids AS "retriedIds", retried_after AS "retriedAfter", ARRAY(
    SELECT id FROM (SELECT (SELECT sent_at FROM domainpost.messages WHERE id = message_id) AS at, message_id AS id FROM domainpost.mail_words
      WHERE ${mayHoldWords("key")} AND ${namesReference("key")} ORDER BY 1 DESC, 2 LIMIT 20) newest ORDER BY at, id) AS "namedIn"
  FROM domainpost.tracked_states WHERE object = ANY ($1) ORDER BY sent_at, key`;
const ORDERINGS = `SELECT order_id AS "orderId", payment_id AS "paymentId", symbol::text AS "variableSymbol", ordered_amount AS amount,
  ${epochMs("date_trunc('milliseconds', ordered_at)")} AS at, state, ordered_at::text AS "exactlyAt",
  EXISTS (SELECT FROM domainpost.orders WHERE id = order_id AND voided_at IS NOT NULL) AS "isVoid"
  FROM domainpost.payment_orders WHERE topic = ANY ($1)`;

const ON_A_BILL = `topic, bill_key AS key, ${epochMs("requested_at")} AS "requestedAt", ${epochMs("recorded_at")} AS at`;
const MARKS = `SELECT ${ON_A_BILL}, action, amount, debit_id AS "debitId" FROM domainpost.payment_marks WHERE topic = ANY ($1) ORDER BY id`;
const ACCEPTANCES = `SELECT ${ON_A_BILL}, amount FROM domainpost.payment_acceptances WHERE topic = ANY ($1) AND withdrawn_at IS NULL ORDER BY id`;

/**
 * Those with the symbol of a request of the topics, present or just removed. An entry for a whole order gives way to
 * its shares. The first of each symbol has the topics that use it.
 */
function loadTransactions(
  tx: Transaction,
  { topics, symbols = [] }: Scope,
): Promise<(BankEntry & { topics: string[] | null })[]> {
  return select(
    tx,
    `WITH symbols AS (
       SELECT $2::bigint[] || ARRAY(
         SELECT (data ->> 'variableSymbol')::bigint FROM domainpost.events WHERE topic = ANY ($1) AND process_id IS NULL
         UNION SELECT symbol FROM domainpost.entered_bills WHERE topic = ANY ($1)
         UNION SELECT symbol FROM domainpost.payment_states WHERE topic = ANY ($1))
       WHERE EXISTS (SELECT FROM domainpost.bank_transactions))
     SELECT *, CASE WHEN row_number() OVER (PARTITION BY symbol) = 1
         THEN ARRAY(SELECT DISTINCT topic FROM domainpost.payment_states WHERE symbol = found.symbol) END AS topics
     FROM (
       SELECT *, false AS "isShare" FROM ${ENTRIES} WHERE symbol = ANY ((TABLE symbols)::bigint[])
         AND NOT EXISTS (SELECT FROM domainpost.entry_shares WHERE entry_id = entry.id)
       UNION ALL SELECT ${SHARE_COLUMNS}, true FROM domainpost.entry_shares WHERE symbol = ANY ((TABLE symbols)::bigint[])) found`,
    [topics, [...new Set(symbols)]],
  );
}

/** A debit, an entered bill or a proposal ties together all topics that use its variable symbol, so the scope widens until it is closed. */
export async function loadRecords(tx: Transaction, scope: Scope): Promise<Loaded> {
  const topics = [...new Set(scope.topics)];
  const [
    facts,
    payments,
    marks,
    acceptances,
    orderings,
    processes,
    tracked,
    transactions,
    domains,
    installation,
    { entered, prose, linked },
    hasBooks,
  ] = await pipelined(
    select<StoredEvent>(tx, FACTS, [topics]),
    select<StoredBill>(tx, BILLS, [topics]),
    select<WithTopic<Mark>>(tx, MARKS, [topics]),
    select<WithTopic<Acceptance>>(tx, ACCEPTANCES, [topics]),
    select<StoredItem>(tx, ORDERINGS, [topics]),
    select<Process>(tx, PROCESSES, [topics]),
    select<Tracking>(tx, TRACKED, [topics]),
    loadTransactions(tx, { ...scope, topics }),
    loadDomainRecords(tx, topics),
    selectInstallation(tx),
    loadProseRecords(tx, topics),
    hasRows(
      tx,
      "SELECT WHERE EXISTS (SELECT FROM domainpost.orders) OR EXISTS (SELECT FROM domainpost.bank_transactions)",
    ),
  );
  const wider = new Set([
    ...topics,
    ...linked,
    ...transactions.flatMap((transaction) => transaction.topics ?? []),
  ]);
  if (wider.size > topics.length) return loadRecords(tx, { ...scope, topics: [...wider] });

  const known = payments.map((row) => ({
    id: row.id,
    topic: row.topic,
    key: billKeyOf(row),
    requestedAt: Date.parse(row.requestedAt),
  }));
  const byTopic = ({ topic }: { topic: string }): string => topic;
  const { remembered, prices, ownPayer, renames } = installation;
  return {
    facts: entered.length > 0 ? [...facts, ...entered] : facts,
    prose,
    hasBooks,
    isLinked: transactions.length + linked.length + entered.length + prose.length > 0,
    transactions,
    payees: payeesOf(installation),
    payments,
    processes,
    tracked,
    domains: { ...domains, rules: { ...DEFAULT_THRESHOLDS, ...remembered, prices, ownPayer, renames } },
    knownBills: groupBy(known, byTopic),
    marks: groupBy(marks, byTopic),
    acceptances: groupBy(acceptances, byTopic),
    orders: orderings,
  };
}
