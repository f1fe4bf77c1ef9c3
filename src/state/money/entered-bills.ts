/** Bills that a person has confirmed or typed in, and the machine lines that take their place. */

import { hasDayEnded } from "../../protocol/calendar.js";
import { bareSymbol } from "../../protocol/events.js";
import { byTime, topicOf } from "../events.js";
import { groupBy } from "../group-by.js";
import { type BillMail, billKeyOf, isPastGrace } from "./bills.js";
import type { Mark } from "./marks.js";

export interface BillPeriod {
  readonly kind: string | null;
  readonly billedAt: number;
  readonly validUntil: string;
}

/** Whether two bills with one symbol are the same. A symbol may come back each year, and that of credit with each top-up. */
export function areOfOnePeriod(a: BillPeriod, b: BillPeriod): boolean {
  const hasEnded = a.kind === "CREDIT" && b.kind === "CREDIT" ? hasDayEnded : isPastGrace;
  return !hasEnded(a.validUntil, b.billedAt) && !hasEnded(b.validUntil, a.billedAt);
}

const periodOf = ({ at, event }: BillMail): BillPeriod => ({ ...event, billedAt: at });

/**
 * An entered bill takes the terms of the machine lines that have its symbol, and so joins their bill. It brings its
 * marks along, also if it was entered under another domain or kind.
 */
export function preferMachineLines(
  bills: readonly BillMail[],
  marks: ReadonlyMap<string, readonly Mark[]>,
): { bills: readonly BillMail[]; marks: ReadonlyMap<string, readonly Mark[]> } {
  if (!bills.some(({ source }) => source)) return { bills, marks };
  const inLines = groupBy(bills.filter(({ source }) => !source).sort(byTime), ({ event }) =>
    bareSymbol(event.variableSymbol),
  );
  const moved = new Map(marks);
  function join(bill: BillMail): BillMail {
    const alike = inLines
      .get(bill.event.variableSymbol)
      ?.filter((lines) => areOfOnePeriod(periodOf(bill), periodOf(lines)));
    const lines = alike?.find(({ event }) => event.domain === bill.event.domain) ?? alike?.[0];
    if (!lines) return bill;
    const [from, key, topic] = [billKeyOf(bill.event), billKeyOf(lines.event), topicOf(lines.event)];
    const own = marks.get(topicOf(bill.event))?.filter((mark) => mark.key === from && from !== key) ?? [];
    const all = [...(moved.get(topic) ?? []), ...own.map((mark) => ({ ...mark, key }))];
    moved.set(
      topic,
      all.sort((a, b) => a.at - b.at),
    );
    return { ...bill, event: lines.event };
  }
  return { bills: bills.map((bill) => (bill.source ? join(bill) : bill)), marks: moved };
}
