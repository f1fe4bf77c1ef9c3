import { DAY_MS } from "../protocol/calendar.js";
import { bareSymbol, type PaymentRequested, type RegistrarEvent, signatureOf } from "../protocol/events.js";
import { groupBy } from "./group-by.js";
import type { BillSource } from "./rows.js";

/** An event, with what its mail adds to it. State is a function of the set of these. */
export interface StoredEvent<Event extends RegistrarEvent = RegistrarEvent> {
  readonly id: string;
  readonly messageId: string;
  /** When the registrar sent it, in epoch milliseconds. */
  readonly at: number;
  readonly forwarded: boolean;
  readonly currency: string;
  readonly event: Event;
  /** Set on a bill that a person has confirmed from a mail or typed in. */
  readonly source?: Exclude<BillSource, "lines">;
}

/** The domain, id or credit that an event is about. No rule looks from one topic into another. */
export function topicOf(event: RegistrarEvent): string {
  if (event.type === "process.reported") return event.object;
  return event.domain ?? `credit:${bareSymbol(event.variableSymbol)}`;
}

/** Oldest first. Ties fall to the id, so that the order never depends on arrival. */
export function byTime(a: StoredEvent, b: StoredEvent): number {
  return a.at - b.at || (a.id < b.id ? -1 : 1);
}

function duplicateKey({ event }: StoredEvent): string {
  const tickets = event.type === "process.reported" ? `|${event.ticketGr}|${event.interfaceTicket}` : "";
  return signatureOf(event) + tickets;
}

/**
 * Leaves out each forward of something already known. An inline forward gives its original's time
 * without seconds or zone, so the two match within a day.
 */
export function withoutDuplicates(facts: readonly StoredEvent[]): readonly StoredEvent[] {
  if (!facts.some((fact) => fact.forwarded)) return facts;
  return [...groupBy(facts.toSorted(byTime), duplicateKey).values()].flatMap((alike) => {
    const kept = alike.filter((fact) => !fact.forwarded);
    for (const fact of alike) {
      if (fact.forwarded && !kept.some((known) => Math.abs(known.at - fact.at) < DAY_MS)) kept.push(fact);
    }
    return kept;
  });
}

export const topicOfBill = (bill: Omit<PaymentRequested, "type">): string =>
  topicOf({ ...bill, type: "payment.requested" });
