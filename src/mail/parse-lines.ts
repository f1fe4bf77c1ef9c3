import { DEFAULT_POLICY } from "../protocol/mail-policy.js";
import { tidy } from "../text/charset.js";
import { unreadLines, withoutReplyQuotes } from "./lines/accounting.js";
import { readAllTexts } from "./lines/original-events.js";
import type { ParsedMail } from "./parsed-mail.js";

/** Reads machine lines from bare text. There is no sender to check, so the result proves nothing. */
export function parseLines(
  text: string,
  paymentHosts: readonly string[] = DEFAULT_POLICY.paymentHosts,
): ParsedMail {
  const plain = tidy(text);
  const { events, problems, warnings } = readAllTexts([{ source: "plain", text: plain }], paymentHosts);
  if (problems.length === 0) {
    const hasDroppedLink = warnings.some(({ code }) => code === "link_hidden");
    const account = { events: events.map(({ event }) => event), hasDroppedLink };
    problems.push(...unreadLines([{ source: "plain", text: withoutReplyQuotes(plain, false) }], account));
  }
  return {
    status: problems.length > 0 ? "quarantined" : events.length > 0 ? "accepted" : "no_lines",
    sender: null,
    subject: null,
    date: null,
    forwardedBy: null,
    auth: "none",
    events: problems.length > 0 ? [] : events.map(({ event }) => event),
    proposal: null,
    problems,
    warnings,
  };
}
