import type { ProcessReported } from "../protocol/events.js";
import type { History } from "./domains/types.js";
import { type Fact, topicOf, withoutEchoes } from "./facts.js";
import { groupBy } from "./group-by.js";
import {
  type Acceptance,
  type BillState,
  deriveBillStates,
  type Mark,
  type Ordering,
} from "./money/bill-states.js";
import { type BillMail, deriveBills, type KnownBill } from "./money/bills.js";
import { type DebitMatch, matchDebits, type Payees } from "./money/debits.js";
import { withLinesPrevailing } from "./money/entered-bills.js";
import type { ProseMail } from "./money/proposals.js";
import type { BankEntry } from "./money/statements.js";
import { deriveProcesses } from "./requests/processes.js";
import { deriveTracked, type Tracking } from "./requests/tracked.js";
import type { Process } from "./rows.js";

/** Everything on record about some topics. */
export interface Records {
  readonly facts: readonly Fact[];
  readonly marks: ReadonlyMap<string, readonly Mark[]>;
  readonly acceptances?: ReadonlyMap<string, readonly Acceptance[]>;
  /** By a bill's id. */
  readonly orders?: ReadonlyMap<string, Ordering>;
  readonly knownBills: ReadonlyMap<string, readonly KnownBill[]>;
  readonly transactions: readonly BankEntry[];
  readonly payees?: Payees;
  /** Oldest first. */
  readonly tracked?: readonly Tracking[];
  /** Mail without machine lines that asks for money or speaks of a payment, oldest first. */
  readonly prose?: readonly ProseMail[];
}

export interface State {
  readonly processes: readonly Process[];
  readonly payments: readonly (BillState & { readonly topic: string })[];
  readonly debits: readonly DebitMatch[];
  readonly tracked: readonly Tracking[];
  /** Of each topic that is a domain, its payments and processes. */
  readonly byDomain: ReadonlyMap<string, Pick<History, "payments" | "processes">>;
}

const isReport = (fact: Fact): fact is Fact<ProcessReported> => fact.event.type === "process.reported";
const isBillMail = (fact: Fact): fact is BillMail => fact.event.type === "payment.requested";

/** Requests, bills and debit matches, from the records alone and in whatever order they come. */
export function deriveState(records: Records): State {
  const { acceptances, orders, knownBills, transactions, payees } = records;
  const { bills: billMails, marks } = withLinesPrevailing(records.facts.filter(isBillMail), records.marks);
  const facts = [...records.facts.filter(isReport), ...billMails];
  const topics = [...groupBy(facts, ({ event }) => topicOf(event))].map(([topic, all]) => {
    const distinct = withoutEchoes(all);
    const processes = deriveProcesses(distinct.filter(isReport));
    return { topic, processes, bills: deriveBills(distinct.filter(isBillMail), knownBills.get(topic) ?? []) };
  });
  const debits = matchDebits(
    transactions,
    topics.flatMap(({ bills }) => bills),
    payees,
  );
  const debitsByBill = groupBy(debits, ({ paymentId }) => paymentId);
  const comeBack = new Set(
    debits.flatMap(({ hasComeBack, transaction }) => (hasComeBack ? transaction.id : [])),
  );
  const asItStands = (mark: Mark): Mark =>
    comeBack.has(mark.debitId ?? "") ? { ...mark, action: "undone" } : mark;
  const derived = topics.map(({ topic, bills, processes }) => ({
    topic,
    processes,
    payments: deriveBillStates(bills, {
      processes,
      marks: marks.get(topic)?.map(asItStands) ?? [],
      acceptances: acceptances?.get(topic) ?? [],
      debits: debitsByBill,
      orders,
    }),
  }));
  const domains = derived.filter(
    ({ payments, processes }) =>
      payments.some(({ row }) => row.domain !== null) ||
      processes.some(({ row }) => row.operation.startsWith("DOMAIN")),
  );
  const byTopic = new Map(records.tracked?.length ? derived.map((state) => [state.topic, state]) : []);
  const tracked = [...groupBy(records.tracked ?? [], ({ object }) => object)].flatMap(([object, requests]) =>
    deriveTracked(requests, byTopic.get(object)?.processes ?? [], byTopic.get(object)?.payments ?? []),
  );
  return {
    tracked,
    processes: derived.flatMap(({ processes }) => processes.map(({ row }) => row)),
    payments: derived.flatMap(({ topic, payments }) => payments.map((state) => ({ ...state, topic }))),
    debits,
    byDomain: new Map(
      domains.filter(({ topic }) => topic.includes(".")).map((domain) => [domain.topic, domain]),
    ),
  };
}
