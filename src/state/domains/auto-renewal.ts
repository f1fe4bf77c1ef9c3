import { addDays } from "../../protocol/calendar.js";
import type { Term } from "./term.js";
import { dueOn } from "./term.js";
import type { History, Renews, Thresholds } from "./types.js";
import { RENEWALS } from "./types.js";

/** Names that the registrar renews by itself, from credit. */

/** However late its day, such a name needs a person this long before its expiry. */
const LAST_WAIT_DAYS = 3;

export interface AutoRenewal {
  /** The day on which the registrar should renew it. */
  readonly on: string;
  /** From this day on, it needs a person. */
  readonly lateOn: string;
}

/** What was said of the name counts before the account's setting. Another payer's name does not draw on our credit. */
export function renewsOf({ notes, payerAt }: History, { autoRenewDays = "off" }: Thresholds): Renews {
  const said = notes.findLast(({ action }) => action === "set_renews")?.text;
  return (
    RENEWALS.find((way) => way === said) ??
    (autoRenewDays !== "off" && !payerAt(Infinity) ? "credit" : "bill")
  );
}

/** Null while no expiry is known. Without AUTO_RENEW_DAYS, the name is given all the time that is safe. */
export function autoRenewalOf(
  term: Term,
  { autoRenewDays = "off", stalledDays }: Thresholds,
): AutoRenewal | null {
  const due = dueOn(term);
  if (due === null) return null;
  const lead = autoRenewDays === "off" ? LAST_WAIT_DAYS : autoRenewDays;
  // The anniversary of its last renewal is its day, and not its expiry.
  const on = term.expiry?.isEarliest ? due : addDays(due, -lead);
  return { on, lateOn: addDays(on, Math.min(Math.floor(stalledDays), lead - LAST_WAIT_DAYS)) };
}
