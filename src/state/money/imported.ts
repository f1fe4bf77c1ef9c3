/** What an imported statement came to. */

import type { PaymentStatus } from "../rows.js";
import type { JudgedTransaction } from "./debits.js";

export interface Imported extends JudgedTransaction {
  readonly isNew: boolean;
  /** It is from an earlier statement, and this one brought its money back. */
  readonly isEarlier: boolean;
  readonly isInDoubt: boolean;
  readonly billStatus: PaymentStatus | null;
}

export interface Tally {
  readonly added: number;
  readonly known: number;
  /** Bills that the new debits have made `paid`. */
  readonly paid: number;
  readonly unmatched: number;
  /** The new debits that name a bill, and earlier ones that came back. */
  readonly shown: readonly Imported[];
  readonly doubts: number;
}

export function tally(imported: readonly Imported[]): Tally {
  const added = imported.filter(({ isNew }) => isNew);
  const paying = added.filter(
    ({ outcome, surplus, billStatus }) =>
      billStatus === "paid" && (outcome === "paid" || (outcome === "wrong_amount" && surplus)),
  );
  const shown = imported.filter(({ isNew, isEarlier, outcome }) =>
    isNew ? outcome !== "unmatched" : isEarlier,
  );
  return {
    added: added.length,
    known: imported.filter(({ isNew, isEarlier }) => !isNew && !isEarlier).length,
    paid: new Set(paying.map(({ paymentId }) => paymentId)).size,
    unmatched: added.filter(({ outcome }) => outcome === "unmatched").length,
    shown,
    doubts: shown.filter(({ isInDoubt }) => isInDoubt).length,
  };
}
