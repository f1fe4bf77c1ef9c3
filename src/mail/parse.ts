/** The parser as users call it. */

import type { RegistrarEvent } from "../protocol/events.js";
import type { Problem, Warning } from "../protocol/findings.js";
import { DEFAULT_POLICY, type MailPolicy } from "../protocol/mail-policy.js";
import { tidy } from "../text/charset.js";
import { unreadLines, withoutReplyQuotes } from "./lines/accounting.js";
import { readAllTexts } from "./lines/original-events.js";
import { readMail } from "./read-mail.js";
import type { AuthVerdict } from "./trust/results.js";

export interface ParsedMail {
  readonly status: "accepted" | "no_lines" | "quarantined" | "ignored";
  /** In a forward, the sender, subject and date are the original's. */
  readonly sender: string | null;
  readonly subject: string | null;
  readonly date: string | null;
  readonly forwardedBy: string | null;
  /** The receiving server's verdict on the sender. */
  readonly auth: AuthVerdict;
  readonly events: readonly RegistrarEvent[];
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
}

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
    problems,
    warnings,
  };
}

/** `size` is that of the whole mail, of which `bytes` may be only the headers. */
export async function parseBytes(bytes: Uint8Array, size: number, policy: MailPolicy): Promise<ParsedMail> {
  const delivery = { raw: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), size, arrivedAt: null };
  const { status, sender, subject, at, forwardedBy, auth, events, problems, warnings } = await readMail(
    delivery,
    policy,
  );
  const date = at === null ? null : new Date(at).toISOString();
  return {
    status,
    sender,
    subject,
    date,
    forwardedBy,
    auth,
    events: events.map(({ event }) => event),
    problems,
    warnings,
  };
}

/** Reads one mail. It needs no database and never throws: see `status` and `problems`. */
export function parseMail(mail: Uint8Array | string, options: Partial<MailPolicy> = {}): Promise<ParsedMail> {
  const raw = typeof mail === "string" ? Buffer.from(mail) : mail;
  const list = (name: Exclude<keyof MailPolicy, "senderAuth">): string[] =>
    (options[name] ?? DEFAULT_POLICY[name]).map((entry) => entry.toLowerCase());
  return parseBytes(raw, raw.length, {
    billingSenders: list("billingSenders"),
    processSenders: list("processSenders"),
    trustedForwarders: list("trustedForwarders"),
    authServerIds: list("authServerIds"),
    paymentHosts: list("paymentHosts"),
    trustedSealers: list("trustedSealers"),
    senderAuth: options.senderAuth ?? DEFAULT_POLICY.senderAuth,
  });
}
