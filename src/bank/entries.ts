/** What the readers of statements share. */

import type { WrittenAccount } from "../protocol/bank-account.js";
import { bareSymbol } from "../protocol/events.js";
import { idFor } from "../state/ids.js";
import type { BankEntry } from "../state/money/statements.js";
import { identityOf, NO_SYMBOL } from "../state/money/statements.js";

/** A symbol that stands in a payment's text or reference, as in `/VS40012345/SS/KS0308` or `VS: 40012345`. */
export function symbolIn(text: string): string {
  const symbols = new Set(
    [
      ...text.matchAll(/(?<![a-z])(?:VS|var\. ?symbol|variabiln[ií] symbol)[ :/.=]{0,3}(\d{1,10})(?!\d)/gi),
    ].map(([, digits = ""]) => bareSymbol(digits)),
  );
  const [only = NO_SYMBOL] = symbols.size === 1 ? symbols : [];
  return only;
}

export interface Movement
  extends Pick<BankEntry, "type" | "variableSymbol" | "amount" | "bookedOn" | "currency"> {
  readonly own: WrittenAccount;
  readonly other: WrittenAccount;
}

/** For formats without a lasting number for each entry. Two like lines in one statement are two entries. */
export function toEntries(movements: readonly Movement[]): BankEntry[] {
  const repeats = new Map<string, number>();
  return movements.map(({ own, other, ...movement }) => {
    const entry = {
      ...movement,
      account: own.number,
      counterAccount: other.number,
      counterBank: other.bank,
      otherSymbols: null,
      balances: null,
    };
    const key = [identityOf(entry), own.number, other.number, other.bank, movement.currency].join("|");
    repeats.set(key, (repeats.get(key) ?? 0) + 1);
    return { id: idFor("txn", `${key}|${repeats.get(key)}`), ...entry };
  });
}
