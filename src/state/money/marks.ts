/** What people say about bills. "Paid" is a promise of a debit, for the amount that was due when it was said. */

import { amountOf, hellersOf } from "../../protocol/amounts.js";
import { groupBy } from "../group-by.js";
import type { PaymentRequest } from "../rows.js";
import { type Bill, type BillReference, isPastGrace, refersTo } from "./bills.js";
import type { DebitMatch } from "./debits.js";

/** `undone` withdraws the last thing that was said. */
export interface Mark extends BillReference {
  readonly action: "paid" | "cancelled" | "undone";
  readonly at: number;
  /** What was due. Null if a paid bill is cancelled instead, and in a mark from before amounts were kept. */
  readonly amount?: string | null;
  /** The debit that is said to pay it. The mark falls with that debit, and no other takes its place. */
  readonly debitId?: string | null;
}

/** Money that a bill's account counts: a debit, or a mark that stands. */
export interface Payment {
  readonly hellers: bigint;
  readonly at: number;
}

export interface Marking {
  readonly isCancelled: boolean;
  /** The "paid" marks that no debit has taken the place of. */
  readonly standing: readonly (Payment & { readonly debitId: string | null })[];
  /** The debits that have. */
  readonly redeemedBy: readonly DebitMatch[];
}

export const UNMARKED: Marking = { isCancelled: false, standing: [], redeemedBy: [] };

/** What has been said and not taken back, oldest first. A cancellation can only be the last. */
export function marksInForce<Said extends Pick<Mark, "action" | "amount">>(marks: readonly Said[]): Said[] {
  let said: Said[] = [];
  for (const mark of marks)
    if (mark.action === "undone") said.pop();
    // One without an amount is about the whole bill, and takes the place of all that was said.
    else said = [...said.filter(({ action, amount }) => action === "paid" && amount && mark.amount), mark];
  return said;
}

function amountOfMark({ amount, at }: Mark, { mails, first }: Bill): bigint {
  return hellersOf(amount ?? (mails.findLast((mail) => mail.at <= at) ?? first).event.amount);
}

/** A reminder under a new symbol may be paid in the place of the bill that was marked. */
const mayShareDebt = (a: Bill, b: Bill): boolean =>
  a.first.event.kind === b.first.event.kind &&
  !isPastGrace(a.newest.event.validUntil, b.first.at) &&
  !isPastGrace(b.newest.event.validUntil, a.first.at) &&
  (a.first.event.kind !== "CREDIT" || a === b);

/** The marks of one topic's bills. A debit that was not yet known takes the place of one mark, by choice of its own amount. */
export function applyMarks(
  bills: readonly Bill[],
  marks: readonly Mark[],
  debitsOf: (bill: Bill) => readonly DebitMatch[],
  comeBack: ReadonlySet<string>,
): Map<Bill, Marking> {
  if (marks.length === 0) return new Map();
  const said = new Map(
    bills.map((bill) => [bill, marksInForce(marks.filter((mark) => refersTo(mark, bill)))]),
  );
  const promises = [...said]
    .flatMap(([bill, own]) => own.map((mark) => ({ bill, mark, hellers: amountOfMark(mark, bill) })))
    .filter(({ mark }) => mark.action === "paid" && !comeBack.has(mark.debitId ?? ""))
    .sort((a, b) => a.mark.at - b.mark.at);

  const redeemed = new Map<Mark, DebitMatch>();
  const debits = bills.flatMap((bill) =>
    debitsOf(bill).flatMap((debit) => (debit.isMisdirected ? [] : { bill, debit })),
  );
  // Statement by statement, so that a later one does not change what an earlier one has settled.
  for (const [importedAt, imported] of [
    ...groupBy(debits, ({ debit }) => debit.transaction.importedAt ?? 0),
  ].sort(([a], [b]) => a - b))
    for (const mustBeExact of [true, false])
      for (const { bill, mark, hellers } of promises) {
        if (mark.debitId || mark.at >= importedAt || redeemed.has(mark)) continue;
        const fitting = imported.findIndex(
          (each) =>
            mayShareDebt(bill, each.bill) &&
            (!mustBeExact || hellersOf(each.debit.transaction.amount) === hellers),
        );
        for (const { debit } of fitting < 0 ? [] : imported.splice(fitting, 1)) redeemed.set(mark, debit);
      }
  return new Map(
    [...said].map(([bill, own]) => [
      bill,
      {
        isCancelled: own.at(-1)?.action === "cancelled",
        standing: promises
          .filter((promise) => promise.bill === bill && !redeemed.has(promise.mark))
          .map(({ mark, hellers }) => ({ hellers, at: mark.at, debitId: mark.debitId ?? null })),
        redeemedBy: own.flatMap((mark) => redeemed.get(mark) ?? []),
      },
    ]),
  );
}

/** What a person means by marking a bill paid: what is due of its debt, or else what is left of the bill itself. */
export function amountToMark({ amount, amountDue = "0.00", amountPaid = "0.00" }: PaymentRequest): string {
  const left = hellersOf(amount) - hellersOf(amountPaid);
  return amountDue === "0.00" ? amountOf(left > 0n ? left : 0n) : amountDue;
}
