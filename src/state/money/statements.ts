/** Tells which entries of a bank statement are known already, from another statement that overlaps it. */
import { groupBy } from "../group-by.js";

/** A debit, a credit, or the reversal of either. */
export interface BankEntry {
  readonly id: string;
  readonly type: "debit" | "reversal" | "credit" | "credit_reversal";
  readonly account: string;
  readonly counterAccount: string;
  /** Without leading zeros. */
  readonly variableSymbol: string;
  readonly amount: string;
  readonly bookedOn: string;
  /** This and the rest are null in an entry that was stored before they were kept. */
  readonly counterBank: string | null;
  readonly currency: string | null;
  readonly otherSymbols: string | null;
  /** Of its statement. */
  readonly balances: readonly [opening: string, closing: string] | null;
  /** Epoch milliseconds. Missing until it is stored. */
  readonly importedAt?: number;
}

const likeness = ({ type, account, counterAccount, variableSymbol, amount, bookedOn }: BankEntry): string =>
  [type, account, counterAccount, variableSymbol, amount, bookedOn].join("|");

/** Where one statement begins as the other ends, they share no entry, though they may share a day. */
function areConsecutive(a: BankEntry["balances"], b: BankEntry["balances"]): boolean {
  return a !== null && b !== null && a[0] !== a[1] && b[0] !== b[1] && (a[1] === b[0] || b[1] === a[0]);
}

function mayBeSame(entry: BankEntry, known: BankEntry): boolean {
  const isAlike =
    entry.counterBank === known.counterBank &&
    entry.currency === known.currency &&
    entry.otherSymbols === known.otherSymbols;
  return known.counterBank === null || (isAlike && !areConsecutive(entry.balances, known.balances));
}

/**
 * Gives each entry the id of the known one that it repeats. Some banks number their entries afresh in each
 * statement, so like entries are paired off whatever their numbers, and only those left over are new.
 */
export function identify(statement: readonly BankEntry[], known: readonly BankEntry[]): BankEntry[] {
  const [ids, knownIds] = [statement, known].map((entries) => new Set(entries.map(({ id }) => id)));
  const unpaired = groupBy(
    known.filter(({ id }) => !ids?.has(id)),
    likeness,
  );
  return statement.map((entry) => {
    const alike = knownIds?.has(entry.id) ? [] : (unpaired.get(likeness(entry)) ?? []);
    const index = alike.findIndex((other) => mayBeSame(entry, other));
    return { ...entry, id: (index >= 0 && alike.splice(index, 1)[0]?.id) || entry.id };
  });
}

export const symbolsOf = (rows: readonly { variableSymbol: string }[]): string[] =>
  rows.map((row) => row.variableSymbol);
