import type { RegistrarEvent } from "../protocol/events.js";
import { decodeSubject } from "../text/encoded-words.js";
import { wordsOf } from "../text/whole-words.js";

const MAX_LENGTH = 20_000;

/** The names, tickets and subjects in a held mail's lines. */
export const fieldsOf = (events: readonly { readonly event: RegistrarEvent }[]): string[] =>
  events
    .slice(0, 100)
    .flatMap(({ event }) =>
      event.type === "payment.requested"
        ? [event.domain, event.variableSymbol]
        : [event.object, event.ticketGr, event.ticketCr, event.interfaceTicket, event.requestSubject],
    )
    .filter((field) => field !== null);

/** What a mail without events can be found by: the start of its texts, each of them once. */
export function searchableWords(texts: readonly string[], maxLength = MAX_LENGTH): string {
  const each = texts.map((text) => wordsOf(decodeSubject(text.trimStart().slice(0, maxLength))));
  return [...new Set(each.filter(Boolean))].join(" ").slice(0, maxLength).toWellFormed();
}
