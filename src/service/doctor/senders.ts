/** How well the user is protected against forged mail, going by what their server said of recent mail. */

import { isAdmitted, type MailPolicy } from "../../protocol/mail-policy.js";
import { adviseOn, proposeTrust } from "../../sources/imap/propose-trust.js";
import type { SenderVerdict } from "../../sources/imap/recent-verdicts.js";
import { groupBy } from "../../state/group-by.js";
import { type Diagnosis, ok, warning } from "./diagnosis.js";

function judgeSender(
  sender: string,
  verdicts: readonly SenderVerdict[],
  mode: MailPolicy["senderAuth"],
): Diagnosis {
  const [pass = 0, fail = 0, none = 0] = ["pass", "fail", "none"].map(
    (kind) => verdicts.filter(({ auth }) => auth === kind).length,
  );
  const seen = `Of ${verdicts.length} recent ${verdicts.length === 1 ? "mail" : "mails"} from ${sender}, your server confirmed ${pass}, failed ${fail}, and gave no verdict on ${none}.`;
  if (mode === "off") return warning("senders", seen);
  if (pass === 0 && fail > none)
    return warning(
      "senders",
      `${seen} If that mail is real, a gateway or a forwarding server breaks its checks. Have your server trust that one, or see TRUSTED_SEALERS.`,
    );
  if (pass === 0 && mode === "require-pass")
    return warning(
      "senders",
      `${seen} So all of it is held. Set SENDER_AUTH=auto, or check AUTH_SERVER_ID and TRUSTED_SEALERS.`,
    );
  if (pass === 0)
    return warning(
      "senders",
      `${seen} So a forged From is believed unless the server fails it. Have the server check DMARC and write Authentication-Results, or collect the mail where that is done.`,
    );
  if (mode === "reject-fail")
    return warning(
      "senders",
      `${seen} A forgery without a verdict is still believed. Set SENDER_AUTH=auto to hold it.`,
    );
  return none + fail > 0
    ? warning(
        "senders",
        `${seen} Unconfirmed mail is held. If such mail is real and comes through a forwarding server, see TRUSTED_SEALERS.`,
      )
    : ok("senders", `${seen} You are protected: mail in its name that is not confirmed is held.`);
}

export async function* checkSenders(
  verdicts: readonly SenderVerdict[],
  policy: MailPolicy,
): AsyncGenerator<Diagnosis> {
  const { senderAuth, authVerdictBelow = [], trustedSealers = [] } = policy;
  if (senderAuth === "off")
    yield warning("senders", "SENDER_AUTH is off, so a forged From is believed. Set it to auto.");
  if (trustedSealers.length > 0)
    yield ok("senders", `An ARC seal from ${trustedSealers.join(", ")} stands in for DMARC.`);
  for (const address of policy.interfaceSenders ?? [])
    if (policy.trustedForwarders.includes(address))
      yield warning(
        "senders",
        `${address} is in INTERFACE_SENDERS, so its forwards are not read. Take it out of one of the lists.`,
      );
  if (authVerdictBelow.length > 0)
    yield ok(
      "senders",
      `A verdict of ${authVerdictBelow.join(", ")} counts also below the Received line. That is safe only while the server writes one on every mail.`,
    );
  const proposal = await proposeTrust(verdicts, policy);
  if (proposal) return yield warning("senders", adviseOn(proposal));
  for (const [sender, all] of groupBy(verdicts, (verdict) => verdict.sender))
    if (sender !== null && isAdmitted(sender, policy)) yield judgeSender(sender, all, senderAuth);
}
