import { z } from "zod";
import { bareSymbol } from "../../../protocol/events.js";
import { NotFoundError, UsageError, UserError } from "../../../runtime/errors.js";
import type { MatchedTransaction } from "../../../state/money/debits.js";
import type { Imported } from "../../../state/money/imported.js";
import type { BankEntry } from "../../../state/money/statements.js";
import {
  isTooLong,
  MAX_ENTRIES,
  MAX_ENTRIES_A_SYMBOL,
  sliceBySymbol,
} from "../../../state/money/statements.js";
import type { PaymentRequest } from "../../../state/rows.js";
import type { Transaction } from "../../../store/connection/postgres.js";
import { isPaused } from "../../../store/connection/rate-limit.js";
import { undoMarkBy } from "../../../store/money/bills.js";
import { markSettled, markUnsettled, selectDoubts } from "../../../store/money/doubts.js";
import { recordAction } from "../../../store/people/actions.js";
import { tidy } from "../../../text/charset.js";
import { errorText } from "../../../words/refusals.js";
import { action, name } from "../../action.js";
import type { Change } from "../../changes/change.js";
import { change } from "../../changes/change.js";
import { fetchStatements, recordStatements } from "../../outside/bank.js";
import { findBill } from "../../queries/money/bills.js";
import { findOrder } from "../../queries/money/orders.js";
import { readStatementFile } from "../../uploads/read-upload.js";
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
    if (files.length === 0) throw new UsageError(errorText("chooseFile"));
    const statements: BankEntry[][] = [];
    for (const { name, bytes } of files) {
      for (const entries of await readStatementFile(name, bytes, reversalCode)) statements.push(entries);
      if (isTooLong(statements))
        throw new UserError(errorText("tooManyEntries", MAX_ENTRIES, MAX_ENTRIES_A_SYMBOL));
    }
    const imported: Imported[][] = [];
    // Mail waits for one slice at most. An import that is cut off is finished by repeating it.
    for (const slice of sliceBySymbol(statements))
      imported.push(
        await change(pool, async (tx) => {
          for (const file of imported.length === 0 ? files : [])
            await recordAction(tx, "import_statement", tidy(file.name), actor);
          return recordStatements(tx, slice);
        }),
      );
    return imported.flat().sort((a, b) => a.bookedOn.localeCompare(b.bookedOn));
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

/** The bills that a person says a debit pays: one, or all that are unpaid in an order. */
async function billsPaidBy(
  tx: Transaction,
  debit: MatchedTransaction,
  pays: string,
): Promise<PaymentRequest[]> {
  const [, order] = /^order:(.*)/.exec(pays) ?? [];
  const names = order === undefined ? [pays] : (await findOrder(tx, order)).items.map(({ id }) => id);
  const bills: PaymentRequest[] = [];
  for (const each of names) bills.push(await findBill(tx, each));
  const other = bills.find(({ variableSymbol }) => bareSymbol(variableSymbol) !== debit.variableSymbol);
  if (other && debit.outcome !== "unmatched") throw new UserError(errorText("otherSymbol", other.id));
  return order === undefined ? bills : bills.filter(({ status }) => status !== "fulfilled");
}

/** Takes a debit off the doubts. Without `pays`, no bill changes. */
export const settleDoubt = action({
  input: z.object({
    id: name,
    pays: name
      .optional()
      .describe(
        "The bill that it pays, which is then marked paid. `order:7` stands for all bills of that order",
      ),
  }),
  run: ({ id, pays }, { pool, actor }) =>
    change(pool, async (tx) => {
      const [debit] = await selectDoubts(tx, id);
      if (!debit) throw new NotFoundError(errorText("unknownDoubt", id));
      await markSettled(tx, debit, actor);
      const note = `By the debit of ${debit.amount} on ${debit.bookedOn}`;
      const marked: Change<PaymentRequest>[] = [];
      for (const bill of pays === undefined ? [] : await billsPaidBy(tx, debit, pays))
        marked.push(await recordMark(tx, bill, { action: "paid", note, debitId: debit.id }, actor));
      const result = async (): Promise<MatchedTransaction> => {
        for (const mark of marked) await mark.result?.();
        return debit;
      };
      return { topics: marked.flatMap(({ topics = [] }) => topics), cause: "user", result };
    }),
});

/** Takes a settlement back, with the mark that it made. */
export const unsettleDoubt = action({
  input: z.object({ id: name }),
  run: ({ id }, { pool, actor }) =>
    change(pool, async (tx) => {
      const debit = await markUnsettled(tx, id);
      if (!debit) throw new NotFoundError(errorText("notSettled", id));
      await recordAction(tx, "unsettle", id, actor);
      return { topics: await undoMarkBy(tx, id, actor), cause: "user", result: () => debit };
    }),
});
