import { type Command, Option } from "commander";
import type { ReversalCode } from "../../bank/gpc.js";
import { readGpc } from "../../bank/gpc.js";
import type { JudgedTransaction } from "../../state/debits.js";
import { ENGLISH } from "../../words/words.js";
import { jsonOption, readInput } from "../arguments.js";
import { withDatabase } from "../context.js";
import type { FormatOptions, Listing } from "../terminal/listing.js";
import { printRows } from "../terminal/listing.js";
import { count, print, printJson } from "../terminal/output.js";
import { printTable } from "../terminal/table.js";

const DEBITS: Listing<JudgedTransaction> = {
  columns: [
    ["booked", ({ bookedOn }) => bookedOn],
    ["amount", ({ amount }) => amount, "right"],
    ["symbol", ({ variableSymbol }) => variableSymbol, "right"],
    ["request", ({ paymentId }) => paymentId],
    ["outcome", ({ outcome }) => ENGLISH.payments.outcomes[outcome]],
  ],
  whenEmpty: "No debit is in doubt.",
};

async function importStatements(
  paths: string[],
  { json, reversalCode }: FormatOptions & { reversalCode?: string },
): Promise<void> {
  const { importTransactions } = await import("../../store/bank/transactions.js");
  const code = reversalCode === undefined ? undefined : (Number(reversalCode) as ReversalCode);
  // Every file is read before any is stored, so that a bad one changes nothing.
  const transactions = paths.flatMap((path) => readGpc(path, readInput(path), code));
  return withDatabase(async ({ pool }) => {
    const judged = await importTransactions(pool, transactions);
    if (json) return printJson(judged);
    const added = judged.filter(({ isNew }) => isNew);
    const relevant = added.filter(({ outcome }) => outcome !== "unmatched");
    if (relevant.length > 0) await printTable(DEBITS.columns, relevant);
    await print(
      `${count(added.length, "new transaction")}, ${judged.length - added.length} known already. ` +
        `${added.length - relevant.length} of the new match no request yet and are kept in case its mail follows.`,
    );
  });
}

async function doubts(options: FormatOptions): Promise<void> {
  const { listDoubtfulDebits } = await import("../../store/bank/transactions.js");
  return withDatabase(async ({ pool }) => printRows(await listDoubtfulDebits(pool), DEBITS, options));
}

export function declare(command: Command): void {
  command.description("match bank statements to payment requests");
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
    .action(importStatements);
  command
    .command("doubts")
    .description("list the debits that were not taken as payments")
    .addOption(jsonOption())
    .action(doubts);
}
