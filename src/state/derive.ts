import type { ProcessReported } from "../protocol/events.js";
import { type BillMail, deriveBills, type KnownBill } from "./bills.js";
import { type DebitMatch, matchDebits, type Payees } from "./debits.js";
import type { History } from "./domains/types.js";
import { type Fact, topicOf, withoutEchoes } from "./facts.js";
import { groupBy } from "./group-by.js";
import { type Acceptance, type BillState, deriveBillStates, type Mark } from "./payments.js";
import { deriveProcesses } from "./processes.js";
import type { Process } from "./rows.js";
import type { BankEntry } from "./statements.js";
import { deriveTracked, type Tracking } from "./tracked.js";

/** Everything on record about some topics. */
export interface Records {
  readonly facts: readonly Fact[];
  readonly marks: ReadonlyMap<string, readonly Mark[]>;
  readonly acceptances?: ReadonlyMap<string, readonly Acceptance[]>;
  /** When each bill last went into an order, by its id. */
  readonly orders?: ReadonlyMap<string, number>;
  readonly knownBills: ReadonlyMap<string, readonly KnownBill[]>;
  readonly transactions: readonly BankEntry[];
  readonly payees?: Payees;
  /** Oldest first. */
  readonly tracked?: readonly Tracking[];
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
  const { facts, marks, acceptances, orders, knownBills, transactions, payees } = records;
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
  const debitedAt = new Map<string, number>();
  const orderedAt = new Map(orders);
  for (const { outcome, paymentId, transaction } of debits) {
    if (outcome === "paid" && paymentId) debitedAt.set(paymentId, Date.parse(transaction.bookedOn));
    const ordered = paymentId && outcome === "returned" && orderedAt.get(paymentId);
    // The order was carried out and its money came back, so the bill is to be paid again.
    if (ordered && ordered < (transaction.importedAt ?? 0)) orderedAt.delete(paymentId);
  }
  const derived = topics.map(({ topic, bills, processes }) => ({
    topic,
    processes,
    payments: deriveBillStates(bills, {
      processes,
      marks: marks.get(topic) ?? [],
      acceptances: acceptances?.get(topic) ?? [],
      debitedAt,
      orderedAt,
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
