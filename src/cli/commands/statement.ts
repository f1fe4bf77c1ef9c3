import { type Command, Option } from "commander";
import type { ReversalCode } from "../../bank/gpc.js";
import { readGpc } from "../../bank/gpc.js";
import { loadSettings } from "../../config/settings.js";
import { UsageError } from "../../runtime/errors.js";
import type { JudgedTransaction } from "../../state/debits.js";
import type { Imported } from "../../store/bank/transactions.js";
import type { Pool } from "../../store/connection/postgres.js";
import { ENGLISH } from "../../words/words.js";
import { jsonOption, readInput } from "../arguments.js";
import { currentUser, withDatabase } from "../context.js";
import type { FormatOptions, ListLayout } from "../terminal/listing.js";
import { printRows } from "../terminal/listing.js";
import { complain, count, print, printJson } from "../terminal/output.js";
import { printTable } from "../terminal/table.js";

const DEBITS: ListLayout<JudgedTransaction> = {
  columns: [
    ["booked", ({ bookedOn }) => bookedOn],
    ["amount", ({ amount }) => amount, "right"],
    ["symbol", ({ variableSymbol }) => variableSymbol, "right"],
    ["request", ({ paymentId }) => paymentId],
    ["outcome", ({ outcome }) => ENGLISH.payments.outcomes[outcome]],
    ["id", ({ id }) => id],
  ],
  whenEmpty: "No debit is in doubt.",
};

async function report(pool: Pool, judged: readonly Imported[], json: boolean | undefined): Promise<void> {
  const { isPayeeChecked } = await import("../../store/bank/doubts.js");
  if (!(await isPayeeChecked(pool))) complain(ENGLISH.bank.payeeUnchecked);
  if (json) return printJson(judged);
  const added = judged.filter(({ isNew }) => isNew);
  const unmatched = added.filter(({ outcome }) => outcome === "unmatched");
  const shown = judged.filter(({ isNew, outcome }) =>
    isNew ? outcome !== "unmatched" : outcome === "returned",
  );
  if (shown.length > 0) await printTable(DEBITS.columns, shown);
  await print(
    `${count(added.length, "new transaction")}, ${judged.length - added.length} known already. ` +
      `${unmatched.length} of the new match no request yet and are kept in case its mail follows.`,
  );
}

async function importFiles(
  paths: string[],
  { json, reversalCode }: FormatOptions & { reversalCode?: string },
): Promise<void> {
  const { importStatements } = await import("../../store/bank/transactions.js");
  const code = reversalCode === undefined ? undefined : (Number(reversalCode) as ReversalCode);
  // Every file is read before any is stored, so that a bad one changes nothing.
  const statements = paths.flatMap((path) => readGpc(path, readInput(path), code));
  return withDatabase(async ({ pool }) => report(pool, await importStatements(pool, statements), json));
}

async function fetchNow({ json }: FormatOptions): Promise<void> {
  const { fetchStatements } = await import("../../app/outside/bank.js");
  const { isPaused } = await import("../../store/connection/pace.js");
  const { fio } = loadSettings();
  if (!fio)
    throw new UsageError(
      "Set FIO_TOKEN to a read-only token. For another bank, use `domainpost statement import`.",
    );
  return withDatabase(async ({ pool }) => {
    if (await isPaused(pool, "bank")) complain("Waiting, since the bank takes one request in 30 seconds.");
    await report(pool, await fetchStatements(pool, fio), json);
  });
}

async function doubts(options: FormatOptions): Promise<void> {
  const { listDoubtfulDebits } = await import("../../store/bank/doubts.js");
  return withDatabase(async ({ pool }) => printRows(await listDoubtfulDebits(pool), DEBITS, options));
}

async function settle(id: string, { pays }: { pays?: string }): Promise<void> {
  const { settleDoubt } = await import("../../store/bank/doubts.js");
  return withDatabase(async ({ pool }) => {
    await settleDoubt(pool, id, currentUser(), pays);
    await print(
      `${id} is no longer in doubt. ${pays ? `${pays} is marked paid.` : "No request has changed."}`,
    );
  });
}

export function declare(command: Command): void {
  command.description("match bank statements to bills");
  command
    .command("import")
    .description("read GPC (ABO) statements")
    .argument("<file...>")
    .addOption(
      new Option(
        "--reversal-code <code>",
        "the posting code that reverses a debit, if the file does not show it",
      ).choices(["3", "4"]),
    )
    .addOption(jsonOption())
    .action(importFiles);
  command
    .command("fetch")
    .description("fetch from the bank now, with FIO_TOKEN")
    .addOption(jsonOption())
    .action(fetchNow);
  command
    .command("doubts")
    .description("list the debits that were not taken as payments")
    .addOption(jsonOption())
    .action(doubts);
  command
    .command("settle")
    .description("take a debit off the doubts")
    .argument("<debit>", "its id")
    .option("--pays <payment>", "and mark this request paid by it")
    .action(settle);
}
