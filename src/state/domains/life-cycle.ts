/** What happens to a name after its expiry, for each TLD. No other rule knows one TLD from another. */
import { addDays, pragueDay } from "../../protocol/calendar.js";

export interface LifeCycle {
  readonly worksForDays: number;
  /** Null if that is not known. */
  readonly renewableForDays: number | null;
  /** After those days, and for a fee. */
  readonly restorableForDays: number;
  /** The registry adds a year on the day of expiry, paid or not. */
  readonly addsAYearItself: boolean;
  /** It is deleted on the day of its expiry, so the money must be there the day before. */
  readonly isDeletedAtExpiry: boolean;
  /** How long a transfer may take once it is paid. */
  readonly transferDays: number;
  /** False where it is for the registrar to decide when the name stops working, and the worst is assumed. */
  readonly isOutageCertain: boolean;
  /** The registry names this registrar. Elsewhere it resells under other registrars' names. */
  readonly isHeldDirectly: boolean;
  /** It shows `pendingDelete` and `redemptionPeriod` from the expiry on, while a plain renewal still works. */
  readonly callsExpiredDeleted: boolean;
  /** Every relay can look it up, so its 404 is believed. */
  readonly hasRdap: boolean;
  /** The zone in which the registry's day begins. */
  readonly timeZone: "Europe/Prague" | "UTC";
}

const ANY_OTHER: LifeCycle = {
  worksForDays: 0,
  renewableForDays: null,
  restorableForDays: 0,
  addsAYearItself: true,
  isDeletedAtExpiry: false,
  transferDays: 0,
  isOutageCertain: false,
  isHeldDirectly: false,
  callsExpiredDeleted: false,
  hasRdap: false,
  timeZone: "UTC",
};
/** A transfer waits up to five days for the name's admin, and as long again for the old registrar, with a weekend between. */
const GENERIC: LifeCycle = {
  ...ANY_OTHER,
  renewableForDays: 36,
  restorableForDays: 30,
  transferDays: 12,
  hasRdap: true,
};
const NATIONAL: LifeCycle = { ...ANY_OTHER, addsAYearItself: false, isOutageCertain: true };

const LIFE_CYCLES = new Map<string, LifeCycle>([
  [
    "cz",
    {
      ...NATIONAL,
      worksForDays: 30,
      renewableForDays: 60,
      isHeldDirectly: true,
      hasRdap: true,
      timeZone: "Europe/Prague",
    },
  ],
  ["sk", { ...NATIONAL, renewableForDays: 40, callsExpiredDeleted: true }],
  ["eu", { ...NATIONAL, renewableForDays: 40, isDeletedAtExpiry: true }],
]);

/** How a TLD's registry tells an expiry, where that is not RDAP. Null if it tells none. */
export const EXPIRY_TOLD_BY: ReadonlyMap<string, "whois" | null> = new Map([
  ["sk", "whois"],
  ["eu", null],
  ["de", null],
]);

export const tldOf = (domain: string): string => domain.slice(domain.lastIndexOf(".") + 1);

export function lifeCycleOf(domain: string): LifeCycle {
  const tld = tldOf(domain);
  return (
    LIFE_CYCLES.get(tld) ??
    (tld.length === 2 || tld === "arpa" || tld.startsWith("xn--") ? ANY_OTHER : GENERIC)
  );
}

/** The day on which a name that is not renewed stops working. */
export const outageDayOf = ({ worksForDays }: LifeCycle, expiresOn: string): string =>
  addDays(expiresOn, worksForDays);

/** The last day on which paying keeps a name from expiring. */
export const lastDayToPay = ({ isDeletedAtExpiry }: LifeCycle, expiresOn: string): string =>
  isDeletedAtExpiry ? addDays(expiresOn, -1) : expiresOn;

/** The day that an instant is at the name's registry. */
export function registryDay(instant: number, domain: string): string {
  return lifeCycleOf(domain).timeZone === "UTC"
    ? new Date(instant).toISOString().slice(0, 10)
    : pragueDay(instant);
}

/** No registry keeps a name for this long after its expiry. */
export const FORMER_AFTER_DAYS = 120;
/** For how long a registrar can take back the year that a registry has added. */
export const ADDED_YEAR_DAYS = 45;
/** An answer may come from a cache that has not yet heard of a change. */
export const REGISTRY_LAG_DAYS = 2;
/** No registry sells a name for longer. */
export const LONGEST_TERM_YEARS = 10;
