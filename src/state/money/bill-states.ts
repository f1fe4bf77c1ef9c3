import { amountOf, hellersOf } from "../../protocol/amounts.js";
import { hasDayEnded, pragueDay } from "../../protocol/calendar.js";
import type { ProcessState } from "../requests/processes.js";
import type { PaymentRequest, PaymentStatus } from "../rows.js";
import { type Bill, type BillReference, isPastGrace, refersTo } from "./bills.js";
import type { DebitMatch } from "./debits.js";

/** What the user said about a request. `undone` withdraws what was said before. */
export interface Mark extends BillReference {
  readonly action: "paid" | "cancelled" | "undone";
  readonly at: number;
  /** The debit that is said to pay it. The mark falls with that debit. */
  readonly debitId?: string | null;
}

/** A bill's latest place in an order that is not void. */
export interface Ordering {
  readonly at: number;
  readonly amount: string;
}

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
  /** A person's word or an exact debit has paid it, so its debt is paid whatever the sums say. */
  readonly isTakenAsPaid: boolean;
  readonly fulfilledAt: number | null;
  /** Those whose money counts, oldest first. */
  readonly debits: readonly DebitMatch[];
  /** When it last went into an order, while that order's money has yet to leave. */
  readonly orderedAt: number | null;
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
  readonly orders: ReadonlyMap<string, Ordering> | undefined;
  readonly acceptances: readonly Acceptance[];
}

interface Success {
  readonly processId: string;
  readonly at: number;
}

/** Each success fulfils only the newest request made before it, and only within the grace period. */
function findFulfilments(bills: readonly Bill[], processes: readonly ProcessState[]): Map<Bill, Success> {
  const fulfilments = new Map<Bill, Success>();
  for (const { row, succeededAt: at } of processes) {
    if (at === null) continue;
    const bill = bills.findLast(({ first }) => first.event.kind === row.operation && first.at <= at);
    if (!bill || isPastGrace(bill.newest.event.validUntil, at)) continue;
    if (at < (fulfilments.get(bill)?.at ?? Infinity)) fulfilments.set(bill, { processId: row.id, at });
  }
  return fulfilments;
}

export const moneyIn = (debits: readonly DebitMatch[]): bigint =>
  debits.reduce((sum, { counted }) => sum + counted, 0n);

/** A day starts in Prague before it does in UTC, and a debit must not seem later than what a person did on seeing it. */
function timeOf({ bookedOn, importedAt }: DebitMatch["transaction"]): number {
  const start = Date.parse(bookedOn);
  return importedAt && pragueDay(importedAt) === bookedOn ? Math.min(start, importedAt) : start;
}

/** The day of the debit with which the sum reached the amount. */
export function coveredAt(debits: readonly DebitMatch[], amount: string): number | undefined {
  let sum = 0n;
  const last = debits.find(({ counted }) => {
    sum += counted;
    return sum >= hellersOf(amount);
  });
  return last && timeOf(last.transaction);
}

/** A smaller debit was paid by hand, and the order may still be signed. One that came back shows it carried out. */
function isCarriedOut({ at, amount }: Ordering, debits: readonly DebitMatch[]): boolean {
  const since = debits.filter(
    ({ transaction, counted, outcome }) =>
      (transaction.importedAt ?? 0) > at && (counted > 0n || outcome === "returned"),
  );
  return since.reduce((sum, { transaction }) => sum + hellersOf(transaction.amount), 0n) >= hellersOf(amount);
}

/** The status of each request of one topic. `bills` is oldest first. */
export function deriveBillStates(bills: readonly Bill[], evidence: Evidence): BillState[] {
  const fulfilments = findFulfilments(bills, evidence.processes);
  const markOf = (bill: Bill): Mark | undefined => evidence.marks.findLast((mark) => refersTo(mark, bill));
  const countedFor = ({ id }: Bill): DebitMatch[] =>
    evidence.debits.get(id)?.filter(({ counted }) => counted > 0n) ?? [];
  const debitedAt = (bill: Bill): number | undefined => coveredAt(countedFor(bill), bill.newest.event.amount);

  /** Cancelling a bill brings back the one that it had superseded. */
  function findSuccessor(bill: Bill, index: number): Bill | undefined {
    const { kind, validUntil } = bill.newest.event;
    for (let at = index + 1; kind !== "CREDIT" && at < bills.length; at++) {
      const next = bills[at];
      if (!next || next.first.at === bill.first.at || next.first.event.kind !== kind) continue;
      const isCancelled =
        markOf(next)?.action === "cancelled" && !fulfilments.has(next) && debitedAt(next) === undefined;
      if (!isCancelled) return hasDayEnded(validUntil, next.first.at) ? undefined : next;
    }
    return undefined;
  }

  function decide(bill: Bill, index: number): readonly [status: PaymentStatus, since?: number] {
    const success = fulfilments.get(bill);
    if (success) return ["fulfilled", success.at];
    const paidAt = debitedAt(bill);
    if (paidAt !== undefined) return ["paid", paidAt];
    const mark = markOf(bill);
    if (mark && mark.action !== "undone") return [mark.action];
    const successor = findSuccessor(bill, index);
    return successor ? ["superseded", successor.first.at] : ["open"];
  }

  return bills.map((bill, index) => {
    const { kind, domain, credit, variableSymbol, amount, validUntil } = bill.newest.event;
    const [status, since = 0] = decide(bill, index);
    const [debits, mark, order] = [countedFor(bill), markOf(bill), evidence.orders?.get(bill.id)];
    const markedAt = mark?.action === "paid" ? mark.at : null;
    const lastDebit = debits.at(-1);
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
      amountPaid: lastDebit ? amountOf(moneyIn(debits)) : markedAt === null ? "0.00" : amount,
      paidOn: lastDebit?.transaction.bookedOn ?? (markedAt === null ? null : pragueDay(markedAt)),
      fulfilledAt: fulfilledAt === null ? null : new Date(fulfilledAt).toISOString(),
      source: bill.newest.source ?? "lines",
    };
    return {
      row,
      changedAt: Math.max(bill.newest.at, since),
      billedAt: bill.first.at,
      paidAt: status === "paid" ? since || markedAt : null,
      isTakenAsPaid: status === "paid" && (since === 0 || lastDebit?.isSummed === false),
      fulfilledAt,
      debits,
      orderedAt: order && !isCarriedOut(order, evidence.debits.get(bill.id) ?? []) ? order.at : null,
      amounts: bill.amounts,
      mailIds: bill.mails.map(({ messageId }) => messageId),
      acceptances: evidence.acceptances.filter((acceptance) => refersTo(acceptance, bill)),
    };
  });
}
