/** From what was found in a mail to its status, and to what is stored of it. */
import { describeFinding, type Problem, type Warning } from "../protocol/findings.js";
import { isAdmitted, isRegistrar, type MailPolicy, OWN_MAIL_HEADER } from "../protocol/mail-policy.js";
import { tidy } from "../text/charset.js";
import type { Findings } from "./examine.js";
import { mailIdOf, NO_BODY } from "./fingerprint.js";
import type { MailHeaders } from "./mail-headers.js";
import type { ParseOptions, ParseResult } from "./parse-result.js";

const MAX_FINDINGS = 50;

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

const storableSender = ({ sender }: MailHeaders): string | null => sender && tidy(sender.slice(0, 320));

const asReleased = (problem: Problem): Warning => ({
  ...problem,
  code: "released",
  message: `Released despite: ${problem.message}`,
});

export function decide(
  head: MailHeaders,
  id: string,
  findings: Findings,
  { policy, isReleased }: ParseOptions,
): ParseResult {
  const { originals, auth, events, isComplete } = findings;
  const [original] = originals;
  const [problems, warnings] = [distinct(findings.problems), distinct(findings.warnings)];
  const sender = head.sender ?? "";
  const isForward = policy.trustedForwarders.includes(sender) && !isRegistrar(sender, policy);
  const isHeld = problems.length > 0 && !isReleased;
  return {
    id,
    status: isHeld ? "quarantined" : events.length > 0 ? "accepted" : "no_lines",
    sender: original ? original.sender : storableSender(head),
    subject: (original ?? head).subject,
    at: (original ?? head).at,
    forwardedBy: isForward ? sender : null,
    auth,
    receivedBy: head.check.server && tidy(head.check.server.slice(0, 253)),
    receivedAt: head.receivedAt,
    events: isHeld ? [] : events,
    heldEvents: isHeld && isComplete && events.length > 0 ? events.map(({ event }) => event) : null,
    problems: isHeld ? problems : [],
    warnings: isHeld ? warnings : problems.map(asReleased).concat(warnings),
  };
}

/** For a mail whose content was not read. Its id is made of `body` as it came. */
export function decideUnread(
  head: MailHeaders,
  body: Buffer,
  problems: readonly Problem[],
  rules: ParseOptions,
): ParseResult {
  const auth = head.check.verdict;
  const findings = { originals: [], auth, events: [], isComplete: false, problems, warnings: [] };
  return decide(head, mailIdOf(head, body), findings, rules);
}

function whyIgnored(head: MailHeaders, policy: MailPolicy): string {
  const sender = storableSender(head);
  if (head.headers.has(OWN_MAIL_HEADER)) return "Domainpost itself sent this mail.";
  if (sender === null) return "The mail has no From address.";
  return isAdmitted(sender, policy)
    ? `${sender} is in TRUSTED_FORWARDERS, but forwards nothing here from BILLING_SENDERS or PROCESS_SENDERS.`
    : `${sender} is not in BILLING_SENDERS or PROCESS_SENDERS. If they forward the registrar's mail, add them to TRUSTED_FORWARDERS.`;
}

export function ignore(head: MailHeaders, policy: MailPolicy): ParseResult {
  return {
    ...decideUnread(head, NO_BODY, [], { policy }),
    status: "ignored",
    forwardedBy: null,
    warnings: [{ code: "unknown_sender", message: whyIgnored(head, policy) }],
  };
}
