import { z } from "zod";
import { readGpc } from "../../bank/gpc.js";
import { NotFoundError, UsageError, UserError } from "../../runtime/errors.js";
import { undoMarkBy } from "../../store/bank/bills.js";
import { markSettled, markUnsettled, selectDoubts } from "../../store/bank/doubts.js";
import { isPaused } from "../../store/connection/pace.js";
import { recordAction } from "../../store/people/actions.js";
import { tidy } from "../../text/charset.js";
import { refusal } from "../../words/refusals.js";
import { action, name } from "../action.js";
import { change } from "../changes/change.js";
import { fetchStatements, recordStatements } from "../outside/bank.js";
import { findBill } from "../queries/bills.js";
import { recordMark } from "./bills.js";

/** Every file is read before any is stored, so that a bad one changes nothing. */
export const importStatements = action({
  input: z.object({
    files: z.array(z.object({ name: z.string(), bytes: z.instanceof(Buffer<ArrayBufferLike>) })),
    reversalCode: z.coerce
      .number()
      .pipe(z.literal([3, 4]))
      .optional(),
  }),
  async run({ files, reversalCode }, { pool, actor }) {
    if (files.length === 0) throw new UsageError(refusal("chooseFile"));
    const statements = files.flatMap((file) => readGpc(file.name, file.bytes, reversalCode));
    return change(pool, async (tx) => {
      for (const file of files) await recordAction(tx, "import_statement", tidy(file.name), actor);
      return recordStatements(tx, statements);
    });
  },
});

export const fetchStatementsNow = action({
  input: z.object({}),
  async run(_, { pool, settings: { fio }, onWait }) {
    if (!fio)
      throw new UsageError(
        "Set FIO_TOKEN to a read-only token. For another bank, use `domainpost statement import`.",
      );
    if (await isPaused(pool, "bank")) onWait?.();
    return fetchStatements(pool, fio);
  },
});

/** Takes a debit off the doubts. Without `pays`, no bill changes. */
export const settleDoubt = action({
  input: z.object({
    id: name,
    pays: name.optional().describe("The bill that it pays, which is then marked paid"),
  }),
  run: ({ id, pays }, { pool, actor }) =>
    change(pool, async (tx) => {
      const [debit] = await selectDoubts(tx, id);
      if (!debit) throw new NotFoundError(refusal("unknownDoubt", id));
      await markSettled(tx, debit, actor);
      if (pays === undefined) return { result: () => debit };
      const bill = await findBill(tx, pays);
      if (Number(bill.variableSymbol) !== Number(debit.variableSymbol))
        throw new UserError(refusal("otherSymbol", bill.id));
      const note = `By the debit of ${debit.amount} on ${debit.bookedOn}`;
      const marked = await recordMark(tx, bill, { action: "paid", note, debitId: debit.id }, actor);
      return { ...marked, result: () => Promise.resolve(marked.result?.()).then(() => debit) };
    }),
});

/** Takes a settlement back, with the mark that it made. */
export const unsettleDoubt = action({
  input: z.object({ id: name }),
  run: ({ id }, { pool, actor }) =>
    change(pool, async (tx) => {
      const debit = await markUnsettled(tx, id);
      if (!debit) throw new NotFoundError(refusal("notSettled", id));
      await recordAction(tx, "unsettle", id, actor);
      return { topics: await undoMarkBy(tx, id, actor), cause: "user", result: () => debit };
    }),
});
