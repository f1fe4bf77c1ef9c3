import type { App } from "../../app/app.js";
import { isPayeeChecked, type MatchedTransaction } from "../../state/money/debits.js";
import { type Imported, summariseImport } from "../../state/money/imported.js";
import { describeOutcome } from "../../words/describe.js";
import { ENGLISH } from "../../words/words.js";
import { readInputs } from "../arguments.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { type FormatOptions, type ListLayout, printRows } from "../terminal/listing.js";
import { count, print, printJson, printWarning } from "../terminal/output.js";
import { printTable } from "../terminal/table.js";

const DEBITS: ListLayout<MatchedTransaction> = {
  columns: [
    ["booked", "bookedOn"],
    ["amount", "amount", "right"],
    ["symbol", "variableSymbol", "right"],
    ["request", "paymentId"],
    "domain",
    ["due", "asked", "right"],
    ["missing", "missing", "right"],
    "currency",
    ["outcome", (debit) => describeOutcome(debit, ENGLISH)],
    "id",
  ],
  whenEmpty: "No debit is in doubt.",
};

async function report(
  { settings }: App,
  imported: readonly Imported[],
  { json }: FormatOptions,
): Promise<void> {
  if (!isPayeeChecked(settings.payeeIbans)) printWarning(ENGLISH.bank.payeeUnchecked);
  if (json) return printJson(imported);
  const { added, known, comeBack, unmatched, shown } = summariseImport(imported);
  if (shown.length > 0) await printTable(DEBITS.columns, shown);
  await print(
    `${count(added, "new transaction")}, ${known} known already. ` +
      (comeBack > 0 ? `${ENGLISH.bank.comeBack(comeBack)} ` : "") +
      `${unmatched} of the new match no request yet and are kept in case its mail follows.`,
  );
}

async function importFiles(
  paths: string[],
  options: FormatOptions & { reversalCode?: string },
): Promise<void> {
  const { importStatements } = await import("../../app/actions/money/statements.js");
  const files = await readInputs(paths);
  return withApp(async (app) => report(app, await importStatements(app, { ...options, files }), options), {
    makes: true,
  });
}

async function fetchNow(options: FormatOptions): Promise<void> {
  const { fetchStatementsNow } = await import("../../app/actions/money/statements.js");
  const onWait = (): void => printWarning("Waiting, since the bank takes one request in 30 seconds.");
  return withApp(async (app) => report(app, await fetchStatementsNow({ ...app, onWait }, {}), options));
}

async function doubts(options: FormatOptions): Promise<void> {
  const { selectDoubts } = await import("../../app/queries/money/orders.js");
  await printRows(await withApp(selectDoubts), DEBITS, options);
}

async function settle(id: string, { pays }: { pays?: string }): Promise<void> {
  const { settleDoubt } = await import("../../app/actions/money/statements.js");
  await withApp((app) => settleDoubt(app, { id, pays }));
  await print(`${id} is no longer in doubt. ${pays ? `${pays} is marked paid.` : "No request has changed."}`);
}

async function unsettle(id: string): Promise<void> {
  const { unsettleDoubt } = await import("../../app/actions/money/statements.js");
  await withApp((app) => unsettleDoubt(app, { id }));
  await print(`${id} is no longer settled, and marks no bill paid.`);
}

export function declare(command: Command): void {
  command.description("match bank statements to bills");
  command
    .sub("import <file...>", "read statements as CSV, GPC (ABO) or camt.053")
    .oneOf("--reversal-code <code>", "the posting code that reverses a debit, if the file does not show it", [
      "3",
      "4",
    ])
    .json()
    .action(importFiles);
  command.sub("fetch", "fetch from the bank now, with FIO_TOKEN").json().action(fetchNow);
  command.sub("doubts", "list the debits that were not taken as payments").json().action(doubts);
  command
    .sub("settle", "take a debit off the doubts")
    .argument("<debit>", "its id")
    .option(
      "--pays <payment>",
      "and mark this bill paid by it, or with order:<number> all bills of that order",
    )
    .action(settle);
  command.sub("unsettle", "take a settle back").argument("<debit>", "its id").action(unsettle);
}
