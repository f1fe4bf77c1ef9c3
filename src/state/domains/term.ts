/** The term: the period up to one expiry, with its bills and the attempts to renew. */
import { addYears, DAY_MS, daysBetween, earliest, pragueDay } from "../../protocol/calendar.js";
import type { BillState } from "../money/bill-states.js";
import { FORMER_AFTER_DAYS } from "./life-cycle.js";
import type { ExpirySource } from "./types.js";

export interface Expiry {
  readonly on: string;
  readonly source: ExpirySource;
  /** A renewal's anniversary: the domain expires then or later. */
  readonly isEarliest?: boolean;
}

export interface Term {
  readonly expiry: Expiry | null;
  /** Of any kind, oldest first. */
  readonly bills: readonly BillState[];
  /** The newest attempt to renew, if it failed. */
  readonly failure: { readonly at: number; readonly code: number } | null;
  /** The old expiry, while the registry shows a year that nothing proves to be paid for. */
  readonly addedYearOn: string | null;
  /** The expiry that the registrar's word gives, until the registry shows it too. */
  readonly promise: { readonly on: string; readonly isDisputed: boolean } | null;
  readonly previous: EndedTerm | null;
}

export interface Ending {
  readonly at: number;
  /** `time`: the name was alive long after the expiry, and nothing says how. */
  readonly by: Exclude<ExpirySource, "estimate"> | "time";
  readonly operation: string;
  /** The name was at another registrar, which renewed it. */
  readonly isElsewhere?: boolean | undefined;
  /** An imported list moved the expiry, and the next one may correct that. */
  readonly isByList?: boolean | undefined;
}

export interface EndedTerm extends Term {
  readonly ending: Ending;
}

export const FIRST_TERM: Term = {
  expiry: null,
  bills: [],
  failure: null,
  addedYearOn: null,
  promise: null,
  previous: null,
};

/** What comes this soon after a term's end is still about that term. */
const AFTERMATH_DAYS = 60;

/** The day by which the term must be paid for. */
export const dueOn = ({ addedYearOn, expiry }: Term): string | null => addedYearOn ?? expiry?.on ?? null;

/** Two dates this close are about the same year's expiry. */
export const SAME_YEAR_DAYS = 180;

/** Whether the expiry is the one that a bill of that time asks to renew. */
export const isNear = (expiresOn: string | undefined, billedAt: number): boolean =>
  expiresOn !== undefined && daysBetween(pragueDay(billedAt), expiresOn) < SAME_YEAR_DAYS;

export const isRenewal = ({ row }: BillState): boolean => row.kind === "DOMAINREN";

export function end(term: Term, ending: Ending, expiry: Expiry | null): Term {
  const isPromised =
    expiry &&
    ending.operation !== "DOMAINREG" &&
    (ending.by === "mail" || ending.by === "registrar") &&
    expiry.source !== "registry";
  return {
    ...FIRST_TERM,
    expiry,
    promise: isPromised ? { on: expiry.on, isDisputed: false } : null,
    previous: { ...term, ending },
  };
}

/** The term before, if it has only just ended. */
export function justEnded({ previous }: Term, at: number): EndedTerm | null {
  return previous && previous.ending.by !== "time" && at - previous.ending.at < AFTERMATH_DAYS * DAY_MS
    ? previous
    : null;
}

export const isFormerBy = (day: string, at: number): boolean =>
  at >= Date.parse(day) + (FORMER_AFTER_DAYS + 1) * DAY_MS;

/** For a sign of life. A name that is alive long after its expiry was renewed, or registered, for more years than we saw. */
export function rollExpiryForward(term: Term, at: number): Term {
  const { expiry, bills, failure } = term;
  const day = dueOn(term) ?? bills.at(-1)?.row.validUntil ?? (failure && pragueDay(failure.at));
  if (!day || !isFormerBy(day, at)) return term;
  let next = expiry?.on;
  while (next && isFormerBy(next, at)) next = addYears(next, 1);
  const rolled =
    expiry && next && next !== expiry.on ? { ...expiry, on: next, source: "estimate" as const } : expiry;
  return end(term, { at, by: "time", operation: "DOMAINREN" }, rolled);
}

