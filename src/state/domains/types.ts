import type { PaymentState } from "../payments.js";
import type { ProcessState } from "../processes.js";

export const STANDINGS = ["active", "requested", "former", "let_go"] as const;
export type Standing = (typeof STANDINGS)[number];

/** The worst first. */
export const RISKS = [
  "gone",
  "moved",
  "expired",
  "renewal_failed",
  "paid_not_fulfilled",
  "unpaid",
  "no_bill",
] as const;
export type Risk = (typeof RISKS)[number];

export const EXPIRY_SOURCES = ["registry", "user", "mail", "estimate"] as const;
export type ExpirySource = (typeof EXPIRY_SOURCES)[number];

/** The facts behind a risk, for putting into words in any language. `on` is the day that the cause names. */
export type Grounds = { readonly on: string } & (
  | {
      readonly cause:
        | "deleting"
        | "auction"
        | "unregistered"
        | "registered_anew"
        | "expired"
        | "auto_renewed"
        | "expiring"
        | "may_expire";
    }
  | { readonly cause: "moved"; readonly from: string; readonly to: string }
  | { readonly cause: "renewal_failed"; readonly code: number }
  | {
      readonly cause: "paid" | "bill_due" | "bill_expired";
      readonly paymentId: string;
      readonly variableSymbol: string;
    }
);

/** A row of `domainpost.domains`. */
export interface Domain {
  readonly domain: string;
  readonly standing: Standing;
  readonly risk: Risk | null;
  readonly expiresOn: string | null;
  readonly expirySource: ExpirySource | null;
  readonly registrar: string | null;
  /** When the registry last answered. */
  readonly checkedAt: string | null;
  /** Why the last look failed. */
  readonly checkError: string | null;
  /** With a risk: why, what to do, and by when. The first two are one English sentence each. */
  readonly evidence: string | null;
  readonly advice: string | null;
  readonly actBy: string | null;
  readonly grounds: Grounds | null;
}

/** What a user said about a domain. */
export interface Note {
  readonly action: "import" | "let_go" | "keep" | "set_expiry";
  readonly expiresOn: string | null;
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
}

/** An answer, from when it was first given to when it was last. */
export interface Look extends RegistryAnswer {
  readonly firstSeenAt: number;
  readonly lastSeenAt: number;
}

/** Everything on record about one domain. Each list is oldest first. */
export interface History {
  readonly domain: string;
  readonly payments: readonly PaymentState[];
  readonly processes: readonly ProcessState[];
  readonly notes: readonly Note[];
  readonly looks: readonly Look[];
}

export interface Thresholds {
  readonly dueSoonDays: number;
  readonly stalledDays: number;
  readonly expiryWarnDays: number;
}

export const DEFAULT_THRESHOLDS: Thresholds = { dueSoonDays: 3, stalledDays: 3, expiryWarnDays: 21 };

/** The columns of the CSV form. */
export const DOMAIN_FIELDS = [
  "domain",
  "standing",
  "risk",
  "expiresOn",
  "expirySource",
  "registrar",
  "checkedAt",
  "checkError",
  "evidence",
  "advice",
  "actBy",
] as const;
