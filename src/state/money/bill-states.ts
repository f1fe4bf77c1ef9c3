import { amountOf, hellersOf } from "../../protocol/amounts.js";
import { hasDayEnded, pragueDay } from "../../protocol/calendar.js";
import type { ProcessState } from "../requests/processes.js";
import type { PaymentRequest, PaymentStatus } from "../rows.js";
import { type Bill, type BillReference, isPastGrace, refersTo } from "./bills.js";
import type { DebitMatch } from "./debits.js";
import type { Mark, Marking, Payment } from "./marks.js";
import { applyMarks, UNMARKED } from "./marks.js";
import type { Ordering, PlacedItem } from "./orderings.js";
import { matchOrderings } from "./orderings.js";

/** A person has looked at a bill's amount, and wants it paid. */
export interface Acceptance extends BillReference {
  readonly amount: string;
  readonly at: number;
}

export interface BillState {
  /** Never `expired`: that depends on the clock, and the view `payment_requests` adds it. */
  readonly row: PaymentRequest;
  /** The time of the newest mail or debit behind the row. */
  readonly changedAt: number;
  readonly billedAt: number;
  /** The time of the debit or the mark, while the status is `paid`. */
  readonly paidAt: number | null;
  readonly fulfilledAt: number | null;
  /** All that were meant for it, oldest first, whether or not their money counts. */
  readonly debits: readonly DebitMatch[];
  readonly marking: Marking;
  /** The money that counts, oldest first. */
  readonly payments: readonly Payment[];
  /** Its places in orders, oldest first. */
  readonly orderings: readonly Ordering[];
  readonly amounts: readonly string[];
  /** The ids of its mails, oldest first. */
  readonly mailIds: readonly string[];
  readonly acceptances: readonly Acceptance[];
}

export interface Evidence {
  readonly processes: readonly ProcessState[];
  /** Oldest first. */
  readonly marks: readonly Mark[];
  /** These two are by a bill's id. */
  readonly debits: ReadonlyMap<string | null, readonly DebitMatch[]>;
  readonly orderings: ReadonlyMap<string | undefined, readonly PlacedItem[]>;
  /** The ids of the debits of which money has come back. */
  readonly comeBack: ReadonlySet<string>;
  readonly acceptances: readonly Acceptance[];
}

interface Success {
  readonly processId: string;
  readonly at: number;
}

/** Of two bills for one debt, the one to pay is the one that came, or was accepted, last. */
export function preferredAt(billedAt: number, acceptances: readonly Acceptance[], asOf = Infinity): number {
  return acceptances.reduce((last, { at }) => (at <= asOf ? Math.max(last, at) : last), billedAt);
}

/** The preferred one is last. */
function byPreference(
  bills: readonly Bill[],
  acceptances: readonly Acceptance[],
  asOf?: number,
): readonly Bill[] {
  if (acceptances.length === 0) return bills;
  const rank = (bill: Bill): number =>
    preferredAt(
      bill.first.at,
      acceptances.filter((each) => refersTo(each, bill)),
      asOf,
    );
  return bills.toSorted((a, b) => rank(a) - rank(b));
}

/** Each success fulfils only the preferred bill of those sent before it, and only within the grace period. */
function findFulfilments(bills: readonly Bill[], { processes, acceptances }: Evidence): Map<Bill, Success> {
  const fulfilments = new Map<Bill, Success>();
  for (const { row, succeededAt: at } of processes) {
    if (at === null) continue;
    const bill = byPreference(bills, acceptances, at).findLast(
      ({ first }) => first.event.kind === row.operation && first.at <= at,
    );
    if (!bill || isPastGrace(bill.newest.event.validUntil, at)) continue;
    if (at < (fulfilments.get(bill)?.at ?? Infinity)) fulfilments.set(bill, { processId: row.id, at });
  }
  return fulfilments;
}

export const moneyIn = (payments: readonly Payment[]): bigint =>
  payments.reduce((sum, { hellers }) => sum + hellers, 0n);

/** A day starts in Prague before it does in UTC, and a debit must not seem later than what a person did on seeing it. */
function timeOf({ bookedOn, importedAt }: DebitMatch["transaction"]): number {
  const start = Date.parse(bookedOn);
  return importedAt && pragueDay(importedAt) === bookedOn ? Math.min(start, importedAt) : start;
}

export const asPayment = ({ counted, transaction }: DebitMatch): Payment => ({
  hellers: counted,
  at: timeOf(transaction),
});

/** The time of the payment with which the sum reached the amount. */
export function coveredAt(payments: readonly Payment[], amount: string): number | undefined {
  let sum = 0n;
  return payments.find(({ hellers }) => {
    sum += hellers;
    return sum >= hellersOf(amount);
  })?.at;
}

type Money = Pick<BillState, "debits" | "marking" | "payments">;

