/** The rows that users see: in SQL, in `--json`, over HTTP and in notifications. Times are ISO 8601. */

import type { NameserverResult, Operation } from "../protocol/events.js";
import { PAYMENT_KINDS } from "../protocol/events.js";
import type { Problem } from "../protocol/findings.js";
import type { Proposal } from "../protocol/proposal.js";
import {
  AMOUNT,
  DAY,
  enumOf,
  type Field,
  FLAG,
  IDS,
  INTEGER,
  jsonOf,
  nullable,
  type TableRow,
  TEXT,
  TIME,
} from "./fields.js";

/** The registrar may name one that is not known here. */
const OPERATION = TEXT as Field<Operation>;

export const PROCESS_STATUSES = ["pending", "succeeded", "failed"] as const;
export type ProcessStatus = (typeof PROCESS_STATUSES)[number];

export const PROCESS_TABLE = {
  first: {
    id: TEXT,
    operation: OPERATION,
    object: TEXT,
    ticketGr: nullable(TEXT),
    ticketCr: nullable(TEXT),
    interfaceTicket: nullable(TEXT),
    /** As the report has it, and with its RFC 2047 words decoded. */
    requestSubject: nullable(TEXT),
    confirmationId: nullable(INTEGER),
    status: enumOf(PROCESS_STATUSES),
    /** The code that decided the status. */
    code: INTEGER,
    /** The registry's words for that code. */
    message: TEXT,
    nameserverCheck: nullable(enumOf(["passed", "failed"])),
    /** The items of the latest name server test. */
    nameservers: jsonOf<readonly NameserverResult[]>(),
    parentId: nullable(TEXT),
    startedAt: TIME,
    updatedAt: TIME,
  },
  later: {
    decodedSubject: nullable(TEXT),
    /** Its status rests on a name server test alone. */
    provisional: FLAG,
    /** It is a step of a change, and no request of its own. */
    subprocess: FLAG,
  },
};

export interface Process extends TableRow<typeof PROCESS_TABLE> {
  /** Only where it is so: it is pending or has failed, but has since been done or sent again, and needs nobody. */
  readonly overtaken?: boolean;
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

export const BILL_TABLE = {
  first: {
    id: TEXT,
    kind: enumOf(PAYMENT_KINDS),
    domain: nullable(TEXT),
    credit: nullable(INTEGER),
    variableSymbol: TEXT,
    amount: AMOUNT,
    currency: TEXT,
    validUntil: DAY,
    paymentUrl: nullable(TEXT),
    status: enumOf(PAYMENT_STATUSES),
    /** The process that fulfilled it. */
    processId: nullable(TEXT),
    /** When its first mail was sent. */
    requestedAt: TIME,
  },
  later: {
    /** When it last went into a payment order, which is no payment. */
    orderedAt: nullable(TIME),
    /** Whether to pay it now. If it is open and this is false, `notPayable` says why. */
    payable: FLAG,
    notPayable: nullable(enumOf(NOT_PAYABLE)),
    /** Its last valid day, or the domain's expiry if that is sooner. */
    payBy: DAY,
    /** The variable symbol of an earlier bill for the same debt. */
    replaces: nullable(TEXT),
    /** The id of the bill that is to be paid in its place, while a person can still choose between the two. */
    replacedBy: nullable(TEXT),
    /** What went out under its symbol and has not come back, with what is marked paid and no debit shows. */
    amountPaid: AMOUNT,
    /** What is left of its debt. This is what to pay while it is payable. */
    amountDue: AMOUNT,
    /** The day of its last debit, or of its mark. */
    paidOn: nullable(DAY),
    fulfilledAt: nullable(TIME),
    /** Whose the domain is while the bill is unpaid, and afterwards whose it was then. */
    customer: nullable(TEXT),
    source: enumOf(BILL_SOURCES),
    /** While it asks more than a person has seen: what was asked before, or the usual price. */
    earlierAmount: nullable(AMOUNT),
    /** Why something is due although it was marked paid. */
    reopened: nullable(enumOf(REOPENINGS)),
  },
};

export interface PaymentRequest extends TableRow<typeof BILL_TABLE> {}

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

export const TRACKED_TABLE = {
  first: {
    reference: TEXT,
    operation: OPERATION,
    object: TEXT,
    status: enumOf(TRACKED_STATUSES),
    /** It has not ended, and `dueAt` has passed. */
    overdue: FLAG,
    /** Of the report that decided the status. */
    code: nullable(INTEGER),
    message: nullable(TEXT),
    processId: nullable(TEXT),
    paymentId: nullable(TEXT),
    nameserverCheck: nullable(enumOf(["passed", "failed"])),
    sentAt: TIME,
    dueAt: TIME,
    endedAt: nullable(TIME),
    /** All of its attempts and steps. */
    processIds: IDS,
    /** Processes with its operation and object, under another subject. */
    nearMissIds: IDS,
    /** Mails without machine lines that name it. */
    mailIds: IDS,
  },
  later: {
    /** Its success rests on a name server test alone, so it may still fail. */
    provisional: FLAG,
    /** What showed how it ended: a report, the registrar's list, or the registry's record. */
    settledBy: nullable(enumOf(SETTLERS)),
    /** When it was last sent again. */
    retriedAt: nullable(TIME),
    /** Whose the name will be. */
    customer: nullable(TEXT),
  },
};

export interface TrackedRequest extends TableRow<typeof TRACKED_TABLE> {}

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
