import { readFileSync } from "node:fs";
import { type ReversalCode, readGpc } from "../../bank/gpc.js";
import { unreadableFile } from "../../runtime/errors.js";
import { STANDARD_INPUT } from "../../sources/files.js";
import { DEBIT_OUTCOMES } from "../../state/wording.js";
import {
  importTransactions,
  type JudgedTransaction,
  listDoubtfulDebits,
} from "../../store/bank/transactions.js";
import { withDatabase } from "../context.js";
import { type FormatOptions, type Listing, printRows } from "../terminal/listing.js";
import { count, print, printJson } from "../terminal/output.js";
import { printTable } from "../terminal/table.js";

const DEBITS: Listing<JudgedTransaction> = {
  columns: [
    ["booked", ({ bookedOn }) => bookedOn],
    ["amount", ({ amount }) => amount, "right"],
    ["symbol", ({ variableSymbol }) => variableSymbol, "right"],
    ["request", ({ paymentId }) => paymentId],
    ["outcome", ({ outcome }) => DEBIT_OUTCOMES[outcome]],
  ],
  whenEmpty: "No debit is in doubt.",
};

function readFile(path: string): Buffer {
  try {
    return readFileSync(path === STANDARD_INPUT ? 0 : path);
  } catch (error) {
    throw unreadableFile(path, error);
  }
}

export function importStatements(
  paths: string[],
  { json, reversalCode }: FormatOptions & { reversalCode?: string },
): Promise<void> {
  const code = reversalCode === undefined ? undefined : (Number(reversalCode) as ReversalCode);
  // Every file is read before any is stored, so that a bad one changes nothing.
  const transactions = paths.flatMap((path) => readGpc(path, readFile(path), code));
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

export function doubts(options: FormatOptions): Promise<void> {
  return withDatabase(async ({ pool }) => printRows(await listDoubtfulDebits(pool), DEBITS, options));
}
