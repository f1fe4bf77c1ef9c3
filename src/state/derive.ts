import type { ProcessReported } from "../protocol/events.js";
import type { History } from "./domains/types.js";
import { type StoredEvent, topicOf, withoutDuplicates } from "./events.js";
import { groupBy } from "./group-by.js";
import { type Acceptance, type BillState, deriveBillStates } from "./money/bill-states.js";
import { type BillMail, deriveBills, type KnownBill, refersTo } from "./money/bills.js";
import { type DebitMatch, matchDebits, type Payees } from "./money/debits.js";
import { preferMachineLines } from "./money/entered-bills.js";
import type { Mark } from "./money/marks.js";
import type { OrderedItem, PlacedItem } from "./money/orderings.js";
import { placeItems } from "./money/orderings.js";
import type { ProseMail } from "./money/proposals.js";
import type { BankEntry } from "./money/statements.js";
import type { Observation } from "./requests/observations.js";
import { deriveProcesses } from "./requests/processes.js";
import { deriveTracked, type Tracking } from "./requests/tracked.js";
import type { Process } from "./rows.js";

/** Everything on record about some topics. */
export interface Records {
  readonly facts: readonly StoredEvent[];
  readonly marks: ReadonlyMap<string, readonly Mark[]>;
  readonly acceptances?: ReadonlyMap<string, readonly Acceptance[]>;
  readonly orders?: readonly OrderedItem[];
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
  readonly orderedItems: readonly PlacedItem[];
  readonly tracked: readonly Tracking[];
  /** Of each topic that is a domain, its payments and processes. */
  readonly byDomain: ReadonlyMap<string, Pick<History, "payments" | "processes">>;
}

const isReport = (fact: StoredEvent): fact is StoredEvent<ProcessReported> =>
  fact.event.type === "process.reported";
const isBillMail = (fact: StoredEvent): fact is BillMail => fact.event.type === "payment.requested";

/** Requests, bills and debit matches, from the records alone and in whatever order they come. */
export function deriveState(
  records: Records,
  observationsOf: (object: string) => readonly Observation[] = () => [],
): State {
  const { acceptances, orders, knownBills, transactions, payees } = records;
  const { bills: billMails, marks } = preferMachineLines(records.facts.filter(isBillMail), records.marks);
  const facts = [...records.facts.filter(isReport), ...billMails];
  const topics = [...groupBy(facts, ({ event }) => topicOf(event))].map(([topic, all]) => {
    const distinct = withoutDuplicates(all);
    const processes = deriveProcesses(distinct.filter(isReport));
    return { topic, processes, bills: deriveBills(distinct.filter(isBillMail), knownBills.get(topic) ?? []) };
  });
  const allBills = topics.flatMap(({ bills }) => bills);
  const accepted = topics.flatMap(({ topic, bills }) =>
    (acceptances?.get(topic) ?? []).flatMap((acceptance) =>
      bills.filter((bill) => refersTo(acceptance, bill)),
    ),
  );
  const debits = matchDebits(transactions, allBills, new Set(accepted), payees);
  const debitsByBill = groupBy(debits, ({ paymentId }) => paymentId);
  const comeBack = new Set(
    debits.flatMap(({ returnedBy, transaction }) => (returnedBy ? transaction.id : [])),
  );
  const orderedItems = placeItems(orders ?? [], allBills);
  const orderings = groupBy(orderedItems, ({ billId }) => billId);

  const derived = topics.map(({ topic, bills, processes }) => ({
    topic,
    processes,
    payments: deriveBillStates(bills, {
      processes,
      marks: marks.get(topic) ?? [],
      acceptances: acceptances?.get(topic) ?? [],
      debits: debitsByBill,
      comeBack,
      orderings,
    }),
  }));
  const domains = derived.filter(
    ({ payments, processes }) =>
      payments.some(({ row }) => row.domain !== null) ||
      processes.some(({ row }) => row.operation.startsWith("DOMAIN")),
  );
  const byTopic = new Map(records.tracked?.length ? derived.map((state) => [state.topic, state]) : []);
  const tracked = [...groupBy(records.tracked ?? [], ({ object }) => object)].flatMap(([object, requests]) =>
    deriveTracked(
      requests,
      byTopic.get(object)?.processes ?? [],
      byTopic.get(object)?.payments ?? [],
      observationsOf(object),
    ),
  );
  return {
    tracked,
    processes: derived.flatMap(({ processes }) => processes.map(({ row }) => row)),
    payments: derived.flatMap(({ topic, payments }) => payments.map((state) => ({ ...state, topic }))),
    debits,
    orderedItems,
    byDomain: new Map(
      domains.filter(({ topic }) => topic.includes(".")).map((domain) => [domain.topic, domain]),
    ),
  };
}
