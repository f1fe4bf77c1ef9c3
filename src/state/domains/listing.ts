/** What lists of domains are asked for by, and made of. */

import type { ChargeTotal } from "../money/charges.js";
import type { PaymentRequest } from "../rows.js";
import type { Domain, ListedDomain, Risk, Standing } from "./types.js";

export interface DomainFilter {
  readonly atRisk?: boolean | undefined;
  readonly risk?: readonly Risk[] | undefined;
  readonly standing?: readonly Standing[] | undefined;
  /** `YYYY-MM`, of the expiry. */
  readonly month?: string | undefined;
  /** The first and the last day of expiry. */
  readonly from?: string | undefined;
  readonly to?: string | undefined;
  /** Any part of the name. */
  readonly name?: string | undefined;
  /** The whole name, or several. */
  readonly customer?: string | readonly string[] | undefined;
}

export interface DomainTable {
  readonly rows: readonly Domain[];
  /** Of all that match. */
  readonly count: number;
}

export interface MonthOfExpiries {
  readonly month: string;
  readonly count: number;
  readonly atRisk: number;
}

export interface CustomerSummary {
  readonly name: string;
  /** Those that are active and can be renewed. */
  readonly domains: number;
  readonly atRisk: number;
}

export interface Renewal {
  readonly domain: string;
  readonly expiresOn: string | null;
  /** Its expiry is estimated, or not known. */
  readonly isEstimate: boolean;
  /** What its renewal will cost. Null if it needs none within a year, or no price is known. */
  readonly cost: string | null;
  /** For how many years that is, and whether it goes by the name's open bill, its last bill, or its TLD's usual price. */
  readonly years: number | null;
  readonly basis: "bill" | "domain" | "tld" | null;
  readonly isDue: boolean;
  readonly note: string | null;
}

export interface Customer {
  readonly name: string;
  readonly currency: string;
  /** Each active domain, the soonest to expire first. */
  readonly renewals: readonly Renewal[];
  /** What is payable now. */
  readonly bills: readonly PaymentRequest[];
  readonly due: string;
  /** For the next twelve months with what is due, and how many renewals in them have no known price. */
  readonly forecast: string;
  readonly unpriced: number;
  /** What was bought in each month, the latest first. */
  readonly charges: readonly (ChargeTotal & { readonly month: string })[];
}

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
  "risks",
  "harmOn",
  "customer",
  "note",
  "renews",
] as const;

export interface CalendarEntry {
  readonly domain: string;
  readonly expiresOn: string;
  readonly isEstimate: boolean;
  /** How often the expiry has changed. */
  readonly moves: number;
}

export const DOMAIN_SORTS = [
  "urgency",
  "name",
  "-name",
  "expiry",
  "-expiry",
  "customer",
  "-customer",
] as const;
export type DomainSort = (typeof DOMAIN_SORTS)[number];

/** What an import does that its list does not show. */
export interface ImportConflict {
  readonly domain: string;
  /** A customer or a note is replaced. An expiry is not taken, and the one that stays is `to`. */
  readonly field: "customer" | "note" | "expiresOn";
  readonly from: string;
  readonly to: string | null;
}

export interface ImportOutcome {
  readonly domains: number;
  /** How many were not known before. */
  readonly added: number;
  readonly withExpiry: number;
  /** How many stay let go. */
  readonly letGo: number;
  readonly surprises: readonly ImportConflict[];
}

export function importConflictsIn(
  listed: ListedDomain,
  before: Domain | undefined,
  after: Domain | undefined,
): ImportConflict[] {
  const { domain, expiresOn } = listed;
  const replaced = (["customer", "note"] as const).flatMap((field): ImportConflict[] => {
    const [from, to = null] = [before?.[field], after?.[field]];
    return from && from !== to ? [{ domain, field, from, to }] : [];
  });
  const to = after?.expiresOn ?? null;
  return expiresOn && expiresOn !== to
    ? [...replaced, { domain, field: "expiresOn", from: expiresOn, to }]
    : replaced;
}
