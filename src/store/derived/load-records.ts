/** Reads all that the state of some topics depends on, and that state as it stands. */

import type { Records } from "../../state/derive.js";
import type { DomainRecords } from "../../state/derive-all.js";
import { DEFAULT_THRESHOLDS } from "../../state/domains/types.js";
import type { Fact } from "../../state/facts.js";
import { groupBy } from "../../state/group-by.js";
import type { Acceptance, Mark, Ordering } from "../../state/money/bill-states.js";
import { billKeyOf } from "../../state/money/bills.js";
import type { Payability } from "../../state/money/debts.js";
import type { BankEntry } from "../../state/money/statements.js";
import type { Tracking } from "../../state/requests/tracked.js";
import type { PaymentRequest, Process } from "../../state/rows.js";
import {
  ENTRIES,
  epochMs,
  mayHoldWords,
  namesReference,
  PAYMENT_COLUMNS,
  PROCESS_COLUMNS,
  TRACKED_COLUMNS,
} from "../columns.js";
import { inOneTrip, select, type Transaction } from "../connection/postgres.js";
import { selectInstallation } from "../installation.js";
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
  /** Whether any of it may tie its topics to others. */
  readonly isLinked: boolean;
}

export type StoredBill = WithTopic<PaymentRequest> &
  Pick<Payability, "isInQuestion" | "debtOrderedAt" | "debitDueAt">;

type WithTopic<Row> = Row & { readonly topic: string };

const FACTS = `SELECT id, message_id AS "messageId", ${epochMs("occurred_at")} AS at, forwarded, currency, data AS event
  FROM domainpost.events WHERE topic = ANY ($1)`;
const BILLS = `SELECT ${PAYMENT_COLUMNS}, topic, in_question AS "isInQuestion", debt_ordered_at AS "debtOrderedAt",
  debit_due_at AS "debitDueAt" FROM domainpost.payment_states WHERE topic = ANY ($1)`;
const PROCESSES = `SELECT ${PROCESS_COLUMNS} FROM domainpost.processes WHERE object = ANY ($1)`;
const TRACKED = `SELECT key, ${TRACKED_COLUMNS}, ARRAY(
    SELECT id FROM (SELECT (SELECT sent_at FROM domainpost.messages WHERE id = message_id) AS at, message_id AS id FROM domainpost.mail_words
      WHERE ${mayHoldWords("key")} AND ${namesReference("key")} ORDER BY 1 DESC, 2 LIMIT 20) newest ORDER BY at, id) AS "namedIn"
  FROM domainpost.tracked_states WHERE object = ANY ($1) ORDER BY sent_at, key`;
const ORDERINGS = `SELECT payment_id AS id, ${epochMs("date_trunc('milliseconds', ordered_at)")} AS at, ordered_amount AS amount
  FROM domainpost.standing_orderings WHERE topic = ANY ($1) ORDER BY ordered_at`;
const ON_A_BILL = `topic, bill_key AS key, ${epochMs("requested_at")} AS "requestedAt", ${epochMs("recorded_at")} AS at`;
const MARKS = `SELECT ${ON_A_BILL}, action, debit_id AS "debitId" FROM domainpost.payment_marks WHERE topic = ANY ($1) ORDER BY id`;
const ACCEPTANCES = `SELECT ${ON_A_BILL}, amount FROM domainpost.payment_acceptances WHERE topic = ANY ($1) ORDER BY id`;

/** Those with the symbol of a request of the topics, present or just removed. The first of each symbol has the topics that use it. */
function loadTransactions(
  tx: Transaction,
  { topics, symbols = [] }: Scope,
): Promise<(BankEntry & { topics: string[] | null })[]> {
  return select(
    tx,
    `SELECT *, CASE WHEN row_number() OVER (PARTITION BY symbol) = 1
       THEN ARRAY(SELECT DISTINCT topic FROM domainpost.payment_states WHERE symbol = entry.symbol) END AS topics
     FROM ${ENTRIES}
     WHERE EXISTS (SELECT FROM domainpost.bank_transactions) AND symbol = ANY ($2::bigint[] || ARRAY(
       SELECT (data ->> 'variableSymbol')::bigint FROM domainpost.events WHERE topic = ANY ($1) AND process_id IS NULL
       UNION SELECT symbol FROM domainpost.entered_bills WHERE topic = ANY ($1)
       UNION SELECT symbol FROM domainpost.payment_states WHERE topic = ANY ($1)))`,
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
  ] = await inOneTrip(
    select<Fact>(tx, FACTS, [topics]),
    select<StoredBill>(tx, BILLS, [topics]),
    select<WithTopic<Mark>>(tx, MARKS, [topics]),
    select<WithTopic<Acceptance>>(tx, ACCEPTANCES, [topics]),
    select<Ordering & { id: string }>(tx, ORDERINGS, [topics]),
    select<Process>(tx, PROCESSES, [topics]),
    select<Tracking>(tx, TRACKED, [topics]),
    loadTransactions(tx, { ...scope, topics }),
    loadDomainRecords(tx, topics),
    selectInstallation(tx),
    loadProseRecords(tx, topics),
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
  const { remembered, formerPayees, prices } = installation;
  return {
    facts: entered.length > 0 ? [...facts, ...entered] : facts,
    prose,
    isLinked: transactions.length + linked.length + entered.length + prose.length > 0,
    transactions,
    payees: { current: remembered.payees ?? [], former: formerPayees },
    payments,
    processes,
    tracked,
    domains: { ...domains, rules: { ...DEFAULT_THRESHOLDS, ...remembered, prices } },
    knownBills: groupBy(known, byTopic),
    marks: groupBy(marks, byTopic),
    acceptances: groupBy(acceptances, byTopic),
    orders: new Map(orderings.map((ordering) => [ordering.id, ordering])),
  };
}
