/** Replays the history of a domain, and says what each step does to its ownership and to its term. */

import { addYears, DAY_MS, daysBetween, pragueDay } from "../../protocol/calendar.js";
import type { BillState } from "../money/bill-states.js";
import { isPastGrace } from "../money/bills.js";
import { nextYearPrice, yearsIn } from "../money/prices.js";
import type { LifeCycle } from "./life-cycle.js";
import * as ownershipRules from "./ownership.js";
import {
  afterStatedExpiry,
  isStaleImport,
  type OutsideDate,
  reconcile,
  type StatedExpiry,
} from "./stated-expiry.js";
import type { Step, StepOf } from "./steps.js";
import * as terms from "./term.js";
import type { RegistryCheck } from "./types.js";

/** What holds for the domain whatever happens to it. */
export interface Setting {
  readonly cycle: LifeCycle;
  readonly handles: readonly string[];
}

export interface DomainHistoryState extends Setting {
  readonly ownership: ownershipRules.Ownership;
  readonly term: terms.Term;
  /** The registry's answers about our registration of the name, oldest first. */
  readonly answers: readonly RegistryCheck[];
  readonly dates: {
    readonly registry?: OutsideDate | undefined;
    readonly registrar?: OutsideDate | undefined;
  };
  /** Stands in for an unknown expiry in deciding when the name is given up as former. */
  readonly assumedExpiry: string | null;
  /** When a registration or a transfer was last refused. */
  readonly refusedAt: number;
  /** What a year cost when it was last renewed. */
  readonly yearPrice: { readonly amount: string; readonly currency: string } | null;
  /** The bills that a person wants paid although the name seems to be elsewhere. */
  readonly overruled: readonly BillState[];
}

/** The expiry, or what stands in for it. A name that the user has listed is not given up for want of news. */
export function lastDayOf({ term, ownership, assumedExpiry }: DomainHistoryState): string | null {
  return term.expiry?.on ?? (ownership.importedAt === null ? assumedExpiry : null);
}

function hasLapsed(life: DomainHistoryState, at: number): boolean {
  const day = lastDayOf(life);
  return day !== null && terms.isFormerBy(day, at);
}

const later = (known: string | null, day: string): string => (known && known > day ? known : day);

/** The registry is held to one year all the same, since the price may mislead. */
function withYearsPaid(life: DomainHistoryState): DomainHistoryState {
  const { term, yearPrice } = life;
  const bills =
    term.previous?.bills.filter((bill) => terms.isRenewal(bill) && bill.row.status !== "cancelled") ?? [];
  const bill =
    bills.findLast(({ row }) => row.paidOn !== null && row.amountPaid === row.amount) ?? bills.at(-1);
  if (!bill || !term.expiry) return life;
  const { amount, currency } = bill.row;
  const usual = yearPrice?.currency === currency ? yearPrice.amount : undefined;
  const years = term.expiry.source === "estimate" ? yearsIn(amount, usual) : 1;
  return {
    ...life,
    yearPrice: { amount: nextYearPrice(usual, amount), currency },
    term:
      years === 1 ? term : { ...term, expiry: { ...term.expiry, on: addYears(term.expiry.on, years - 1) } },
  };
}

function applySuccess(life: DomainHistoryState, ending: terms.Ending): DomainHistoryState {
  const { at, operation } = ending;
  const term = terms.afterSuccess(life.term, ending);
  const after = {
    ...life,
    ownership: ownershipRules.afterSuccess(life.ownership, operation, at, life.cycle),
    term,
    answers: operation === "DOMAINREG" ? [] : life.answers,
    assumedExpiry: later(life.assumedExpiry, addYears(pragueDay(at), 1)),
  };
  const hasEnded = term.previous?.ending === ending;
  return hasEnded && operation === "DOMAINREN" ? withYearsPaid(after) : after;
}

/** The registry may test name servers at any time, so a test dates only a registration that has no date. */
function applyReport(
  life: DomainHistoryState,
  { at, operation, isTest }: StepOf<"succeeded">,
): DomainHistoryState {
  const { ownership, term } = life;
  const isRegistered =
    ownership.claim === "held" &&
    ownership.loss === null &&
    term.expiry !== null &&
    !hasLapsed(life, at) &&
    (term.expiry.on >= pragueDay(at) || !term.bills.some(({ row }) => row.kind === operation));
  return isTest && operation === "DOMAINREG" && isRegistered
    ? life
    : applySuccess(life, { at, by: "mail", operation });
}

