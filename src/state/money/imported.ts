/** What an imported statement came to. */

import type { PaymentStatus } from "../rows.js";
import type { MatchedTransaction } from "./debits.js";

export interface Imported extends MatchedTransaction {
  readonly isNew: boolean;
  /** It is from an earlier statement, and this one brought its money back. */
  readonly isEarlier: boolean;
  /** This statement brought some of its money back, or all. */
  readonly hasComeBack: boolean;
  readonly isInDoubt: boolean;
  readonly billStatus: PaymentStatus | null;
  /** The ids of the bills that it was for, and that are now paid. A whole order has many. */
  readonly paidBills: readonly string[];
}

export interface ImportSummary {
  /** Debits, reversals and returns that were not known. */
  readonly added: number;
  /** The debits that this statement returns or reverses. */
  readonly comeBack: number;
  readonly known: number;
  /** Bills that the new debits have made `paid`. */
  readonly paid: number;
  readonly unmatched: number;
  /** The new debits that name a bill, and earlier ones that came back. */
  readonly shown: readonly Imported[];
  readonly doubts: number;
}

export function summariseImport(imported: readonly Imported[]): ImportSummary {
  const added = imported.filter(({ isNew }) => isNew);
  const paying = added.filter(
    ({ outcome, surplus }) => outcome === "paid" || (outcome === "wrong_amount" && surplus),
  );
  const comeBack = imported.filter(({ hasComeBack }) => hasComeBack);
  const shown = imported.filter(
    ({ isNew, hasComeBack, outcome, isInDoubt }) =>
      hasComeBack || (isNew && (outcome !== "unmatched" || isInDoubt)),
  );
  return {
    added: added.length + comeBack.filter(({ outcome }) => outcome !== "reversed").length,
    comeBack: comeBack.length,
    known: imported.filter(({ isNew, isEarlier }) => !isNew && !isEarlier).length,
    paid: new Set(paying.flatMap(({ paidBills }) => paidBills)).size,
    unmatched: added.filter(({ outcome }) => outcome === "unmatched").length,
    shown,
    doubts: shown.filter(({ isInDoubt }) => isInDoubt).length,
  };
}
