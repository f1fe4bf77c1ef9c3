import { hasDayEnded } from "../protocol/calendar.js";
import { type Bill, type BillReference, isPastGrace, refersTo } from "./bills.js";
import type { ProcessState } from "./processes.js";
import type { PaymentRequest, PaymentStatus } from "./rows.js";

/** What the user said about a request. `undone` withdraws what was said before. */
export interface Mark extends BillReference {
  readonly action: "paid" | "cancelled" | "undone";
  readonly at: number;
}

export interface PaymentState {
  /** Never `expired`: that depends on the clock, and `statusAt` adds it. */
  readonly row: PaymentRequest;
  /** The time of the newest mail or debit behind the row. */
  readonly changedAt: number;
  /** The time of the debit or the mark, while the status is `paid`. */
  readonly paidAt: number | null;
}

export interface Evidence {
  readonly processes: readonly ProcessState[];
  /** Oldest first. */
  readonly marks: readonly Mark[];
  /** When the bank paid each request, by its id. */
  readonly debitedAt: ReadonlyMap<string, number>;
}

export function statusAt({ status, validUntil }: PaymentRequest, now: number): PaymentStatus {
  return status === "open" && hasDayEnded(validUntil, now) ? "expired" : status;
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

function findSuccessor(bill: Bill, bills: readonly Bill[]): Bill | undefined {
  const { kind, validUntil } = bill.newest.event;
  if (kind === "CREDIT") return undefined;
  const next = bills.find(({ first }) => first.at > bill.first.at && first.event.kind === kind);
  return next && !hasDayEnded(validUntil, next.first.at) ? next : undefined;
}

/** The status of each request of one topic. `bills` is oldest first. */
export function derivePayments(bills: readonly Bill[], evidence: Evidence): PaymentState[] {
  const fulfilments = findFulfilments(bills, evidence.processes);

  function decide(bill: Bill): readonly [status: PaymentStatus, since?: number, markedAt?: number] {
    const success = fulfilments.get(bill);
    if (success) return ["fulfilled", success.at];
    const debitedAt = evidence.debitedAt.get(bill.id);
    if (debitedAt !== undefined) return ["paid", debitedAt];
    const mark = evidence.marks.findLast((candidate) => refersTo(candidate, bill));
    if (mark && mark.action !== "undone") return [mark.action, 0, mark.at];
    const successor = findSuccessor(bill, bills);
    return successor ? ["superseded", successor.first.at] : ["open"];
  }

  return bills.map((bill) => {
    const { kind, domain, credit, variableSymbol, amount, validUntil } = bill.newest.event;
    const [status, since = 0, markedAt] = decide(bill);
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
      paidAt: status === "paid" ? (markedAt ?? since) : null,
    };
  });
}