function applyUnfinished(life: DomainHistoryState, step: StepOf<"pending" | "refused">): DomainHistoryState {
  const { operation, at } = step;
  const { ownership, cycle } = life;
  const heard = { ...life, assumedExpiry: later(life.assumedExpiry, pragueDay(at)) };
  if (operation === "DOMAINREG" || operation === "DOMAINTRAN") {
    if (step.type === "refused")
      return { ...heard, refusedAt: at, ownership: { ...ownership, movingUntil: 0 } };
    return operation === "DOMAINTRAN"
      ? { ...heard, ownership: ownershipRules.transferring(ownership, "pending", at) }
      : heard;
  }
  if (step.type !== "refused")
    return {
      ...heard,
      ownership: { ...ownership, claim: "held" },
      term: operation === "DOMAINREN" ? { ...life.term, failure: null } : life.term,
    };
  const stated = step.statedExpiry
    ? afterStatedExpiry(life.term, { on: step.statedExpiry, source: "mail", at, isPaidThrough: false }, cycle)
    : life.term;
  // Anyone can ask to change a name, so only a refused renewal shows it to be ours.
  if (operation !== "DOMAINREN") return { ...heard, term: stated };
  return {
    ...heard,
    ownership: { ...ownership, claim: "held" },
    term: terms.afterFailedRenewal(stated, at, step.code),
  };
}

function applyBill(
  life: DomainHistoryState,
  { bill, at }: StepOf<"billed" | "paid" | "accepted">,
): DomainHistoryState {
  const { ownership, cycle, term } = life;
  const assumedExpiry = later(life.assumedExpiry, bill.row.validUntil);
  if (terms.isRenewal(bill)) {
    // A bill long after the term that was let go shows that someone renewed it all the same.
    const { letGo } = ownership;
    const isNextTerm =
      letGo !== null &&
      terms.isFormerBy(later(letGo.expiresOn ?? addYears(pragueDay(letGo.at), 1), pragueDay(letGo.at)), at);
    const vouched = ownershipRules.confirmedAsOurs(
      isNextTerm ? { ...ownership, letGo: null } : ownership,
      at,
      cycle,
    );
    return { ...life, assumedExpiry, ownership: vouched, term: terms.afterBill(term, bill, false) };
  }
  if (ownership.letGo === null && !hasLapsed(life, at))
    return { ...life, assumedExpiry, term: terms.afterBill(term, bill, ownership.loss !== null) };
  // Someone wants a name back that was given up, so its story starts again.
  const fresh = terms.end(term, { at, by: "time", operation: "DOMAINREN" }, null);
  return {
    ...start(life),
    assumedExpiry,
    ownership: { ...ownershipRules.unknownOwnership(life.handles), registrar: ownership.registrar },
    term: { ...fresh, bills: [bill] },
  };
}

function applyImport(life: DomainHistoryState, expiresOn: string | null, at: number): DomainHistoryState {
  const { ownership, cycle } = life;
  const { letGo } = ownership;
  const billedAt = life.term.bills.findLast(terms.isRenewal)?.billedAt;
  // A date that fits the term's bill corrects an expiry that only seemed long past.
  const isLapsed =
    hasLapsed(life, at) && !(billedAt !== undefined && terms.isNear(expiresOn ?? undefined, billedAt));
  const known = isLapsed ? terms.end(life.term, { at, by: "time", operation: "DOMAINREN" }, null) : life.term;
  const isBelieved = expiresOn !== null && !isStaleImport(known, expiresOn, at);
  const isNextTerm =
    letGo &&
    isBelieved &&
    daysBetween(letGo.expiresOn ?? addYears(pragueDay(letGo.at), 1), expiresOn) >=
      (letGo.expiresOn ? terms.SAME_YEAR_DAYS : 0);
  return {
    ...life,
    ownership: { ...ownership, claim: "held", importedAt: at, letGo: isNextTerm ? null : letGo },
    term: isBelieved
      ? afterStatedExpiry(
          known,
          { on: expiresOn, source: "user", at, isPaidThrough: false, isByList: true },
          cycle,
        )
      : known,
  };
}

/** Where neither mail nor a registry can show a paid registration or transfer done, the expiry that a user gives does. */
function applyUserSettlement(
  life: DomainHistoryState,
  { note: { action, expiresOn }, at }: StepOf<"noted">,
): DomainHistoryState {
  const bill = life.term.bills.findLast((asked) => !terms.isRenewal(asked) && asked.paidAt !== null);
  // A list may hold a name that is still at another registrar.
  const isTelling = action === "set_expiry" || bill?.row.kind === "DOMAINREG";
  return bill &&
    expiresOn &&
    isTelling &&
    daysBetween(pragueDay(bill.billedAt), expiresOn) >= terms.A_YEAR_ON_DAYS
    ? applySuccess(life, { at, by: "user", operation: bill.row.kind })
    : life;
}

