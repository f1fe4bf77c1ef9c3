/** Which of one symbol's debits were reversed, and how much of the others came back. */
import { hellersOf } from "../../protocol/amounts.js";
import { addDays } from "../../protocol/calendar.js";
import type { BankEntry } from "./statements.js";

/** Symbols come back each year, and a part of this year's money may equal a debit of last year by chance. */
const SAME_DEBT_DAYS = 180;

/**
 * Each of `undoings` undoes the latest like entry booked no later than itself, by choice one with the same other side.
 * Both lists are oldest first.
 */
function findUndone(
  entries: readonly BankEntry[],
  undoings: readonly BankEntry[],
  earliestFor: (undoing: BankEntry) => string = () => "",
): Map<BankEntry, BankEntry> {
  const undone = new Map<BankEntry, BankEntry>();
  const stacks = new Map<string, BankEntry[]>();
  function stacksFor({ amount, counterAccount, counterBank }: BankEntry): BankEntry[][] {
    return [`${counterAccount}|${counterBank}`, counterAccount, ""].map((side, closeness) => {
      const key = `${closeness}|${amount}|${side}`;
      const stack = stacks.get(key) ?? [];
      stacks.set(key, stack);
      return stack;
    });
  }
  const later = entries.toReversed();
  for (const undoing of undoings) {
    for (let next = later.at(-1); next && next.bookedOn <= undoing.bookedOn; later.pop(), next = later.at(-1))
      for (const stack of stacksFor(next)) stack.push(next);
    for (const stack of stacksFor(undoing)) {
      let entry = stack.at(-1);
      for (; entry && undone.has(entry); entry = stack.at(-1)) stack.pop();
      if (entry && entry.bookedOn >= earliestFor(undoing) && undone.set(entry, undoing)) break;
    }
  }
  return undone;
}

export interface Returns {
  /** Each entry that was reversed, with its reversal. */
  readonly reversed: ReadonlyMap<BankEntry, BankEntry>;
  /** Of each debit that has come back in whole or in part: how many hellers, and the latest credit that brought some. */
  readonly returned: ReadonlyMap<BankEntry, { readonly hellers: bigint; readonly by: BankEntry }>;
}

/**
 * A credit of a debit's own amount returns it, whoever sends it: a bank does so from an account of its own. Any other
 * amount may be a customer's payment, so it counts only from the registrar, against the latest debits that went there.
 */
export function findReturns(
  entries: readonly BankEntry[],
  isRegistrars: (entry: BankEntry) => boolean,
): Returns {
  const ofType = (wanted: BankEntry["type"]): BankEntry[] => entries.filter(({ type }) => type === wanted);
  const reversed = new Map([
    ...findUndone(ofType("debit"), ofType("reversal")),
    ...findUndone(ofType("credit"), ofType("credit_reversal")),
  ]);
  const standing = (type: BankEntry["type"]): BankEntry[] =>
    ofType(type).filter((entry) => !reversed.has(entry));
  const whole = findUndone(standing("debit"), standing("credit"), (credit) =>
    isRegistrars(credit) ? addDays(credit.bookedOn, -SAME_DEBT_DAYS) : "",
  );
  const returned = new Map(
    [...whole].map(([debit, by]) => [debit, { hellers: hellersOf(debit.amount), by }]),
  );
  const spent = new Set(whole.values());
  const later = standing("debit")
    .filter((debit) => !whole.has(debit) && isRegistrars(debit))
    .reverse();
  const earlier: BankEntry[] = [];
  for (const credit of standing("credit").filter((entry) => !spent.has(entry) && isRegistrars(entry))) {
    for (let next = later.at(-1); next && next.bookedOn <= credit.bookedOn; later.pop(), next = later.at(-1))
      earlier.push(next);
    let left = hellersOf(credit.amount);
    for (let debit = earlier.at(-1); debit && left > 0n; debit = earlier.at(-1)) {
      const before = returned.get(debit)?.hellers ?? 0n;
      const room = hellersOf(debit.amount) - before;
      returned.set(debit, { hellers: before + (left < room ? left : room), by: credit });
      if (left >= room) earlier.pop();
      left -= room;
    }
  }
  return { reversed, returned };
}
