import { decodeSubject } from "../text/encoded-words.js";
import { wordsOf } from "../text/whole-words.js";
import type { OpenedMail } from "./containers/open-mail.js";
import type { Findings } from "./examine.js";

const MAX_LENGTH = 6000;

/** What a mail without events can be found by: the names, tickets and subjects in its lines, and then its text. */
export function searchableWords(mail: OpenedMail, { original, events }: Findings): string {
  const fields = events
    .slice(0, 100)
    .flatMap(({ event }) =>
      event.type === "payment.requested"
        ? [event.domain, event.variableSymbol]
        : [event.object, event.ticketGr, event.ticketCr, event.interfaceTicket, event.requestSubject],
    );
  const text = [
    ...fields,
    ...(original ?? mail).texts.slice(0, 10).map((each) => each.text.slice(0, MAX_LENGTH)),
  ]
    .join(" | ")
    .slice(0, MAX_LENGTH);
  return wordsOf(decodeSubject(text));
}