function moneyOf(bills: readonly Bill[], evidence: Evidence): (bill: Bill) => Money {
  const matched = ({ id }: Bill): readonly DebitMatch[] => evidence.debits.get(id) ?? [];
  const markings = applyMarks(bills, evidence.marks, matched, evidence.comeBack);
  // A person's mark vouches for the debit that takes its place, also where nothing else shows where that went.
  const vouched = new Set([...markings.values()].flatMap(({ redeemedBy }) => redeemedBy));
  const moneys = new Map(
    bills.map((bill) => {
      const debits = matched(bill).map((debit) =>
        vouched.has(debit) ? { ...debit, counted: debit.net } : debit,
      );
      const marking = markings.get(bill) ?? UNMARKED;
      const payments = [...debits.filter(({ counted }) => counted > 0n).map(asPayment), ...marking.standing];
      return [bill, { debits, marking, payments: payments.sort((a, b) => a.at - b.at) }];
    }),
  );
  return (bill) => moneys.get(bill) ?? { debits: [], marking: UNMARKED, payments: [] };
}

/** A word that a debit pays the bill adds nothing to what that debit has paid. */
function amountPaidOf({ debits, marking }: Money): string {
  const isCounted = (id: string | null): boolean =>
    debits.some(({ transaction, counted }) => transaction.id === id && counted > 0n);
  return amountOf(
    moneyIn([...debits.map(asPayment), ...marking.standing.filter(({ debitId }) => !isCounted(debitId))]),
  );
}

/** The status of each request of one topic. `bills` is oldest first. */
export function deriveBillStates(bills: readonly Bill[], evidence: Evidence): BillState[] {
  const fulfilments = findFulfilments(bills, evidence);
  const ranked = byPreference(bills, evidence.acceptances);
  const money = moneyOf(bills, evidence);
  const debitedAt = (bill: Bill): number | undefined =>
    coveredAt(
      money(bill)
        .debits.filter(({ counted }) => counted > 0n)
        .map(asPayment),
      bill.newest.event.amount,
    );
  const orderings = matchOrderings(
    bills.flatMap(({ id }) => evidence.orderings.get(id) ?? []),
    bills.flatMap((bill) => money(bill).debits),
  );

  /** Cancelling a bill brings back the one that it had superseded. */
  function findSuccessor(bill: Bill): Bill | undefined {
    const { kind, validUntil } = bill.newest.event;
    for (const next of kind === "CREDIT" ? [] : ranked.slice(ranked.indexOf(bill) + 1)) {
      if (next.first.at === bill.first.at || next.first.event.kind !== kind) continue;
      const isCancelled =
        money(next).marking.isCancelled && !fulfilments.has(next) && debitedAt(next) === undefined;
      if (!isCancelled) return hasDayEnded(validUntil, next.first.at) ? undefined : next;
    }
    return undefined;
  }

  function decide(bill: Bill): readonly [status: PaymentStatus, since?: number] {
    const success = fulfilments.get(bill);
    if (success) return ["fulfilled", success.at];
    const { marking, payments } = money(bill);
    const paidAt =
      debitedAt(bill) ?? (marking.isCancelled ? undefined : coveredAt(payments, bill.newest.event.amount));
    if (paidAt !== undefined) return ["paid", paidAt];
    if (marking.isCancelled) return ["cancelled"];
    const successor = findSuccessor(bill);
    return successor ? ["superseded", successor.first.at] : ["open"];
  }

  return bills.map((bill) => {
    const { kind, domain, credit, variableSymbol, amount, validUntil } = bill.newest.event;
    const [status, since = 0] = decide(bill);
    const own = money(bill);
    const lastDebit = own.debits.findLast(({ counted }) => counted > 0n);
    const lastMark = own.marking.standing.at(-1);
    const fulfilledAt = status === "fulfilled" ? since : null;
    const row: PaymentRequest = {
      id: bill.id,
      kind,
      domain,
      credit,
      variableSymbol,
      amount,
      currency: bill.newest.currency,
      validUntil,
      paymentUrl: bill.paymentUrl,
      status,
      processId: fulfilments.get(bill)?.processId ?? null,
      requestedAt: new Date(bill.first.at).toISOString(),
      amountPaid: amountPaidOf(own),
      paidOn: lastDebit?.transaction.bookedOn ?? (lastMark ? pragueDay(lastMark.at) : null),
      fulfilledAt: fulfilledAt === null ? null : new Date(fulfilledAt).toISOString(),
      source: bill.newest.source ?? "lines",
    };
    return {
      row,
      changedAt: Math.max(bill.newest.at, since),
      billedAt: bill.first.at,
      paidAt: status === "paid" ? since : null,
      fulfilledAt,
      debits: own.debits,
      marking: own.marking,
      payments: own.payments,
      orderings: orderings.filter(({ billId }) => billId === bill.id),
      amounts: bill.amounts,
      mailIds: bill.mails.map(({ messageId }) => messageId),
      acceptances: evidence.acceptances.filter((acceptance) => refersTo(acceptance, bill)),
    };
  });
}
