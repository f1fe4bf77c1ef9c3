/** The parser as users call it. */
import { DEFAULT_POLICY, type MailPolicy } from "../protocol/mail-policy.js";
import { MAX_MAIL_BYTES } from "./limits.js";
import type { ParseResult } from "./parse-result.js";
import type { ParsedMail } from "./parsed-mail.js";
import { ifTooCostly, inReader } from "./readers/pool.js";
import { readUnderLimits, refusedAsTooCostly } from "./readers/under-limits.js";

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

function asParsed(reading: ParseResult): ParsedMail {
  const { status, sender, subject, at, forwardedBy, auth, problems, warnings } = reading;
  const date = at === null ? null : new Date(at).toISOString();
  const events = reading.events.map(({ event }) => event);
  const proposal = reading.prose?.purpose === "bill" ? reading.prose.fields : null;
  return { status, sender, subject, date, forwardedBy, auth, events, proposal, problems, warnings };
}

/** For what a person hands over: a mail, or machine lines pasted without headers. */
export async function parseMailOrLines(
  { raw: bytes, size }: { raw: Uint8Array; size: number },
  policy: MailPolicy,
): Promise<ParsedMail> {
  const raw = asBuffer(bytes);
  const pasted =
    size <= MAX_MAIL_BYTES &&
    (await inReader("readPastedLines", [raw, policy.paymentHosts]).catch(
      ifTooCostly(() => asParsed(refusedAsTooCostly(raw))),
    ));
  return pasted || asParsed(await readUnderLimits({ raw, size, arrivedAt: null }, { policy }));
}

/**
 * Reads one mail, in a process of its own and under limits of time and memory. It needs no database, and no mail
 * makes it throw: see `status` and `problems`.
 */
export async function parseMail(
  mail: Uint8Array | string,
  options: Partial<MailPolicy> = {},
): Promise<ParsedMail> {
  const raw = typeof mail === "string" ? Buffer.from(mail) : asBuffer(mail);
  const list = (name: Exclude<keyof MailPolicy, "senderAuth">): string[] =>
    (options[name] ?? DEFAULT_POLICY[name]).map((entry) => entry.toLowerCase());
  const policy = {
    billingSenders: list("billingSenders"),
    processSenders: list("processSenders"),
    interfaceSenders: list("interfaceSenders"),
    trustedForwarders: list("trustedForwarders"),
    authServerIds: list("authServerIds"),
    authVerdictBelow: list("authVerdictBelow"),
    paymentHosts: list("paymentHosts"),
    trustedSealers: list("trustedSealers"),
    senderAuth: options.senderAuth ?? DEFAULT_POLICY.senderAuth,
  };
  return asParsed(await readUnderLimits({ raw, size: raw.length, arrivedAt: null }, { policy }));
}
