import { DAY, enumOf, type Field, IDS, jsonOf, nullable, type TableRow, TEXT, TIME } from "../fields.js";
import type { BillState } from "../money/bill-states.js";
import type { ProcessState } from "../requests/processes.js";
import type { TrackedRequest } from "../rows.js";

export const STANDINGS = ["active", "requested", "former", "let_go"] as const;
export type Standing = (typeof STANDINGS)[number];

/** The worst first. More may be added. */
export const RISKS = [
  "gone",
  "moved",
  "leaving",
  "expired",
  "out_of_dns",
  "renewal_blocked",
  "renewal_failed",
  "paid_not_fulfilled",
  "unpaid",
  "unconfirmed",
  "no_bill",
] as const;
export type Risk = (typeof RISKS)[number];

export const EXPIRY_SOURCES = ["registry", "user", "mail", "estimate", "registrar"] as const;
export type ExpirySource = (typeof EXPIRY_SOURCES)[number];

/** By paying a bill, or by itself from the credit at the registrar. */
export const RENEWALS = ["bill", "credit"] as const;
export type Renews = (typeof RENEWALS)[number];

/** What to do so that a name is renewed, by how its debt stands. */
export type NextStep =
  | "order_renewal"
  | "check_credit"
  | "ask_payer"
  | "get_new_bill"
  | "pay"
  | "confirm_bill"
  | "check_shared_bill"
  | "accept_amount"
  | "check_order"
  | "ask_registrar"
  | "restore"
  | "give_up";

interface RiskContext {
  readonly on: string;
  readonly next?: NextStep;
  /** Who gets its bills, if that is someone else. */
  readonly payer?: string;
  /** Before the expiry, for a name that is deleted on that very day. */
  readonly deletedOn?: string;
  /** Once the expiry has passed: when the name leaves DNS or left it, and the last day on which it can be had back. */
  readonly outage?: {
    readonly on: string;
    readonly hasBegun: boolean;
    readonly isCertain: boolean;
    readonly lastDay: string | null;
  };
}

/** The facts behind a risk, for putting into words in any language. `on` is the day that the cause names. */
export type RiskEvidence = RiskContext &
  (
    | {
        readonly cause:
          | "deleting"
          | "auction"
          | "unregistered"
          | "registered_anew"
          | "expired"
          | "auto_renewed"
          | "expiring"
          | "expiring_elsewhere"
          | "expired_elsewhere"
          | "may_expire"
          | "bill_late"
          | "credit_late"
          | "bill_to_confirm"
          | "shared_bill"
          | "unlisted"
          | "leaving"
          | "hold"
          | "out_of_zone"
          | "renewal_blocked"
          | "not_at_registry";
      }
    | { readonly cause: "moved"; readonly from: string; readonly to: string }
    | { readonly cause: "renewal_failed"; readonly code: number }
    | {
        readonly cause:
          | "paid"
          | "paid_registration"
          | "paid_transfer"
          | "bill_due"
          | "bill_expired"
          | "expiry_due"
          | "order_stalled";
        readonly paymentId: string;
        readonly variableSymbol: string;
      }
  );

/** A change at the registry that no request of the user's explains. */
export interface Notice {
  readonly on: string;
  readonly changes: readonly ("holder" | "nameservers" | "dnssec")[];
  readonly nameservers: readonly string[];
}

export const DOMAIN_TABLE = {
  first: {
    domain: TEXT,
    standing: enumOf(STANDINGS),
    risk: nullable(enumOf(RISKS)),
    expiresOn: nullable(DAY),
    expirySource: nullable(enumOf(EXPIRY_SOURCES)),
    registrar: nullable(TEXT),
    /** When the registry last answered. */
    checkedAt: nullable(TIME),
    /** Why the last registry check failed. */
    checkError: nullable(TEXT),
    /** With a risk: why, what to do, and by when. The first two are in English. */
    evidence: nullable(TEXT),
    advice: nullable(TEXT),
    actBy: nullable(DAY),
    grounds: nullable(jsonOf<RiskEvidence>()),
  },
  later: {
    /** Every risk that applies, of which `risk` is the first, and the evidence for each. */
    risks: IDS as Field<readonly Risk[]>,
    allGrounds: jsonOf<readonly RiskEvidence[]>(),
    /** With a risk: the day on which the name stops working, or stopped. */
    harmOn: nullable(DAY),
    notice: nullable(jsonOf<Notice>()),
    customer: nullable(TEXT),
    note: nullable(TEXT),
    /** The id of a mail without machine lines, whose bill for this domain waits to be confirmed. */
    billToConfirm: nullable(TEXT),
    renews: enumOf(RENEWALS),
  },
};

