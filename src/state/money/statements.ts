/** Tells which entries of a bank statement are known already, from another statement that overlaps it. */

import type { WrittenAccount } from "../../protocol/bank-account.js";
import { isSameAccount, NO_ACCOUNT, namesAccount } from "../../protocol/bank-account.js";
import { groupBy } from "../group-by.js";

/** A debit, a credit, or the reversal of either. */
export interface BankEntry {
  readonly id: string;
  readonly type: "debit" | "reversal" | "credit" | "credit_reversal";
  readonly account: string;
  readonly counterAccount: string;
  /** Without leading zeros. "0" is none. */
  readonly variableSymbol: string;
  readonly amount: string;
  readonly bookedOn: string;
  /** Null in an entry that was stored before it was kept. The next three are also null where a format lacks them. */
  readonly counterBank: string | null;
  readonly currency: string | null;
  readonly otherSymbols: string | null;
  /** Of its statement. */
  readonly balances: readonly [opening: string, closing: string] | null;
  /** Epoch milliseconds. Missing until it is stored. */
  readonly importedAt?: number;
  /** It is no entry of its own, but one bill's share of an entry for a whole order. */
  readonly isShare?: boolean;
}

export const NO_SYMBOL = "0";

/** A CSV file shows a reversal as it shows any money that comes in, so only the direction counts. */
export const identityOf = ({ type, variableSymbol, amount, bookedOn }: Omit<BankEntry, "id">): string =>
  [type === "debit" || type === "credit_reversal" ? "out" : "in", variableSymbol, amount, bookedOn].join("|");

export const otherAccountOf = ({ counterAccount, counterBank }: BankEntry): WrittenAccount => ({
  number: counterAccount,
  bank: counterBank ?? NO_ACCOUNT.bank,
});

/** Where one statement begins as the other ends, they share no entry, though they may share a day. */
function areConsecutive(a: BankEntry["balances"], b: BankEntry["balances"]): boolean {
  return a !== null && b !== null && a[0] !== a[1] && b[0] !== b[1] && (a[1] === b[0] || b[1] === a[0]);
}

const agree = (a: string | null, b: string | null): boolean => a === null || b === null || a === b;

const accountsAgree = (a: WrittenAccount, b: WrittenAccount): boolean =>
  !namesAccount(a.number) || !namesAccount(b.number) || isSameAccount(a, b);

const ownAccountOf = ({ account }: BankEntry): WrittenAccount => ({ ...NO_ACCOUNT, number: account });
const isFromGpc = ({ otherSymbols, counterBank }: BankEntry): boolean =>
  otherSymbols !== null || counterBank === null;

/** Only what both give can tell two like entries apart. Formats write the statement's own account each in their way. */
function mayBeSame(entry: BankEntry, known: BankEntry): boolean {
  return (
    accountsAgree(otherAccountOf(entry), otherAccountOf(known)) &&
    (isFromGpc(entry) !== isFromGpc(known) || accountsAgree(ownAccountOf(entry), ownAccountOf(known))) &&
    agree(entry.currency, known.currency) &&
    agree(entry.otherSymbols, known.otherSymbols) &&
    !areConsecutive(entry.balances, known.balances)
  );
}

/** A known entry is filled in if an earlier release, or a poorer format, gave less of it. */
export const addsDetail = (entry: BankEntry, known: BankEntry): boolean =>
  known.counterBank === null || (!namesAccount(known.counterAccount) && namesAccount(entry.counterAccount));

/**
 * Gives each entry the id of the known one that it repeats. Some banks number their entries afresh in each
 * statement, so like entries are paired off whatever their numbers, and only those left over are new.
 */
export function deduplicateEntries(
  statement: readonly BankEntry[],
  known: readonly BankEntry[],
): BankEntry[] {
  const [ids, knownIds] = [statement, known].map((entries) => new Set(entries.map(({ id }) => id)));
  const unpaired = groupBy(
    known.filter(({ id }) => !ids?.has(id)),
    identityOf,
  );
  return statement.map((entry) => {
    const alike = knownIds?.has(entry.id) ? [] : (unpaired.get(identityOf(entry)) ?? []);
    const index = alike.findIndex((other) => mayBeSame(entry, other));
    return { ...entry, id: (index >= 0 && alike.splice(index, 1)[0]?.id) || entry.id };
  });
}

export const symbolsOf = (rows: readonly { variableSymbol: string }[]): string[] =>
  rows.map((row) => row.variableSymbol);

export const inBookingOrder = (a: BankEntry, b: BankEntry): number =>
  a.bookedOn + a.id < b.bookedOn + b.id ? -1 : 1;

/** Ten times what a large team has in ten years. */
export const MAX_ENTRIES = 100_000;
/** The entries under one symbol are judged together, which cannot be cut into parts. */
export const MAX_ENTRIES_A_SYMBOL = 10_000;
const ENTRIES_A_SLICE = 2000;

type Statements = readonly (readonly BankEntry[])[];

/** Entries without a symbol are judged one by one, so those of one day are enough to keep together. */
const groupOf = ({ variableSymbol, bookedOn }: BankEntry): string =>
  variableSymbol === NO_SYMBOL ? bookedOn : variableSymbol;

export function isTooLong(statements: Statements): boolean {
  const entries = statements.flat();
  return (
    entries.length > MAX_ENTRIES ||
    [...groupBy(entries, groupOf).values()].some(({ length }) => length > MAX_ENTRIES_A_SYMBOL)
  );
}

/** At least one slice. Each has all of a symbol's entries, still in their statements. */
export function sliceBySymbol(statements: Statements): Statements[] {
  const sliceOf = new Map<string, number>();
  let [last, size] = [0, 0];
  for (const [group, { length }] of groupBy(statements.flat(), groupOf)) {
    if (size > 0 && size + length > ENTRIES_A_SLICE) [last, size] = [last + 1, 0];
    sliceOf.set(group, last);
    size += length;
  }
  const slices = Array.from({ length: last + 1 }, (): BankEntry[][] => []);
  for (const entries of statements)
    for (const [index, part] of groupBy(entries, (entry) => sliceOf.get(groupOf(entry)) ?? 0))
      slices[index]?.push(part);
  return slices;
}
