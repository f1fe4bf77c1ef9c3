/** The rows that users see: in SQL, in `--json`, over HTTP and in notifications. Times are ISO 8601. */

import type { NameserverResult, Operation, PaymentKind } from "../protocol/events.js";
import type { Problem } from "../protocol/findings.js";
import type { Proposal } from "../protocol/proposal.js";

export const PROCESS_STATUSES = ["pending", "succeeded", "failed"] as const;
export type ProcessStatus = (typeof PROCESS_STATUSES)[number];

export interface Process {
  readonly id: string;
  readonly operation: Operation;
  readonly object: string;
  readonly ticketGr: string | null;
  readonly ticketCr: string | null;
  readonly interfaceTicket: string | null;
  /** As the report has it, and with its RFC 2047 words decoded. */
  readonly requestSubject: string | null;
  readonly decodedSubject?: string | null;
  readonly confirmationId: number | null;
  readonly status: ProcessStatus;
  /** The code that decided the status. */
  readonly code: number;
  /** The registry's words for that code. */
  readonly message: string;
  readonly nameserverCheck: "passed" | "failed" | null;
  /** The items of the latest name server test. */
  readonly nameservers: readonly NameserverResult[];
  /** Its status rests on a name server test alone. */
  readonly provisional?: boolean;
  /** It is a step of a change, and no request of its own. */
  readonly subprocess?: boolean;
  /** Only where it is so: it is pending or has failed, but has since been done or sent again, and needs nobody. */
  readonly overtaken?: boolean;
  readonly parentId: string | null;
  readonly startedAt: string;
  readonly updatedAt: string;
}

export const PAYMENT_STATUSES = ["open", "expired", "superseded", "paid", "cancelled", "fulfilled"] as const;
export type PaymentStatus = (typeof PAYMENT_STATUSES)[number];

/** Why a bill that is open is not to be paid. More may be added. */
export const NOT_PAYABLE = [
  "ordered",
  "paid_otherwise",
  "renewed",
  "not_ours",
  "let_go",
  "amount_changed",
  "replaced",
  "from_credit",
] as const;
export type NotPayable = (typeof NOT_PAYABLE)[number];

/** Machine lines, a mail's words that a person has confirmed, or what a person has typed in. */
export const BILL_SOURCES = ["lines", "prose", "user"] as const;

export type BillSource = (typeof BILL_SOURCES)[number];

/** The debit came back, the debit was smaller, or the bill was raised. */
export const REOPENINGS = ["returned", "short", "raised"] as const;

export interface PaymentRequest {
  readonly id: string;
  readonly kind: PaymentKind;
  readonly domain: string | null;
  readonly credit: number | null;
  readonly variableSymbol: string;
  readonly amount: string;
  readonly currency: string;
  readonly validUntil: string;
  readonly paymentUrl: string | null;
  readonly status: PaymentStatus;
  /** The process that fulfilled it. */
  readonly processId: string | null;
  /** When its first mail was sent. */
  readonly requestedAt: string;
  /** When it last went into a payment order, which is no payment. */
  readonly orderedAt?: string | null;
  /** Whether to pay it now. If it is open and this is false, `notPayable` says why. */
  readonly payable?: boolean;
  readonly notPayable?: NotPayable | null;
  /** Its last valid day, or the domain's expiry if that is sooner. */
  readonly payBy?: string;
  /** The variable symbol of an earlier bill for the same debt. */
  readonly replaces?: string | null;
  /** The id of the bill that is to be paid in its place, while a person can still choose between the two. */
  readonly replacedBy?: string | null;
  /** What went out under its symbol and has not come back, with what is marked paid and no debit shows. */
  readonly amountPaid?: string;
  /** What is left of its debt. This is what to pay while it is payable. */
  readonly amountDue?: string;
  /** The day of its last debit, or of its mark. */
  readonly paidOn?: string | null;
  readonly fulfilledAt?: string | null;
  /** Whose the domain is while the bill is unpaid, and afterwards whose it was then. */
  readonly customer?: string | null;
  readonly source?: BillSource;
  /** While it asks more than a person has seen: what was asked before, or the usual price. */
  readonly earlierAmount?: string | null;
  /** Why something is due although it was marked paid. */
  readonly reopened?: (typeof REOPENINGS)[number] | null;
}

/** The columns of the CSV form. */
export const BILL_FIELDS = [
  "id",
  "kind",
  "domain",
  "credit",
  "variableSymbol",
  "amount",
  "currency",
  "validUntil",
  "paymentUrl",
  "status",
  "processId",
  "requestedAt",
  "payable",
  "notPayable",
  "amountPaid",
  "amountDue",
  "paidOn",
  "fulfilledAt",
  "customer",
  "source",
] as const;

export const dueOf = ({ amount, amountDue = amount }: PaymentRequest): string => amountDue;

