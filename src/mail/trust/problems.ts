import type { Problem } from "../../protocol/findings.js";
import type { MailPolicy } from "../../protocol/mail-policy.js";
import type { MailHeaders } from "../mail-headers.js";
import type { AuthVerdict } from "./results.js";

export interface Suspicions {
  readonly verdict: AuthVerdict;
  readonly hasFailedOriginal: boolean;
  readonly hasEvents: boolean;
}

/** What one mail shows by itself. `auto` has one more rule, which needs the other mail and is applied in the store. */
export function senderProblems(
  { sender, hasSeveralSenders, isSenderUnseen, headers }: MailHeaders,
  suspicions: Suspicions,
  { senderAuth }: MailPolicy,
): Problem[] {
  const { verdict, hasFailedOriginal, hasEvents } = suspicions;
  const refuse = (message: string): Problem[] => [{ code: "sender_auth_failed", message }];
  if (hasSeveralSenders && hasEvents) return refuse("The mail names more than one sender.");
  if (senderAuth === "off") return [];
  if (verdict === "fail") return refuse(`The receiving server found that ${sender} did not send this mail.`);
  if (hasFailedOriginal) return refuse("The forwarded mail failed its sender checks.");
  if (verdict === "pass") return [];
  if (isSenderUnseen && headers.has("authentication-results"))
    return refuse(
      "The sender stands below an empty line among the headers, where the receiving server did not check it.",
    );
  return senderAuth === "require-pass"
    ? refuse(`The receiving server did not confirm ${sender}, as SENDER_AUTH=require-pass demands.`)
    : [];
}
