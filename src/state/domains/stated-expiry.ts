/** What an expiry that someone states does to the term: a registry, the registrar, a report or the user. */

import { addYears, DAY_MS, daysBetween, pragueDay } from "../../protocol/calendar.js";
import {
  ADDED_YEAR_DAYS,
  FORMER_AFTER_DAYS,
  type LifeCycle,
  LONGEST_TERM_YEARS,
  REGISTRY_LAG_DAYS,
} from "./life-cycle.js";
import type { Ending } from "./term.js";
import {
  A_YEAR_ON_DAYS,
  dueOn,
  end,
  isNear,
  isRenewal,
  justEnded,
  SAME_YEAR_DAYS,
  type Term,
} from "./term.js";
import type { ExpirySource } from "./types.js";

export interface StatedExpiry extends Pick<Ending, "isElsewhere" | "isByList"> {
  readonly on: string;
  readonly source: Exclude<ExpirySource, "estimate">;
  readonly at: number;
  /** It is about what is paid for. A registry's date, or a list copied from one, may include a year that is not. */
  readonly isPaidThrough: boolean;
  /** The registry says that it has added the year itself. */
  readonly isAutomatic?: boolean;
}

const isExpiryKnown = ({ expiry }: Term): boolean => expiry !== null && expiry.source !== "estimate";

/** Whether the date is the one from before the renewal that began this term. */
function predatesRenewal({ previous, expiry, promise }: Term, on: string): boolean {
  const expected = promise?.on ?? expiry?.on;
  if (!previous || !expected || daysBetween(on, expected) < SAME_YEAR_DAYS) return false;
  const wasKnown = previous.expiry?.source === "registry" || previous.expiry?.source === "registrar";
  return wasKnown || daysBetween(pragueDay(previous.ending.at), on) < A_YEAR_ON_DAYS;
}

function isNextTerm(term: Term, on: string): boolean {
  const due = term.promise?.isDisputed ? term.promise.on : dueOn(term);
  const daysOn = due === null ? null : daysBetween(due, on);
  const askedAt = Math.max(term.bills.findLast(isRenewal)?.billedAt ?? 0, term.failure?.at ?? 0);
  if (isExpiryKnown(term) || askedAt === 0) return (daysOn ?? 0) >= A_YEAR_ON_DAYS;
  // An estimate may be years off. But nobody is billed for a name that has nearly a year to run.
  const isLater = daysOn === null || daysOn >= SAME_YEAR_DAYS || term.expiry?.isEarliest === true;
  return isLater && daysBetween(pragueDay(askedAt), on) >= A_YEAR_ON_DAYS;
}

/** The old expiry, if the registry may have added the year by itself and the registrar can still take it back. */
function addedYearIn(
  term: Term,
  { on, at, isPaidThrough, isAutomatic }: StatedExpiry,
  cycle: LifeCycle,
): string | null {
  if (isPaidThrough || !cycle.addsAYearItself) return null;
  const old = addYears(on, -1);
  const daysSince = daysBetween(old, pragueDay(at));
  if (daysSince < 0 || daysSince > ADDED_YEAR_DAYS) return null;
  const { ending } = term.previous ?? {};
  const isPaid =
    ending !== undefined && ending.by !== "time" && ending.at > Date.parse(old) - FORMER_AFTER_DAYS * DAY_MS;
  return isNextTerm(term, on) || (isAutomatic && !isPaid) ? old : null;
}

export function afterStatedExpiry(term: Term, statement: StatedExpiry, cycle: LifeCycle): Term {
  const { on, source, at, isElsewhere, isByList } = statement;
  const { previous, promise } = term;
  const expiry = { on, source };
  if (on > addYears(pragueDay(at), LONGEST_TERM_YEARS + 1)) return term;
  const mayTakeBack =
    source !== "user" || (previous?.ending.by === "user" && previous.ending.operation === "DOMAINREN");
  if (previous && mayTakeBack && predatesRenewal(term, on)) {
    const { ending } = previous;
    // Whoever ended the term has taken that back, or the user was mistaken.
    if (ending.by === "user" || (ending.by === source && source !== "mail"))
      return { ...previous, bills: [...previous.bills, ...term.bills], expiry, addedYearOn: null };
    if (source === "mail" || (promise && at - ending.at < REGISTRY_LAG_DAYS * DAY_MS)) return term;
    if (promise) return { ...term, expiry, promise: { ...promise, isDisputed: true } };
  }
  const addedYearOn = addedYearIn(term, statement, cycle);
  const billedAt = term.bills.findLast(isRenewal)?.billedAt;
  const isCorrection = source === "user" && billedAt !== undefined && isNear(on, billedAt);
  if (!addedYearOn && !isCorrection && isNextTerm(term, on))
    return end(term, { at, by: source, operation: "DOMAINREN", isElsewhere, isByList }, expiry);
  const isCertain = source === "registry" || source === "user";
  return {
    ...term,
    expiry,
    addedYearOn,
    promise: promise && !isCertain ? { on, isDisputed: false } : null,
  };
}

/** A list is as old as the day it was made, which is not known. So it overrules only another list. */
export function isStaleImport(term: Term, on: string, at: number): boolean {
  const { expiry, previous } = term;
  if (expiry?.source === "registry" || expiry?.source === "registrar") return on < expiry.on;
  if (!previous || previous.ending.by === "time" || previous.ending.isByList) return false;
  const isOldExpiry =
    justEnded(term, at) && Math.abs(daysBetween(dueOn(previous) ?? "", on)) < SAME_YEAR_DAYS;
  return isOldExpiry || daysBetween(pragueDay(previous.ending.at), on) < A_YEAR_ON_DAYS;
}

export interface OutsideDate {
  readonly statement: StatedExpiry;
  /** When its source first gave this date. */
  readonly since: number;
}

/** A source that has not answered for this long no longer contradicts the other. */
const FRESH_DAYS = 30;

/** Where registrar and registry disagree, the later date counts for two days, and then the earlier. */
export function reconcile(newest: OutsideDate, other: OutsideDate | undefined): StatedExpiry {
  const { on, at } = newest.statement;
  if (!other || other.statement.on === on || at - other.statement.at > FRESH_DAYS * DAY_MS)
    return newest.statement;
  const isSettling = at - Math.max(newest.since, other.since) <= REGISTRY_LAG_DAYS * DAY_MS;
  const isOtherRight = isSettling ? other.statement.on > on : other.statement.on < on;
  return isOtherRight ? { ...other.statement, at } : newest.statement;
}
