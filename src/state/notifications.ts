import { DAY_MS } from "../protocol/calendar.js";
import type { Domain } from "./domains/types.js";
import type {
  Mailbox,
  MailWithoutLines,
  PaymentRequest,
  Process,
  QuarantinedMail,
  TrackedRequest,
  WaitingProposal,
} from "./rows.js";

export const NOTIFICATION_TYPES = [
  "payment.requested",
  "payment.updated",
  "payment.due_soon",
  "payment.expired",
  "payment.superseded",
  "payment.paid",
  "payment.cancelled",
  "payment.fulfilled",
  "payment.removed",
  "process.pending",
  "process.succeeded",
  "process.failed",
  "process.stalled",
  "process.removed",
  "nameservers.passed",
  "nameservers.failed",
  "mail.quarantined",
  "mailbox.unreachable",
  "mailbox.recovered",
  "domain.at_risk",
  "domain.cleared",
  "domain.lost",
  "tracked.updated",
  "tracked.succeeded",
  "tracked.failed",
  "tracked.overdue",
  "mail.without_lines",
  "payment.proposed",
] as const;

export type NotificationType = (typeof NOTIFICATION_TYPES)[number];

type DataOf<Type extends NotificationType> = Type extends "payment.proposed"
  ? WaitingProposal
  : Type extends `payment.${string}`
    ? PaymentRequest
    : Type extends `mailbox.${string}`
      ? Mailbox
      : Type extends `domain.${string}`
        ? Domain
        : Type extends `tracked.${string}`
          ? TrackedRequest
          : Type extends "mail.quarantined"
            ? QuarantinedMail
            : Type extends "mail.without_lines"
              ? MailWithoutLines
              : Process;

/** A CloudEvents 1.0 event. Checking `type` narrows `data`. */
export type Notification<Type extends NotificationType = NotificationType> = Type extends unknown
  ? {
      readonly specversion: "1.0";
      /** The same on every delivery. */
      readonly id: string;
      readonly source: string;
      readonly type: Type;
      /** The id of the row in `data`, or its domain or reference. */
      readonly subject: string;
      readonly time: string;
      readonly datacontenttype: "application/json";
      /** Its place in the stream. */
      readonly cursor: number;
      /** Rises with each notification about one subject, though not by one. */
      readonly version: number;
      /** About long-past mail, and pushed only to those who ask for it. */
      readonly historical: boolean;
      /** Invented by `events test`. */
      readonly test?: boolean;
      /** The row as it stood then. */
      readonly data: DataOf<Type>;
    }
  : never;

/** A notification before the outbox has numbered it. */
export interface Announcement {
  readonly type: NotificationType;
  readonly subject: string;
  readonly historical: boolean;
  readonly data: DataOf<NotificationType>;
}

const HISTORICAL_AFTER_MS = 30 * DAY_MS;

export function isHistorical(instant: number, now: number): boolean {
  return now - instant > HISTORICAL_AFTER_MS;
}

/** What a process's change is called. A row that only gained a detail announces nothing. */
export function processChanges(before: Process | undefined, after: Process): NotificationType[] {
  const types: NotificationType[] = [];
  const failedAnew = after.status === "failed" && before?.code !== after.code;
  if (before?.status !== after.status || failedAnew) types.push(`process.${after.status}`);
  if (after.nameserverCheck !== null && after.nameserverCheck !== before?.nameserverCheck) {
    types.push(`nameservers.${after.nameserverCheck}`);
  }
  return types;
}

const PAYMENT_TERMS = ["amount", "currency", "validUntil", "paymentUrl"] as const;

/** What a bill's change is called. A reminder on the same terms announces nothing. */
export function paymentChanges(
  before: PaymentRequest | undefined,
  after: PaymentRequest,
): NotificationType[] {
  const types: NotificationType[] = [];
  const reopened = after.status === "open" && before?.status !== "open";
  if (before === undefined) types.push("payment.requested");
  else if (reopened || PAYMENT_TERMS.some((term) => before[term] !== after[term]))
    types.push("payment.updated");
  if (after.status !== "open" && after.status !== before?.status) types.push(`payment.${after.status}`);
  return types;
}

const TRACKED_DETAILS = [
  "status",
  "code",
  "processId",
  "paymentId",
  "nameserverCheck",
  "provisional",
  "settledBy",
] as const;

/** What a tracked request's change is called. Each attempt that fails is an end, and a success is the last. */
export function trackedChange(before: TrackedRequest, after: TrackedRequest): NotificationType | null {
  const { status } = after;
  if (status === "succeeded" && before.status !== status) return "tracked.succeeded";
  const isNewFailure = before.status !== status || !before.processIds.includes(after.processId ?? "");
  if (status === "failed" && isNewFailure) return "tracked.failed";
  const isChanged =
    TRACKED_DETAILS.some((detail) => before[detail] !== after[detail]) ||
    `${before.mailIds}` !== `${after.mailIds}`;
  return isChanged ? "tracked.updated" : null;
}

/** What a domain's change is called. Only its risk is news. */
export function domainChange(
  before: Pick<Domain, "risk"> | undefined,
  after: Pick<Domain, "risk" | "standing">,
): NotificationType | null {
  if (after.risk === (before?.risk ?? null)) return null;
  if (after.risk !== null) return "domain.at_risk";
  return after.standing === "former" ? "domain.lost" : "domain.cleared";
}

export function mailAnnouncement(data: QuarantinedMail | MailWithoutLines): Announcement {
  const historical = isHistorical(Date.parse(data.sentAt), Date.now());
  return {
    type: data.status === "no_lines" ? "mail.without_lines" : "mail.quarantined",
    subject: data.id,
    historical,
    data,
  };
}

export interface Subscriber {
  readonly name: string;
  readonly types: readonly string[] | null;
  readonly historical: boolean;
  readonly cursor: number;
  readonly pending: number;
  readonly failed: number;
}

export interface FailedDelivery {
  readonly id: string;
  readonly subscriber: string;
  readonly type: NotificationType;
  readonly status: "retrying" | "failed";
  readonly attempts: number;
  readonly nextAttemptAt: string | null;
  readonly lastError: string;
}
