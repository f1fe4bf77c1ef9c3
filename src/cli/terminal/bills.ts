import type { PaymentRequest } from "../../state/rows.js";
import { describeDue, nameOf } from "../../words/describe.js";
import { ENGLISH } from "../../words/words.js";

export const plainDue = (bill: PaymentRequest): string => describeDue(bill, ENGLISH).replaceAll("\u202f", "");

export function describeBill(bill: PaymentRequest): string {
  const { kind, domain, credit, variableSymbol } = bill;
  const subject = domain ?? credit;
  return `${nameOf(kind)}${subject === null ? "" : ` of ${subject}`}, ${plainDue(bill)}, variable symbol ${variableSymbol}`;
}
