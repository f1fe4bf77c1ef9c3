/** What a user says about a bill: paid, cancelled, neither after all, or right although it asks more. */

import { z } from "zod";
import { pragueDay } from "../../../protocol/calendar.js";
import { UserError } from "../../../runtime/errors.js";
import { topicOfBill } from "../../../state/events.js";
import { amountToMark, marksInForce } from "../../../state/money/marks.js";
import { mayAccept, whyNotPayable } from "../../../state/money/orders.js";
import type { PaymentRequest } from "../../../state/rows.js";
import type { Transaction } from "../../../store/connection/postgres.js";
import {
  insertAcceptance,
  insertMark,
  type NewMark,
  selectMarks,
  withdrawAcceptance,
} from "../../../store/money/bills.js";
import { markUnsettled } from "../../../store/money/doubts.js";
import { errorText } from "../../../words/refusals.js";
import { action, amount, name } from "../../action.js";
import { type Change, change } from "../../changes/change.js";
import { findBill } from "../../queries/money/bills.js";

/** The result is the bill as it stands afterwards. A mark that could change nothing is refused. */
export async function recordMark(
  tx: Transaction,
  bill: PaymentRequest,
  mark: NewMark,
  actor: string,
): Promise<Change<PaymentRequest>> {
  if (bill.status === mark.action) return { result: () => bill };
  const due = mark.action === "undone" || bill.status === "paid" ? null : amountToMark(bill);
  await insertMark(tx, bill, { ...mark, amount: due }, actor);
  async function result(): Promise<PaymentRequest> {
    const after = await findBill(tx, bill.id);
    if (after.status !== bill.status || (after.amountPaid !== bill.amountPaid && bill.status !== "fulfilled"))
      return after;
    const why = bill.status === "fulfilled" ? "isFulfilled" : bill.status === "paid" ? "isDebited" : "noMark";
    throw new UserError(errorText(why, bill.id));
  }
  return { topics: [topicOfBill(bill)], cause: "user", result };
}

const changed = (tx: Transaction, bill: PaymentRequest): Change<PaymentRequest> => ({
  topics: [topicOfBill(bill)],
  cause: "user",
  result: () => findBill(tx, bill.id),
});

/** Undoing withdraws the last mark, or without any the acceptance of the bill's amount. */
export const markBill = action({
  input: z.object({
    id: name,
    mark: z.enum(["paid", "cancelled", "undone"]),
    note: z
      .string()
      .regex(/^[^\0\p{Cs}]*$/u, "must be text")
      .optional(),
  }),
  run: ({ id, mark, note }, { pool, actor }) =>
    change(pool, async (tx) => {
      const bill = await findBill(tx, id, mark === "undone" ? ["paid", "cancelled"] : ["open"]);
      const last = mark === "undone" ? marksInForce(await selectMarks(tx, bill)).at(-1) : undefined;
      if (mark === "undone" && !last && (await withdrawAcceptance(tx, bill, actor))) return changed(tx, bill);
      // The word that a debit pays the bill had also settled that debit's doubt.
      if (last?.debitId) await markUnsettled(tx, last.debitId);
      return recordMark(tx, bill, { action: mark, note }, actor);
    }),
});

/** A person has looked at a bill that asks more, that another has replaced, or that is withheld on an inference, and wants it paid. */
export const acceptBill = action({
  input: z.object({ id: name, amount: amount.optional().describe("Refuse if it asks anything else") }),
  run: ({ id, amount: seen }, { pool, actor }) =>
    change(pool, async (tx) => {
      const bill = await findBill(tx, id);
      const obstacle = whyNotPayable(bill);
      if (obstacle === null) return { result: () => bill };
      if (!mayAccept(bill, pragueDay(Date.now())))
        throw new UserError(errorText("nothingToAccept", bill.id, obstacle));
      if (seen !== undefined && seen !== bill.amount)
        throw new UserError(errorText("nowAsks", bill.domain ?? bill.id, bill.amount));
      await insertAcceptance(tx, bill, actor);
      return changed(tx, bill);
    }),
});

/** A second time, it changes nothing. */
export const unacceptBill = action({
  input: z.object({ id: name }),
  run: ({ id }, { pool, actor }) =>
    change(pool, async (tx) => {
      const bill = await findBill(tx, id);
      await withdrawAcceptance(tx, bill, actor);
      return changed(tx, bill);
    }),
});
