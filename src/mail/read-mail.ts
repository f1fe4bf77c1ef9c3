/** From the bytes of a mail to its verdict: status, events, problems and warnings. */

import type { RegistrarEvent } from "../protocol/events.js";
import { describeFinding, type Problem, type Warning } from "../protocol/findings.js";
import {
  isAdmitted,
  isInScope,
  isRegistrar,
  type MailPolicy,
  OWN_MAIL_HEADER,
} from "../protocol/mail-policy.js";
import { tidy } from "../text/charset.js";
import { openDelivery, openMail } from "./containers/open-mail.js";
import type { DatedEvent, Findings } from "./examine.js";
import { examine } from "./examine.js";
import { mailIdOf } from "./fingerprint.js";
import type { Heading } from "./heading.js";
import { readHeading } from "./heading.js";
import { MAX_MAIL_BYTES, TooLarge } from "./limits.js";
import { readContent } from "./mime/content.js";
import { withoutHeaderGaps } from "./mime/envelope.js";
import type { AuthVerdict } from "./trust/results.js";

export type MailStatus = "accepted" | "no_lines" | "quarantined" | "ignored";

export interface Delivery {
  /** The mail, or only its headers if `size` is over the limit. */
  readonly raw: Buffer;
  readonly size: number;
  /** When the server or the file system received it, in epoch milliseconds. */
  readonly arrivedAt: number | null;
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
  /** The receiving server, and when the mail reached it. */
  readonly receivedBy: string | null;
  readonly receivedAt: number | null;
  readonly events: readonly DatedEvent[];
  /** Of a held mail whose every line can be read, the events that it would give. */
  readonly heldEvents: readonly RegistrarEvent[] | null;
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

const storableSender = ({ sender }: Heading): string | null => sender && tidy(sender.slice(0, 320));

function ignore(heading: Heading, policy: MailPolicy, cause?: string): Reading {
  const sender = storableSender(heading);
  const message =
    sender === null
      ? "The mail has no From address."
      : isAdmitted(sender, policy)
        ? `${sender} is in TRUSTED_FORWARDERS, but forwards nothing here from BILLING_SENDERS or PROCESS_SENDERS.`
        : `${sender} is not in BILLING_SENDERS or PROCESS_SENDERS. If they forward the registrar's mail, add them to TRUSTED_FORWARDERS.`;
  return {
    ...decide(heading, mailIdOf(heading, NO_BODY), unopened(heading, []), policy, false),
    status: "ignored",
    forwardedBy: null,
    warnings: [{ code: "unknown_sender", message: cause ?? message }],
  };
}

/** With `released`, a person has vouched for the mail, so its well-formed lines count despite its problems. */
function decide(
  heading: Heading,
  id: string,
  findings: Findings,
  policy: MailPolicy,
  released: boolean,
): Reading {
  const { original, auth, events, isComplete } = findings;
  const [problems, warnings] = [distinct(findings.problems), distinct(findings.warnings)];
  const sender = heading.sender ?? "";

  const isForward = policy.trustedForwarders.includes(sender) && !isRegistrar(sender, policy);
  const isHeld = problems.length > 0 && !released;
  const overruled = problems.map(
    (problem): Warning => ({ ...problem, code: "released", message: `Released despite: ${problem.message}` }),
  );
  return {
    id,
    status: isHeld ? "quarantined" : events.length > 0 ? "accepted" : "no_lines",
    sender: original ? original.sender : storableSender(heading),
    subject: (original ?? heading).subject,
    at: (original ?? heading).at,
    forwardedBy: isForward ? sender : null,
    auth,
    receivedBy: heading.check.server && tidy(heading.check.server.slice(0, 253)),
    receivedAt: heading.receivedAt,
    events: isHeld ? [] : events,
    heldEvents: isHeld && isComplete && events.length > 0 ? events.map(({ event }) => event) : null,
    problems: isHeld ? problems : [],
    warnings: isHeld ? warnings : overruled.concat(warnings),
  };
}

function unopened({ check }: Heading, problems: readonly Problem[]): Findings {
  return {
    original: undefined,
    auth: check.verdict,
    events: [],
    isComplete: false,
    problems,
    warnings: [],
  };
}

/** Reads one mail. It never throws: what cannot be read is quarantined. */
export async function readMail(
  { raw, size, arrivedAt }: Delivery,
  policy: MailPolicy,
  released = false,
): Promise<Reading> {
  const asDelivered = await openDelivery(raw);
  const envelope = withoutHeaderGaps(asDelivered);
  const heading = await readHeading(envelope.headers, arrivedAt, policy);
  if (!released && !isInScope(heading.sender ?? "", policy)) return ignore(heading, policy);
  if (envelope.headers.has(OWN_MAIL_HEADER))
    return ignore(heading, policy, "Domainpost itself sent this mail.");
  const isSenderUnseen = !asDelivered.headers.has("from");
  const hold = (problem: Problem, body: Buffer): Reading =>
    decide(heading, mailIdOf(heading, body), unopened(heading, [problem]), policy, released);

  if (size > MAX_MAIL_BYTES) {
    const message = `The mail has ${size} bytes and the limit is 25 MB. Only its headers are kept.`;
    return hold({ code: "too_large", message }, NO_BODY);
  }
  try {
    const content = await readContent(envelope);
    const findings = await examine(
      await openMail(envelope, heading, content, policy),
      policy,
      isSenderUnseen,
    );
    if (!released && !findings.original && findings.problems.length === 0) return ignore(heading, policy);
    const id =
      envelope === asDelivered || isSenderUnseen
        ? mailIdOf(heading, content)
        : mailIdOf(
            await readHeading(asDelivered.headers, arrivedAt, policy),
            await readContent(asDelivered).catch(() => asDelivered.body),
          );
    return decide(heading, id, findings, policy, released);
  } catch (error) {
    const message = tidy(error instanceof Error ? error.message : String(error));
    return hold({ code: error instanceof TooLarge ? "too_large" : "unreadable", message }, envelope.body);
  }
}
