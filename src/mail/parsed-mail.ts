import type { RegistrarEvent } from "../protocol/events.js";
import type { Problem, Warning } from "../protocol/findings.js";
import type { Proposal } from "../protocol/proposal.js";
import type { AuthVerdict } from "./trust/results.js";

/** A reading as users see it. It is exported, so it must need none of Node's own types. */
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
  /** The bill that a mail without machine lines seems to ask for. */
  readonly proposal?: Proposal | null;
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
}
