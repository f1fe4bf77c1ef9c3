/** All rows of some topics at one moment: processes, bills with whether to pay them, debits and domains. */

import { deriveState, type Records, type State } from "./derive.js";
import { customersOf } from "./domains/customer.js";
import { type DomainState, deriveDomain, type Rules } from "./domains/derive-domain.js";
import { DEFAULT_HANDLES } from "./domains/ownership.js";
import type { History, Listing, Note, ProposedBill, RegistryCheck } from "./domains/types.js";
import { groupBy } from "./group-by.js";
import type { BillState } from "./money/bill-states.js";
import type { DecidedBill } from "./money/debts.js";
import { debtsOf, decideDebt, noBillDecisions, plainPayability } from "./money/debts.js";
import type { OrderedItem } from "./money/orderings.js";
import type { ItemChange } from "./money/orders.js";
import { changeOf } from "./money/orders.js";
import type { ProposalState, ProseMail } from "./money/proposals.js";
import { deriveProposals } from "./money/proposals.js";
import { needsRegistry, observationsOf } from "./requests/observations.js";

export interface DomainRecords {
  readonly notes: ReadonlyMap<string, readonly Note[]>;
  readonly checks: ReadonlyMap<string, readonly RegistryCheck[]>;
  readonly listings: ReadonlyMap<string, readonly Listing[]>;
  readonly rules: Rules;
}

export interface DerivedState extends Omit<State, "payments" | "byDomain" | "orderedItems"> {
  readonly payments: readonly DecidedBill[];
  readonly domains: readonly DomainState[];
  readonly proposals: readonly ProposalState[];
  /** What has become of each bill's place in an order. */
  readonly itemChanges: ReadonlyMap<OrderedItem, ItemChange | null>;
}

const sinceRemoval = (notes: readonly Note[] = []): readonly Note[] =>
  notes.slice(notes.findLastIndex(({ action }) => action === "remove") + 1);

/** An unpaid bill follows its domain. Any other stays with whoever had the domain then. */
function customerOfBill(
  { row, paidAt, billedAt }: BillState,
  { customerAt }: History,
  { charges }: DomainState,
): string | null {
  const charge = charges.find(({ paymentId }) => paymentId === row.id);
  return charge ? charge.customer : customerAt(row.status === "open" ? Infinity : (paidAt ?? billedAt));
}

function deriveRows(
  records: Records,
  { notes, checks, listings, rules }: DomainRecords,
  now: number,
  proposals?: ReadonlyMap<string, readonly ProposedBill[]>,
): Omit<DerivedState, "proposals"> {
  const { processes, payments, debits, tracked, byDomain, orderedItems } = deriveState(records, (object) =>
    observationsOf(
      object,
      listings.get(object) ?? [],
      checks.get(object) ?? [],
      rules.registrarHandles ?? DEFAULT_HANDLES,
    ),
  );
  const domains: DomainState[] = [];
  const decisions = noBillDecisions();
  const requests = groupBy(tracked, ({ object }) => object);
  const customers = new Map<string, (bill: BillState) => string | null>();
  const awaited = new Set(tracked.filter(needsRegistry).map(({ object }) => object));
  for (const domain of new Set([...byDomain.keys(), ...notes.keys(), ...listings.keys(), ...awaited])) {
    const mail = byDomain.get(domain);
    const own = sinceRemoval(notes.get(domain));
    if (!mail && own.length === 0 && !listings.has(domain) && !awaited.has(domain)) continue;
    const history = {
      domain,
      payments: mail?.payments ?? [],
      processes: mail?.processes ?? [],
      notes: own,
      checks: checks.get(domain) ?? [],
      listings: listings.get(domain) ?? [],
      proposals: proposals?.get(domain) ?? [],
      tracked: requests.get(domain) ?? [],
      ...customersOf(own, listings.get(domain) ?? [], requests.get(domain) ?? [], rules),
    };
    const state = deriveDomain(history, rules, now, decisions);
    domains.push(state);
    customers.set(domain, (bill) => customerOfBill(bill, history, state));
  }
  const credits = groupBy(
    payments.filter(({ row }) => row.domain === null),
    ({ topic }) => topic,
  );
  for (const debt of [...credits.values()].flatMap(debtsOf)) decideDebt(debt, rules, decisions);
  const decidedDebits = new Map(decisions.debits.map((debit) => [debit.transaction, debit]));
  const bills = payments.map((bill): DecidedBill => {
    const { row, topic } = bill;
    const status = decisions.paidOff.has(row.id) ? "paid" : row.status;
    const customer = customers.get(topic)?.(bill) ?? null;
    return {
      ...bill,
      row: { ...row, status, customer },
      payability: decisions.payabilities.get(row.id) ?? plainPayability(bill),
      isForMoreYears: decisions.forMoreYears.has(row.id),
    };
  });
  const itemChanges = new Map<OrderedItem, ItemChange | null>(
    orderedItems.map(({ item }) => [item, "removed"]),
  );
  for (const bill of bills)
    for (const ordering of bill.orderings)
      itemChanges.set(ordering.item, changeOf(ordering, bill, decisions.debts.get(bill.row.id)));
  return {
    processes,
    debits: debits.map((debit) => decidedDebits.get(debit.transaction) ?? debit),
    tracked,
    domains,
    payments: bills,
    itemChanges,
  };
}

/** By each domain that they name: those that wait, and those that became one bill for several domains. */
function proposedBills(
  mails: readonly ProseMail[],
  states: readonly ProposalState[],
): Map<string, ProposedBill[]> {
  const byId = new Map(states.map((state) => [state.mailId, state]));
  const named = mails.flatMap(({ mailId, sentAt, fields, domains }) => {
    const state = byId.get(mailId);
    const isShared = fields.domain === null;
    if (state?.status !== "open" && !(state?.status === "billed" && isShared)) return [];
    const proposal = { ...state, kind: fields.kind, sentAt, isShared, isBilled: state.status === "billed" };
    return domains.map((domain) => ({ ...proposal, domain }));
  });
  return groupBy(named, ({ domain }) => domain);
}

export function deriveAll(records: Records, ofDomains: DomainRecords, now: number): DerivedState {
  const { prose = [], facts, payees } = records;
  const rows = deriveRows(records, ofDomains, now);
  if (prose.length === 0) return { ...rows, proposals: [] };
  const isWatched = ({ row }: DomainState): boolean =>
    row.standing === "active" || row.standing === "requested";
  const proposals = deriveProposals(prose, {
    bills: rows.payments,
    watched: new Set(rows.domains.filter(isWatched).map(({ row }) => row.domain)),
    currency: ofDomains.rules.currency ?? "CZK",
    payees: payees?.current ?? [],
    now,
    withTrialBills: (trials) =>
      deriveRows({ ...records, facts: [...facts, ...trials] }, ofDomains, now).payments,
  });
  const proposed = proposedBills(prose, proposals);
  return { ...(proposed.size > 0 ? deriveRows(records, ofDomains, now, proposed) : rows), proposals };
}