function applyNote(
  life: DomainHistoryState,
  { note: { action, expiresOn }, at }: StepOf<"noted">,
): DomainHistoryState {
  const { ownership, term, cycle } = life;
  if (action === "let_go")
    return {
      ...life,
      ownership: {
        ...ownership,
        letGo: { at, expiresOn: terms.dueOn(term) ?? term.bills.at(-1)?.row.validUntil ?? null },
      },
    };
  if (action === "import") return applyImport(life, expiresOn, at);
  if (action === "set_expiry" && expiresOn)
    return {
      ...life,
      ownership: { ...ownership, claim: "held", importedAt: ownership.importedAt ?? at },
      term: afterStatedExpiry(term, { on: expiresOn, source: "user", at, isPaidThrough: true }, cycle),
    };
  if (action !== "keep") return life;
  const kept = ownershipRules.afterKeep(ownership, at, cycle);
  const isAnother = ownership.loss?.cause === "registered_anew";
  // The year is no longer known, but the day still is.
  if (!isAnother && term.expiry && hasLapsed(life, at))
    return { ...life, ownership: kept, term: terms.rollExpiryForward(term, at) };
  if (isAnother || hasLapsed(life, at))
    return {
      ...life,
      ownership: kept,
      term: terms.end(term, { at, by: "time", operation: "DOMAINREN" }, null),
    };
  // Taking back a let-go says nothing of what is paid for.
  const isPaid = term.addedYearOn !== null && ownership.letGo === null;
  return {
    ...life,
    ownership: kept,
    term: isPaid ? terms.end(term, { at, by: "user", operation: "DOMAINREN" }, term.expiry) : term,
  };
}

function applyStatedExpiry(
  life: DomainHistoryState,
  statement: StatedExpiry & { source: "registry" | "registrar" },
): DomainHistoryState {
  const { source, on, at } = statement;
  const known = life.dates[source];
  const date = { statement, since: known?.statement.on === on ? known.since : at };
  const other = life.dates[source === "registry" ? "registrar" : "registry"];
  const { ownership, cycle } = life;
  const isElsewhere = ownershipRules.isElsewhere(ownership, cycle);
  const term = afterStatedExpiry(life.term, { ...reconcile(date, other), isElsewhere }, cycle);
  // A let-go covers one term.
  const isRenewed =
    ownership.letGo !== null &&
    ownership.loss === null &&
    term.previous !== life.term.previous &&
    life.term.expiry?.source !== "estimate";
  return {
    ...life,
    term,
    dates: { ...life.dates, [source]: date },
    ownership: isRenewed ? { ...ownership, letGo: null } : ownership,
  };
}

/** The registration or the transfer that the term has a bill for, if the answer shows it done. */
function applyCompletion(
  { term, ownership, cycle, refusedAt }: DomainHistoryState,
  check: RegistryCheck,
  at: number,
): terms.Ending | null {
  const asked = term.bills.filter((bill) => !terms.isRenewal(bill) && bill.row.status !== "cancelled");
  const bill = asked.findLast(({ paidAt }) => paidAt !== null) ?? asked.at(-1);
  if (!bill || check.outcome !== "registered") return null;
  const registrar = ownershipRules.registrarIn(check);
  const isHere = registrar !== null && ownershipRules.isThisRegistrar(ownership, registrar);
  if (!isHere && (cycle.isHeldDirectly || bill.paidAt === null || refusedAt > bill.billedAt)) return null;
  const operation = bill.row.kind;
  if (operation === "DOMAINTRAN") {
    const hasMoved =
      registrar && ownership.registrar
        ? !ownershipRules.isSameRegistrar(ownership, registrar, ownership.registrar)
        : isHere && ownership.heldAt === null;
    return hasMoved ? { at, by: "registry", operation } : null;
  }
  const doneAt = check.registeredOn === null ? at : Date.parse(check.registeredOn);
  const isInTime = doneAt > bill.billedAt - 2 * DAY_MS && !isPastGrace(bill.row.validUntil, doneAt);
  return isInTime && (!isHere || refusedAt < doneAt) ? { at: doneAt, by: "registry", operation } : null;
}

/** A former name is ours again only if it is the same registration, at the same registrar or on the user's list. */
function revives({ ownership }: DomainHistoryState, check: RegistryCheck): boolean {
  const registrar = ownershipRules.registrarIn(check);
  const isAtHome =
    registrar !== null &&
    (ownership.home
      ? ownershipRules.isSameRegistrar(ownership, registrar, ownership.home)
      : ownershipRules.isThisRegistrar(ownership, registrar));
  return (
    check.outcome === "registered" &&
    !ownershipRules.isSomeoneElses(ownership, check) &&
    (isAtHome || ownership.importedAt !== null)
  );
}

