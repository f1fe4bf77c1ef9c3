export type IsavailVersion = 0 | 1 | 2;
export type IsavailLanguage = "en" | "pt";

export interface IsavailQuery {
  /** The address of the client on whose behalf a proxy asks. */
  readonly proxiedFor?: string | undefined;
  readonly version: IsavailVersion;
  readonly language: IsavailLanguage;
  /** Lower-case ACE. */
  readonly domain: string;
  readonly suggest: boolean;
}

interface Release {
  /** ISO 8601. On the wire it is Brasília time. */
  readonly beginsAt: string;
  readonly endsAt: string;
}

/** Statuses 0 to 9, in that order. */
export type IsavailAnswer =
  | { readonly status: "available" }
  | { readonly status: "available_with_tickets"; readonly tickets: readonly number[] }
  | {
      readonly status: "registered";
      /** `YYYY-MM-DD`, or null where the registry gives words, which are then in `expiryNote`. */
      readonly expiresOn: string | null;
      readonly expiryNote?: string;
      /** Such as `published`. */
      readonly publication: string;
      readonly nameservers: readonly string[];
      /** Other suffixes under `.br` in which the name is free, such as `blog`. */
      readonly suggestions: readonly string[];
    }
  | { readonly status: "unavailable"; readonly reason: string; readonly suggestions: readonly string[] }
  | { readonly status: "invalid"; readonly reason: string | null }
  | { readonly status: "release_waiting" }
  | ({ readonly status: "release_open" } & Release)
  | ({ readonly status: "release_contested"; readonly tickets: readonly number[] } & Release)
  /** An error, which says nothing about the domain. A client also gives it when no answer comes. */
  | { readonly status: "unknown"; readonly reason: string }
  | ({
      readonly status: "auction";
      readonly applicationsCloseAt: string;
      readonly tickets: readonly number[];
    } & Release);

/** A status's place in this list is its number on the wire. */
export const ISAVAIL_STATUSES = [
  "available",
  "available_with_tickets",
  "registered",
  "unavailable",
  "invalid",
  "release_waiting",
  "release_open",
  "release_contested",
  "unknown",
  "auction",
] as const satisfies readonly IsavailAnswer["status"][];

export const BRASILIA = "America/Sao_Paulo";

/** What an expiry of `0` means. */
export const EXEMPT = "exempt from payment";
