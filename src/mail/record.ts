import type { RegistrarEvent } from "../protocol/events.js";
import type { Problem, Warning } from "../protocol/findings.js";
import type { MailPolicy } from "../protocol/mail-policy.js";
import type { ProseReading } from "../protocol/proposal.js";
import { topicOf } from "../state/events.js";
import type { ParseResult, RawDelivery } from "./parse-result.js";
import type { AuthVerdict } from "./trust/results.js";

export type StoredStatus = "accepted" | "no_lines" | "quarantined";

/** A mail that has been read and is to be stored, without its raw bytes. Queued jobs hold these. */
export interface MailRecord {
  readonly id: string;
  readonly status: StoredStatus;
  readonly sender: string | null;
  readonly subject: string | null;
  /** Epoch milliseconds, like the other times. */
  readonly sentAt: number;
  readonly arrivedAt: number;
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
  readonly auth: AuthVerdict;
  readonly forwardedBy: string | null;
  readonly source: string;
  readonly size: number;
  readonly currency: string;
  readonly events: readonly { readonly event: RegistrarEvent; readonly at: number }[];
  /** These are missing in jobs that earlier releases queued. */
  readonly words?: string | undefined;
  readonly names?: readonly string[] | undefined;
  readonly prose?: ProseReading | undefined;
  readonly receivedBy?: string | null;
  readonly receivedAt?: number;
  readonly awaitsConfirmation?: boolean;
  readonly heldEvents?: readonly { readonly topic: string; readonly data: RegistrarEvent }[] | null;
}

export interface Mail {
  readonly record: MailRecord;
  readonly raw: Buffer;
}

export interface SourcedDelivery extends RawDelivery {
  readonly arrivedAt: number;
  /** Where it was found, for people to read. */
  readonly source: string;
}

export interface ReadSettings {
  readonly policy: MailPolicy;
  readonly currency: string;
}

export function toRecord(
  reading: ParseResult,
  status: StoredStatus,
  delivery: SourcedDelivery,
  { policy, currency }: ReadSettings,
): MailRecord {
  const { id, sender, subject, problems, warnings, auth, forwardedBy, receivedBy } = reading;
  const { arrivedAt, source, size } = delivery;
  const events = reading.events.map(({ event, at }) => ({ event, at: at ?? arrivedAt }));
  const sentAt = reading.at ?? arrivedAt;
  return {
    id,
    status,
    sender,
    subject,
    sentAt,
    arrivedAt,
    problems,
    warnings,
    auth,
    forwardedBy,
    source,
    size,
    currency,
    events,
    words: reading.words,
    names: reading.names,
    prose: reading.prose,
    receivedBy,
    receivedAt: reading.receivedAt ?? arrivedAt,
    awaitsConfirmation: policy.senderAuth === "auto" && auth === "none" && receivedBy !== null,
    heldEvents: reading.heldEvents?.map((data) => ({ topic: topicOf(data), data })) ?? null,
  };
}

/** How many mails of a batch were new, by status, and how many were known already. */
export type MailCounts = Record<StoredStatus | "duplicate", number>;

export function emptyCounts(): MailCounts {
  return { accepted: 0, no_lines: 0, quarantined: 0, duplicate: 0 };
}

/** Returns what it has added. */
export function addCounts(total: MailCounts, more: MailCounts): MailCounts {
  for (const key of Object.keys(more) as (keyof MailCounts)[]) total[key] += more[key];
  return more;
}

export interface StoredMail {
  readonly id: string;
  readonly status: StoredStatus;
  readonly sender: string | null;
  readonly subject: string | null;
  readonly sentAt: string;
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
  readonly auth: AuthVerdict;
  readonly forwardedBy: string | null;
  readonly source: string;
  readonly releasedAt: string | null;
  readonly releasedBy: string | null;
  readonly dismissedAt: string | null;
  readonly text: string;
  readonly attachments: readonly Attachment[];
}

export interface Attachment {
  /** Counted from 1. */
  readonly number: number;
  readonly name: string;
  readonly type: string;
  readonly size: number;
}
