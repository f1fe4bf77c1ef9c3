/** From the bytes of a mail to its verdict: status, events, problems and warnings. */
import type { RegistrarEvent } from "../protocol/events.js";
import { describeFinding, type Problem, type Warning } from "../protocol/findings.js";
import { isAdmitted, isRegistrar, type MailPolicy } from "../protocol/mail-policy.js";
import { tidy } from "../text/charset.js";
import { mailIdOf } from "./fingerprint.js";
import { findOriginals, type Heading, type Original, readHeading } from "./forwards/originals.js";
import { MAX_MAIL_BYTES, TooLarge } from "./limits.js";
import { readOriginal } from "./lines/original-events.js";
import { readContent } from "./mime/content.js";
import { type Envelope, openEnvelope } from "./mime/envelope.js";
import type { AuthVerdict } from "./trust/authentication.js";

export type MailStatus = "accepted" | "no_lines" | "quarantined" | "ignored";

export interface Delivery {
  /** The mail, or only its headers if `size` is over the limit. */
  readonly raw: Buffer;
  readonly size: number;
  /** When the server or the file system received it, in epoch milliseconds. */
  readonly arrivedAt: number | null;
}

export interface DatedEvent {
  readonly event: RegistrarEvent;
  readonly at: number | null;
}

export interface Reading {
  readonly id: string;
  readonly status: MailStatus;
  /** In a forward, these three are the original's. */
  readonly sender: string | null;
  readonly subject: string | null;
  readonly at: number | null;
  readonly forwardedBy: string | null;
  readonly auth: AuthVerdict;
  readonly events: readonly DatedEvent[];
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
}

const MAX_FINDINGS = 50;
const NO_BODY = Buffer.alloc(0);

/** Messages quote the mail, so they are tidied like its text. */
function distinct<Finding extends Problem | Warning>(findings: readonly Finding[]): Finding[] {
  if (findings.length === 0) return [];
  const byText = new Map(
    findings.slice(0, 10 * MAX_FINDINGS).map((finding) => [describeFinding(finding), finding]),
  );
  return [...byText.values()]
    .slice(0, MAX_FINDINGS)
    .map((finding) => ({ ...finding, message: tidy(finding.message) }));
}

function authProblems(
  heading: Heading,
  originals: readonly Original[],
  hasEvents: boolean,
  policy: MailPolicy,
): Problem[] {
  const refuse = (message: string): Problem[] => [{ code: "sender_auth_failed", message }];
  if (heading.hasSeveralSenders && hasEvents) return refuse("The mail names more than one sender.");
  if (policy.senderAuth === "off") return [];
  if (heading.auth === "fail")
    return refuse(`The receiving server found that ${heading.sender} did not send this mail.`);
  if (originals.some(({ failedAuth }) => failedAuth))
    return refuse("The forwarded mail failed its sender checks.");
  if (heading.auth === "pass" || policy.senderAuth === "reject-fail") return [];
  return refuse(
    `The receiving server did not confirm ${heading.sender}, as SENDER_AUTH=require-pass demands.`,
  );
}

const storableSender = ({ sender }: Heading): string | null => sender && tidy(sender.slice(0, 320));

/** A reading that has nothing from the body. */
function fromHeading(
  heading: Heading,
  id: string,
  verdict: Pick<Reading, "status"> & Partial<Reading>,
): Reading {
  const { subject, at, auth } = heading;
  const sender = storableSender(heading);
  return {
    id,
    sender,
    subject,
    at,
    forwardedBy: null,
    auth,
    events: [],
    problems: [],
    warnings: [],
    ...verdict,
  };
}

function ignore(heading: Heading, policy: MailPolicy): Reading {
  const sender = storableSender(heading);
  const message =
    sender === null
      ? "The mail has no From address."
      : isAdmitted(sender, policy)
        ? `${sender} is in TRUSTED_FORWARDERS, but forwards nothing here from BILLING_SENDERS or PROCESS_SENDERS.`
        : `${sender} is not in BILLING_SENDERS or PROCESS_SENDERS. If they forward the registrar's mail, add them to TRUSTED_FORWARDERS.`;
  const id = mailIdOf(heading, NO_BODY);
  return fromHeading(heading, id, { status: "ignored", warnings: [{ code: "unknown_sender", message }] });
}

async function readBody(
  envelope: Envelope,
  heading: Heading,
  policy: MailPolicy,
  released: boolean,
): Promise<Reading> {
  const content = await readContent(envelope);
  const originals = await findOriginals(heading, content, policy);
  const [first] = originals;
  if (first === undefined) return ignore(heading, policy);

  const readings = originals.map((original) => ({ at: original.at, ...readOriginal(original, policy) }));
  const events = readings.flatMap(({ at, events }) => events.map(({ event }) => ({ event, at })));
  const problems = distinct([
    ...authProblems(heading, originals, events.length > 0, policy),
    ...readings.flatMap((reading) => reading.problems),
  ]);
  const warnings = distinct(readings.flatMap((reading) => reading.warnings));
  const isHeld =
    problems.length > 0 && !(released && (events.length > 0 || problems.every(({ line }) => !line)));
  const overruled = problems.map(
    (problem): Warning => ({ ...problem, code: "released", message: `Released despite: ${problem.message}` }),
  );
  return {
    id: mailIdOf(heading, content),
    status: isHeld ? "quarantined" : events.length > 0 ? "accepted" : "no_lines",
    sender: first.sender,
    subject: first.subject,
    at: first.at,
    forwardedBy: isRegistrar(heading.sender ?? "", policy) ? null : heading.sender,
    auth: originals.some(({ failedAuth }) => failedAuth) ? "fail" : heading.auth,
    events: isHeld ? [] : events,
    problems: isHeld ? problems : [],
    warnings: isHeld ? warnings : [...overruled, ...warnings],
  };
}

/**
 * Reads one mail. It never throws: what cannot be read is quarantined. With `released`, a person has
 * vouched for the mail, so its well-formed lines count despite its problems.
 */
export async function readMail(
  { raw, size, arrivedAt }: Delivery,
  policy: MailPolicy,
  released = false,
): Promise<Reading> {
  const envelope = openEnvelope(raw);
  const heading = await readHeading(envelope.headers, arrivedAt, policy);
  if (heading.sender === null || !isAdmitted(heading.sender, policy)) return ignore(heading, policy);
  const hold = (problem: Problem, body: Buffer): Reading =>
    fromHeading(heading, mailIdOf(heading, body), {
      status: "quarantined",
      problems: [problem],
    });

  if (size > MAX_MAIL_BYTES) {
    const message = `The mail has ${size} bytes and the limit is 25 MB. Only its headers are kept.`;
    return hold({ code: "too_large", message }, NO_BODY);
  }
  try {
    return await readBody(envelope, heading, policy, released);
  } catch (error) {
    const message = tidy(error instanceof Error ? error.message : String(error));
    return hold({ code: error instanceof TooLarge ? "too_large" : "unreadable", message }, envelope.body);
  }
}
