import { hasDayEnded } from "../protocol/calendar.js";
import { type Bill, type BillReference, isPastGrace, refersTo } from "./bills.js";
import type { ProcessState } from "./processes.js";
import type { PaymentRequest, PaymentStatus } from "./rows.js";

/** What the user said about a request. `undone` withdraws what was said before. */
export interface Mark extends BillReference {
  readonly action: "paid" | "cancelled" | "undone";
  readonly at: number;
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
  /** When it last went into an order whose money has not come back. */
  readonly orderedAt: number | null;
  readonly amounts: readonly string[];
  readonly acceptances: readonly Acceptance[];
}

export interface Evidence {
  readonly processes: readonly ProcessState[];
  /** Oldest first. */
  readonly marks: readonly Mark[];
  /** When the bank paid each request, by its id. */
  readonly debitedAt: ReadonlyMap<string, number>;
  readonly orderedAt: ReadonlyMap<string, number>;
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

/** The status of each request of one topic. `bills` is oldest first. */
export function deriveBillStates(bills: readonly Bill[], evidence: Evidence): BillState[] {
  const fulfilments = findFulfilments(bills, evidence.processes);
  const markOf = (bill: Bill): Mark | undefined => evidence.marks.findLast((mark) => refersTo(mark, bill));

  /** Cancelling a bill brings back the one that it had superseded. */
  function findSuccessor(bill: Bill, index: number): Bill | undefined {
    const { kind, validUntil } = bill.newest.event;
    for (let at = index + 1; kind !== "CREDIT" && at < bills.length; at++) {
      const next = bills[at];
      if (!next || next.first.at === bill.first.at || next.first.event.kind !== kind) continue;
      const isCancelled =
        markOf(next)?.action === "cancelled" && !fulfilments.has(next) && !evidence.debitedAt.has(next.id);
      if (!isCancelled) return hasDayEnded(validUntil, next.first.at) ? undefined : next;
    }
    return undefined;
  }

  function decide(bill: Bill, index: number): readonly [status: PaymentStatus, since?: number] {
    const success = fulfilments.get(bill);
    if (success) return ["fulfilled", success.at];
    const debitedAt = evidence.debitedAt.get(bill.id);
    if (debitedAt !== undefined) return ["paid", debitedAt];
    const mark = markOf(bill);
    if (mark && mark.action !== "undone") return [mark.action];
    const successor = findSuccessor(bill, index);
    return successor ? ["superseded", successor.first.at] : ["open"];
  }

  return bills.map((bill, index) => {
    const { kind, domain, credit, variableSymbol, amount, validUntil } = bill.newest.event;
    const [status, since = 0] = decide(bill, index);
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
    };
    return {
      row,
      changedAt: Math.max(bill.newest.at, since),
      billedAt: bill.first.at,
      paidAt: status === "paid" ? since || (markOf(bill)?.at ?? null) : null,
      orderedAt: evidence.orderedAt.get(bill.id) ?? null,
      amounts: bill.amounts,
      acceptances: evidence.acceptances.filter((acceptance) => refersTo(acceptance, bill)),
    };
  });
}