/** A name that is to be transferred brings its expiry along. One that is to be registered has none of ours. */
function notYetOurs(life: DomainHistoryState, check: RegistryCheck, at: number): DomainHistoryState {
  const { ownership, term, cycle } = life;
  const on = term.bills.some(({ row }) => row.kind === "DOMAINREG") ? null : check.expiresOn;
  const known = term.bills.length > 0 && on ? { ...term, expiry: { on, source: "registry" as const } } : term;
  return {
    ...life,
    ownership: { ...ownership, registrar: ownershipRules.registrarIn(check) },
    term:
      on && term.bills.length === 0
        ? afterStatedExpiry(term, { on, source: "registry", at, isPaidThrough: false }, cycle)
        : known,
  };
}

function applyRegistryAnswer(
  before: DomainHistoryState,
  { check, at }: StepOf<"answered">,
): DomainHistoryState {
  const done = applyCompletion(before, check, at);
  const life = done ? applySuccess(before, done) : before;
  if (life.ownership.claim === "asked") return notYetOurs(life, check, at);
  if (!done && hasLapsed(life, at) && !revives(life, check)) return life;
  const ownership = ownershipRules.afterAnswer(life.ownership, check, at, life.cycle);
  if (ownership === life.ownership || ownership.loss?.cause === "registered_anew")
    return { ...life, ownership };
  const { expiresOn: on, outcome, statuses } = check;
  const seen = {
    ...life,
    ownership,
    answers: life.answers.at(-1) === check ? life.answers : [...life.answers, check],
  };
  if (outcome !== "registered")
    return on && !seen.term.expiry
      ? { ...seen, term: { ...seen.term, expiry: { on, source: "registry" } } }
      : seen;
  if (on === null)
    return {
      ...seen,
      term: terms.rollExpiryForward(seen.term, at),
      assumedExpiry: later(seen.assumedExpiry, pragueDay(at)),
    };
  return applyStatedExpiry(seen, {
    on,
    source: "registry",
    at,
    isPaidThrough: false,
    isAutomatic: statuses.includes("auto renew period"),
  });
}

function applyListing(life: DomainHistoryState, { listing, at }: StepOf<"listed">): DomainHistoryState {
  const { ownership, term, cycle } = life;
  const day = pragueDay(listing.firstSeenAt);
  if (!listing.isListed) {
    const isExplained =
      ownership.loss !== null || ownership.letGo !== null || (terms.dueOn(term) ?? day) < day;
    return {
      ...life,
      dates: { registry: life.dates.registry },
      ownership: isExplained ? ownership : { ...ownership, loss: { cause: "unlisted", on: day } },
    };
  }
  const isNewHere = at === listing.firstSeenAt && !life.dates.registrar;
  const asked = term.bills.findLast((bill) => !terms.isRenewal(bill));
  const arrived =
    isNewHere && asked && (ownership.claim === "asked" || ownership.loss)
      ? applySuccess(life, { at, by: "registry", operation: asked.row.kind })
      : life;
  const vouched = ownershipRules.confirmedAsOurs(arrived.ownership, at, cycle);
  const here = {
    ...arrived,
    ownership: vouched.loss?.cause === "unlisted" ? { ...vouched, loss: null } : vouched,
    assumedExpiry: later(life.assumedExpiry, pragueDay(at)),
  };
  return listing.expiresOn
    ? applyStatedExpiry(here, { on: listing.expiresOn, source: "registrar", at, isPaidThrough: true })
    : here;
}

function applyStep(life: DomainHistoryState, step: Step): DomainHistoryState {
  switch (step.type) {
    case "succeeded":
      return applyReport(life, step);
    case "pending":
    case "refused":
      return applyUnfinished(life, step);
    case "sighted":
      return life.ownership.claim === "asked" || life.ownership.loss
        ? applySuccess(life, { at: step.at, by: step.by, operation: step.operation })
        : life;
    case "billed":
      return applyBill(life, step);
    case "paid":
      return { ...life, ownership: { ...life.ownership, letGo: null } };
    case "accepted":
      return {
        ...life,
        term: terms.afterAcceptance(life.term, step.bill),
        overruled: ownershipRules.isElsewhere(life.ownership, life.cycle)
          ? [...life.overruled, step.bill]
          : life.overruled,
      };
    case "noted":
      return applyNote(applyUserSettlement(life, step), step);
    case "answered":
      return applyRegistryAnswer(life, step);
    case "listed":
      return applyListing(life, step);
  }
}

function start({ cycle, handles }: Setting): DomainHistoryState {
  return {
    cycle,
    handles,
    ownership: ownershipRules.unknownOwnership(handles),
    term: terms.FIRST_TERM,
    answers: [],
    dates: {},
    assumedExpiry: null,
    refusedAt: 0,
    yearPrice: null,
    overruled: [],
  };
}

export function replayHistory(steps: readonly Step[], setting: Setting): DomainHistoryState {
  return steps.reduce(applyStep, start(setting));
}