/** A row of `domainpost.domains`. */
export interface Domain extends TableRow<typeof DOMAIN_TABLE> {}

/** A row of a user's list. */
export interface ListedDomain {
  readonly domain: string;
  readonly expiresOn: string | null;
  readonly customer?: string | undefined;
  readonly note?: string | undefined;
  /** In Domainpost's own export: where the expiry came from. */
  readonly exportedAs?: string | undefined;
}

/** What a user said about a domain. */
export interface Note {
  readonly action:
    | "import"
    | "let_go"
    | "keep"
    | "set_expiry"
    | "set_customer"
    | "set_note"
    | "set_renews"
    | "remove";
  readonly expiresOn: string | null;
  /** The customer, the note or the way of renewing that was set. Empty takes it away. */
  readonly text?: string | null;
  readonly at: number;
}

/** What a registry said about a name. It holds no contact data. */
export interface RegistryAnswer {
  readonly outcome: "registered" | "deleting" | "auction" | "unregistered";
  readonly expiresOn: string | null;
  readonly registeredOn: string | null;
  /** The handle or IANA number by which registrars are told apart, and the name that people read. */
  readonly registrarId: string | null;
  readonly registrar: string | null;
  readonly statuses: readonly string[];
  /** Each is left out if the answer does not tell. Of the holder, only a hash of their handle is kept. */
  readonly nameservers?: readonly string[];
  readonly holder?: string;
  readonly isSigned?: boolean;
}

/** An answer, from when it was first given to when it was last. */
export interface RegistryCheck extends RegistryAnswer {
  readonly firstSeenAt: number;
  readonly lastSeenAt: number;
}

/** What the registrar's own list said of a name, from when it first said so to when it last did. */
export interface Listing {
  /** False once the name has left the list. */
  readonly isListed: boolean;
  readonly expiresOn: string | null;
  readonly payer: string | null;
  readonly firstSeenAt: number;
  readonly lastSeenAt: number;
}

/** A mail without machine lines that asks for money for the domain. */
export interface ProposedBill {
  readonly mailId: string;
  readonly kind: string | null;
  readonly sentAt: number;
  readonly lastDay: string;
  readonly payBy: string;
  /** It names other domains too, so that its bill is none of theirs. */
  readonly isShared: boolean;
  readonly isBilled: boolean;
}

/** Everything on record about one domain. Each list is oldest first. */
export interface History {
  readonly domain: string;
  readonly payments: readonly BillState[];
  readonly processes: readonly ProcessState[];
  readonly notes: readonly Note[];
  readonly checks: readonly RegistryCheck[];
  readonly listings: readonly Listing[];
  readonly proposals: readonly ProposedBill[];
  readonly tracked: readonly TrackedRequest[];
  /** Whose it was at a time. */
  readonly customerAt: (at: number) => string | null;
  /** Who got its bills at a time, if the registrar's list names someone else than the user. */
  readonly payerAt: (at: number) => string | null;
}

export interface Thresholds {
  readonly dueSoonDays: number;
  readonly stalledDays: number;
  readonly expiryWarnDays: number;
  /** The registrar renews each name from credit, so many days before its expiry. */
  readonly autoRenewDays?: number | "off";
}

/** What a year usually costs, by TLD and currency, as in "cz CZK". */
export type UsualPrices = Readonly<Record<string, number>>;

export const DEFAULT_THRESHOLDS: Thresholds = { dueSoonDays: 3, stalledDays: 3, expiryWarnDays: 21 };
