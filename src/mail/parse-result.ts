/** What goes into reading a mail, and what comes out. */

import type { RegistrarEvent } from "../protocol/events.js";
import type { Problem, Warning } from "../protocol/findings.js";
import type { MailPolicy } from "../protocol/mail-policy.js";
import type { ProseReading } from "../protocol/proposal.js";
import type { DatedEvent } from "./examine.js";
import type { AuthVerdict } from "./trust/results.js";

type MailStatus = "accepted" | "no_lines" | "quarantined" | "ignored";

export interface RawDelivery {
  /** The mail, or only its headers if `size` is over the limit. */
  readonly raw: Buffer;
  readonly size: number;
  /** When the server or the file system received it, in epoch milliseconds. */
  readonly arrivedAt: number | null;
}

export interface ParseResult {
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
  /** Of a mail that gives no events: the start of its text, as it is searched. */
  readonly words?: string;
  /** Of a mail without machine lines: the domains that it names, and what it asks for if a billing sender wrote it. */
  readonly names?: readonly string[];
  readonly prose?: ProseReading;
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
}

export interface ParseOptions {
  readonly policy: MailPolicy;
  /** A person has vouched for the mail, so its well-formed lines count despite its problems. */
  readonly isReleased?: boolean;
  /** Without this, an attached PDF counts as one that could not be read. */
  readonly readsPdfs?: boolean;
}