/** Why a proposal is not plain, and so is confirmed only on its own. More may be added. */
export const OBJECTIONS = [
  "incomplete",
  "credit",
  "unwatched",
  "let_go",
  "not_ours",
  "renewed",
  "other_currency",
  "other_account",
  "amount_changed",
  "symbol_taken",
  "settled",
] as const;

export type Objection = (typeof OBJECTIONS)[number];

/** A proposal that waits for a person to confirm it. */
export interface WaitingProposal extends Proposal {
  readonly mailId: string;
  readonly subject: string | null;
  readonly sentAt: string;
  /** The day by which its bill would have to be paid. */
  readonly payBy: string;
  readonly plain: boolean;
  readonly objections: readonly Objection[];
}

export interface QuarantinedMail {
  readonly id: string;
  readonly status: "quarantined";
  readonly sender: string | null;
  readonly subject: string | null;
  readonly sentAt: string;
  readonly problems: readonly Problem[];
}

/** A mail from the registrar that has only prose. */
export interface MailWithoutLines extends Omit<QuarantinedMail, "status" | "problems"> {
  readonly status: "no_lines";
  /** Of the tracked requests that it names. */
  readonly references: readonly string[];
}

export const TRACKED_STATUSES = ["waiting", "billed", "pending", "succeeded", "failed"] as const;
export type TrackedStatus = (typeof TRACKED_STATUSES)[number];

export const SETTLERS = ["mail", "registrar", "registry"] as const;

export interface TrackedRequest {
  readonly reference: string;
  readonly operation: Operation;
  readonly object: string;
  readonly status: TrackedStatus;
  /** It has not ended, and `dueAt` has passed. */
  readonly overdue: boolean;
  /** Of the report that decided the status. */
  readonly code: number | null;
  readonly message: string | null;
  readonly processId: string | null;
  readonly paymentId: string | null;
  readonly nameserverCheck: "passed" | "failed" | null;
  readonly sentAt: string;
  readonly dueAt: string;
  readonly endedAt: string | null;
  /** All of its attempts and steps. */
  readonly processIds: readonly string[];
  /** Processes with its operation and object, under another subject. */
  readonly nearMissIds: readonly string[];
  /** Mails without machine lines that name it. */
  readonly mailIds: readonly string[];
  /** Its success rests on a name server test alone, so it may still fail. */
  readonly provisional?: boolean;
  /** What showed how it ended: a report, the registrar's list, or the registry's record. */
  readonly settledBy?: (typeof SETTLERS)[number] | null;
  /** When it was last sent again. */
  readonly retriedAt?: string | null;
  /** Whose the name will be. */
  readonly customer?: string | null;
}

/** With the held mail that may be its report. */
export type TrackedWithHeld = TrackedRequest & { readonly heldMailIds: readonly string[] };

export interface Mailbox {
  /** `user@host:port`. */
  readonly account: string;
  readonly folder: string;
  /** Every mail up to this UID is stored or is a stranger's. */
  readonly checkpoint: number;
  /** About how many mails wait to be looked at. */
  readonly backlog: number;
  readonly checkedAt: string | null;
  readonly failingSince: string | null;
  readonly lastError: string | null;
}

export type MailboxHealth = Mailbox & {
  /** It has gone too long without a poll that ended with everything stored. */
  readonly isOverdue: boolean;
  readonly isFirstScan: boolean;
};

export interface PageRequest {
  readonly limit: number;
  /** The `next` of the page before. */
  readonly after?: string | undefined;
}

export interface RowPage<Row> {
  readonly items: readonly Row[];
  readonly next: string | null;
}

/** The jobs that a program's token can be confined to. */
export const SCOPES = ["track", "metrics"] as const;
export type TokenScope = (typeof SCOPES)[number];

export interface User {
  /** Null for whoever has HTTP_TOKEN, or needs no token. */
  readonly id: number | null;
  readonly name: string;
  readonly isReadOnly: boolean;
  readonly scope: TokenScope | null;
}

export const SHARED_USER: User = { id: null, name: "http", isReadOnly: false, scope: null };

export interface PaymentFilter {
  readonly status?: readonly PaymentStatus[] | undefined;
  readonly kind?: string | undefined;
  readonly domain?: string | undefined;
  readonly variableSymbol?: string | undefined;
  readonly customer?: string | undefined;
  /** Both days are included. They go by the day paid, or where no payment was seen by the day fulfilled. */
  readonly from?: string | undefined;
  readonly to?: string | undefined;
}

export interface ProcessFilter {
  readonly status?: readonly ProcessStatus[] | undefined;
  readonly operation?: string | undefined;
  readonly object?: string | undefined;
  /** Any part of the decoded subject, in any letter case. */
  readonly subject?: string | undefined;
}