/** Mail gives no period, so a renewal is first taken to add one year. */
function expiryAfterRenewal({ expiry, addedYearOn, bills }: Term, at: number): Expiry {
  if (expiry && addedYearOn) return expiry;
  const next = expiry && addYears(expiry.on, 1);
  if (next && !expiry.isEarliest) return { on: next, source: "estimate" };
  // A renewal that came after its first bill had run out was probably late.
  const anniversary = addYears(earliest(pragueDay(at), bills.find(isRenewal)?.row.validUntil), 1);
  return { on: next && next > anniversary ? next : anniversary, source: "estimate", isEarliest: true };
}

/** Two reports this close are of one renewal, unless the second has a bill of its own. */
const REPEAT_DAYS = 30;

function isRepeatedReport({ previous, bills }: Term, { at, operation }: Ending): boolean {
  if (operation !== "DOMAINREN" || previous?.ending.operation !== operation || previous.ending.by !== "mail")
    return false;
  const own = previous.bills.filter(
    ({ row, fulfilledAt }) => row.kind === operation && (fulfilledAt !== null || row.paidOn !== null),
  );
  // A reminder that was paid stands for the same debt as the later one that the first report fulfilled.
  const count = Math.max(
    own.filter(({ fulfilledAt }) => fulfilledAt !== null).length,
    own.filter(({ row }) => row.paidOn !== null).length,
  );
  return at - previous.ending.at <= REPEAT_DAYS * DAY_MS && count <= 1 && !bills.some(isRenewal);
}

export function afterSuccess(before: Term, ending: Ending): Term {
  const { at, operation } = ending;
  const ended = justEnded(before, at);
  const isKnownAlready =
    ended && ended.ending.by !== "mail" && ended.ending.operation === operation && before.bills.length === 0;
  if (isKnownAlready) return { ...before, previous: { ...ended, ending: { ...ended.ending, by: "mail" } } };
  if (isRepeatedReport(before, ending)) return before;
  if (operation === "DOMAINREG")
    return end(before, ending, { on: addYears(pragueDay(at), 1), source: "estimate" });
  const term = rollExpiryForward(before, at);
  // A transfer is billed only when it comes with a renewal.
  const renews =
    operation === "DOMAINREN" ||
    (operation === "DOMAINTRAN" && term.bills.some(({ row }) => row.kind === operation));
  return renews ? end(term, ending, expiryAfterRenewal(term, at)) : term;
}

/** A bill that crosses the success in the mail belongs to the term that has ended. `isLost` says that it cannot. */
export function afterBill(before: Term, bill: BillState, isLost: boolean): Term {
  const term = isRenewal(bill) ? rollExpiryForward(before, bill.billedAt) : before;
  const ended = isLost ? null : justEnded(term, bill.billedAt);
  // A person who moves the expiry to the near future has corrected it, and its bill is yet to be paid.
  const isCorrected = ended?.ending.by === "user" && isNear(term.expiry?.on, bill.billedAt);
  const crosses =
    ended &&
    !isCorrected &&
    (ended.ending.operation === bill.row.kind ||
      (isRenewal(bill) && ended.ending.operation === "DOMAINTRAN"));
  return crosses
    ? { ...term, previous: { ...ended, bills: [...ended.bills, bill] } }
    : { ...term, bills: [...term.bills, bill] };
}

/** A person wants to pay a bill of the ended term, for more years. */
export function afterAcceptance(term: Term, bill: BillState): Term {
  const { previous } = term;
  if (!previous?.bills.includes(bill)) return term;
  const bills = [...term.bills, bill].sort((a, b) => a.billedAt - b.billedAt);
  return {
    ...term,
    bills,
    previous: { ...previous, bills: previous.bills.filter((other) => other !== bill) },
  };
}

/** A name that was just renewed, or has nearly a year to run, is in no danger from a refusal. */
export function afterFailedRenewal(before: Term, at: number, code: number): Term {
  const term = rollExpiryForward(before, at);
  const due = term.expiry?.source === "estimate" ? null : dueOn(term);
  const isRenewed =
    justEnded(term, at) !== null &&
    term.previous?.ending.operation !== "DOMAINREG" &&
    !term.promise?.isDisputed;
  return isRenewed || (due && daysBetween(pragueDay(at), due) >= A_YEAR_ON_DAYS)
    ? term
    : { ...term, failure: { at, code } };
}

/** Renewed on the last possible day, a domain still runs for this long. */
export const A_YEAR_ON_DAYS = 300;
