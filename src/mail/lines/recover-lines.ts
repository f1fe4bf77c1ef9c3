import { type RegistrarEvent, signatureOf } from "../../protocol/events.js";
import { readMachineLines } from "../../protocol/machine-lines.js";
import type { Text } from "../mime/content.js";
import { findUnreadLine } from "./missed-lines.js";

/** The further events in a held mail for a person who vouches for it: every well-formed line, whoever wrote it. */
export function recoverLines(
  texts: readonly Text[],
  known: readonly RegistrarEvent[],
  paymentHosts: readonly string[],
): RegistrarEvent[] {
  const events = [...known];
  const gists = new Set(known.map(signatureOf));
  for (const { text } of texts.slice(0, 100)) {
    if (findUnreadLine(text, { events, hasDroppedLink: true }) === null) continue;
    const found = readMachineLines(text.replace(/^[> ]+/gm, ""), paymentHosts).events.map(
      ({ event }) => event,
    );
    const fresh = new Map(
      found.filter((event) => !gists.has(signatureOf(event))).map((event) => [JSON.stringify(event), event]),
    );
    for (const event of fresh.values()) {
      events.push(event);
      gists.add(signatureOf(event));
    }
  }
  return events.slice(known.length);
}
