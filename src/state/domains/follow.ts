/** Follows a domain through its steps, and says what each does to its holding and to its term. */

import { addYears, DAY_MS, daysBetween, pragueDay } from "../../protocol/calendar.js";
import type { BillState } from "../money/bill-states.js";
import { isPastGrace } from "../money/bills.js";
import { nextYearPrice, yearsIn } from "../money/prices.js";
import * as holdings from "./holding.js";
import type { LifeCycle } from "./life-cycle.js";
import {
  afterStatement,
  isStaleImport,
  type OutsideDate,
  reconcile,
  type Statement,
} from "./stated-expiry.js";
import type { Step, StepOf } from "./steps.js";
import * as terms from "./term.js";
import type { RegistryCheck } from "./types.js";

/** What holds for the domain whatever happens to it. */
export interface Setting {
  readonly cycle: LifeCycle;
  readonly handles: readonly string[];
}

export interface DomainLife extends Setting {
  readonly holding: holdings.Holding;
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
export function lastDayOf({ term, holding, assumedExpiry }: DomainLife): string | null {
  return term.expiry?.on ?? (holding.importedAt === null ? assumedExpiry : null);
}

function hasLapsed(life: DomainLife, at: number): boolean {
  const day = lastDayOf(life);
  return day !== null && terms.isFormerBy(day, at);
}

const later = (known: string | null, day: string): string => (known && known > day ? known : day);

/** The registry is held to one year all the same, since the price may mislead. */
function withYearsPaid(life: DomainLife): DomainLife {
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

function succeeded(life: DomainLife, ending: terms.Ending): DomainLife {
  const { at, operation } = ending;
  const term = terms.afterSuccess(life.term, ending);
  const after = {
    ...life,
    holding: holdings.afterSuccess(life.holding, operation, at, life.cycle),
    term,
    answers: operation === "DOMAINREG" ? [] : life.answers,
    assumedExpiry: later(life.assumedExpiry, addYears(pragueDay(at), 1)),
  };
  const hasEnded = term.previous?.ending === ending;
  return hasEnded && operation === "DOMAINREN" ? withYearsPaid(after) : after;
}

/** The registry may test name servers at any time, so a test dates only a registration that has no date. */
function reported(life: DomainLife, { at, operation, isTest }: StepOf<"succeeded">): DomainLife {
  const { holding, term } = life;
  const isRegistered =
    holding.claim === "held" &&
    holding.loss === null &&
    term.expiry !== null &&
    !hasLapsed(life, at) &&
    (term.expiry.on >= pragueDay(at) || !term.bills.some(({ row }) => row.kind === operation));
  return isTest && operation === "DOMAINREG" && isRegistered
    ? life
    : succeeded(life, { at, by: "mail", operation });
}

function unfinished(life: DomainLife, step: StepOf<"pending" | "refused">): DomainLife {
  const { operation, at } = step;
  const { holding, cycle } = life;
  const heard = { ...life, assumedExpiry: later(life.assumedExpiry, pragueDay(at)) };
  if (operation === "DOMAINREG" || operation === "DOMAINTRAN") {
    if (step.type === "refused") return { ...heard, refusedAt: at, holding: { ...holding, movingUntil: 0 } };
    return operation === "DOMAINTRAN"
      ? { ...heard, holding: holdings.transferring(holding, "pending", at) }
      : heard;
  }
  if (step.type !== "refused")
    return {
      ...heard,
      holding: { ...holding, claim: "held" },
      term: operation === "DOMAINREN" ? { ...life.term, failure: null } : life.term,
    };
  const stated = step.statedExpiry
    ? afterStatement(life.term, { on: step.statedExpiry, source: "mail", at, isPaidThrough: false }, cycle)
    : life.term;
  // Anyone can ask to change a name, so only a refused renewal shows it to be ours.
  if (operation !== "DOMAINREN") return { ...heard, term: stated };
  return {
    ...heard,
    holding: { ...holding, claim: "held" },
    term: terms.afterFailedRenewal(stated, at, step.code),
  };
}

function billed(life: DomainLife, { bill, at }: StepOf<"billed" | "paid" | "accepted">): DomainLife {
  const { holding, cycle, term } = life;
  const assumedExpiry = later(life.assumedExpiry, bill.row.validUntil);
  if (terms.isRenewal(bill)) {
    // A bill long after the term that was let go shows that someone renewed it all the same.
    const { letGo } = holding;
    const isNextTerm =
      letGo !== null &&
      terms.isFormerBy(later(letGo.expiresOn ?? addYears(pragueDay(letGo.at), 1), pragueDay(letGo.at)), at);
    const vouched = holdings.vouchedFor(isNextTerm ? { ...holding, letGo: null } : holding, at, cycle);
    return { ...life, assumedExpiry, holding: vouched, term: terms.afterBill(term, bill, false) };
  }
  if (holding.letGo === null && !hasLapsed(life, at))
    return { ...life, assumedExpiry, term: terms.afterBill(term, bill, holding.loss !== null) };
  // Someone wants a name back that was given up, so its story starts again.
  const fresh = terms.end(term, { at, by: "time", operation: "DOMAINREN" }, null);
  return {
    ...start(life),
    assumedExpiry,
    holding: { ...holdings.unknownHolding(life.handles), registrar: holding.registrar },
    term: { ...fresh, bills: [bill] },
  };
}

function imported(life: DomainLife, expiresOn: string | null, at: number): DomainLife {
  const { holding, cycle } = life;
  const { letGo } = holding;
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
    holding: { ...holding, claim: "held", importedAt: at, letGo: isNextTerm ? null : letGo },
    term: isBelieved
      ? afterStatement(
          known,
          { on: expiresOn, source: "user", at, isPaidThrough: false, isByList: true },
          cycle,
        )
      : known,
  };
}

/** Where neither mail nor a registry can show a paid registration or transfer done, the expiry that a user gives does. */
function settledByUser(life: DomainLife, { note: { action, expiresOn }, at }: StepOf<"noted">): DomainLife {
  const bill = life.term.bills.findLast((asked) => !terms.isRenewal(asked) && asked.paidAt !== null);
  // A list may hold a name that is still at another registrar.
  const isTelling = action === "set_expiry" || bill?.row.kind === "DOMAINREG";
  return bill &&
    expiresOn &&
    isTelling &&
    daysBetween(pragueDay(bill.billedAt), expiresOn) >= terms.A_YEAR_ON_DAYS
    ? succeeded(life, { at, by: "user", operation: bill.row.kind })
    : life;
}

function noted(life: DomainLife, { note: { action, expiresOn }, at }: StepOf<"noted">): DomainLife {
  const { holding, term, cycle } = life;
  if (action === "let_go")
    return {
      ...life,
      holding: {
        ...holding,
        letGo: { at, expiresOn: terms.dueOn(term) ?? term.bills.at(-1)?.row.validUntil ?? null },
      },
    };
  if (action === "import") return imported(life, expiresOn, at);
  if (action === "set_expiry" && expiresOn)
    return {
      ...life,
      holding: { ...holding, claim: "held", importedAt: holding.importedAt ?? at },
      term: afterStatement(term, { on: expiresOn, source: "user", at, isPaidThrough: true }, cycle),
    };
  if (action !== "keep") return life;
  const kept = holdings.afterKeep(holding, at, cycle);
  const isAnother = holding.loss?.cause === "registered_anew";
  // The year is no longer known, but the day still is.
  if (!isAnother && term.expiry && hasLapsed(life, at))
    return { ...life, holding: kept, term: terms.outlive(term, at) };
  if (isAnother || hasLapsed(life, at))
    return {
      ...life,
      holding: kept,
      term: terms.end(term, { at, by: "time", operation: "DOMAINREN" }, null),
    };
  // Taking back a let-go says nothing of what is paid for.
  const isPaid = term.addedYearOn !== null && holding.letGo === null;
  return {
    ...life,
    holding: kept,
    term: isPaid ? terms.end(term, { at, by: "user", operation: "DOMAINREN" }, term.expiry) : term,
  };
}

function stated(life: DomainLife, statement: Statement & { source: "registry" | "registrar" }): DomainLife {
  const { source, on, at } = statement;
  const known = life.dates[source];
  const date = { statement, since: known?.statement.on === on ? known.since : at };
  const other = life.dates[source === "registry" ? "registrar" : "registry"];
  const { holding, cycle } = life;
  const isElsewhere = holdings.isElsewhere(holding, cycle);
  const term = afterStatement(life.term, { ...reconcile(date, other), isElsewhere }, cycle);
  // A let-go covers one term.
  const isRenewed =
    holding.letGo !== null &&
    holding.loss === null &&
    term.previous !== life.term.previous &&
    life.term.expiry?.source !== "estimate";
  return {
    ...life,
    term,
    dates: { ...life.dates, [source]: date },
    holding: isRenewed ? { ...holding, letGo: null } : holding,
  };
}

/** The registration or the transfer that the term has a bill for, if the answer shows it done. */
function shownDone(
  { term, holding, cycle, refusedAt }: DomainLife,
  check: RegistryCheck,
  at: number,
): terms.Ending | null {
  const asked = term.bills.filter((bill) => !terms.isRenewal(bill) && bill.row.status !== "cancelled");
  const bill = asked.findLast(({ paidAt }) => paidAt !== null) ?? asked.at(-1);
  if (!bill || check.outcome !== "registered") return null;
  const registrar = holdings.registrarIn(check);
  const isHere = registrar !== null && holdings.isThisRegistrar(holding, registrar);
  if (!isHere && (cycle.isHeldDirectly || bill.paidAt === null || refusedAt > bill.billedAt)) return null;
  const operation = bill.row.kind;
  if (operation === "DOMAINTRAN") {
    const hasMoved =
      registrar && holding.registrar
        ? !holdings.isSameRegistrar(holding, registrar, holding.registrar)
        : isHere && holding.heldAt === null;
    return hasMoved ? { at, by: "registry", operation } : null;
  }
  const doneAt = check.registeredOn === null ? at : Date.parse(check.registeredOn);
  const isInTime = doneAt > bill.billedAt - 2 * DAY_MS && !isPastGrace(bill.row.validUntil, doneAt);
  return isInTime && (!isHere || refusedAt < doneAt) ? { at: doneAt, by: "registry", operation } : null;
}

/** A former name is ours again only if it is the same registration, at the same registrar or on the user's list. */
function revives({ holding }: DomainLife, check: RegistryCheck): boolean {
  const registrar = holdings.registrarIn(check);
  const isAtHome =
    registrar !== null &&
    (holding.home
      ? holdings.isSameRegistrar(holding, registrar, holding.home)
      : holdings.isThisRegistrar(holding, registrar));
  return (
    check.outcome === "registered" &&
    !holdings.isSomeoneElses(holding, check) &&
    (isAtHome || holding.importedAt !== null)
  );
}

/** A name that is to be transferred brings its expiry along. One that is to be registered has none of ours. */
function notYetOurs(life: DomainLife, check: RegistryCheck, at: number): DomainLife {
  const { holding, term, cycle } = life;
  const on = term.bills.some(({ row }) => row.kind === "DOMAINREG") ? null : check.expiresOn;
  const known = term.bills.length > 0 && on ? { ...term, expiry: { on, source: "registry" as const } } : term;
  return {
    ...life,
    holding: { ...holding, registrar: holdings.registrarIn(check) },
    term:
      on && term.bills.length === 0
        ? afterStatement(term, { on, source: "registry", at, isPaidThrough: false }, cycle)
        : known,
  };
}

function answered(before: DomainLife, { check, at }: StepOf<"answered">): DomainLife {
  const done = shownDone(before, check, at);
  const life = done ? succeeded(before, done) : before;
  if (life.holding.claim === "asked") return notYetOurs(life, check, at);
  if (!done && hasLapsed(life, at) && !revives(life, check)) return life;
  const holding = holdings.afterAnswer(life.holding, check, at, life.cycle);
  if (holding === life.holding || holding.loss?.cause === "registered_anew") return { ...life, holding };
  const { expiresOn: on, outcome, statuses } = check;
  const seen = {
    ...life,
    holding,
    answers: life.answers.at(-1) === check ? life.answers : [...life.answers, check],
  };
  if (outcome !== "registered")
    return on && !seen.term.expiry
      ? { ...seen, term: { ...seen.term, expiry: { on, source: "registry" } } }
      : seen;
  if (on === null)
    return {
      ...seen,
      term: terms.outlive(seen.term, at),
      assumedExpiry: later(seen.assumedExpiry, pragueDay(at)),
    };
  return stated(seen, {
    on,
    source: "registry",
    at,
    isPaidThrough: false,
    isAutomatic: statuses.includes("auto renew period"),
  });
}

function listed(life: DomainLife, { listing, at }: StepOf<"listed">): DomainLife {
  const { holding, term, cycle } = life;
  const day = pragueDay(listing.firstSeenAt);
  if (!listing.isListed) {
    const isExplained = holding.loss !== null || holding.letGo !== null || (terms.dueOn(term) ?? day) < day;
    return {
      ...life,
      dates: { registry: life.dates.registry },
      holding: isExplained ? holding : { ...holding, loss: { cause: "unlisted", on: day } },
    };
  }
  const isNewHere = at === listing.firstSeenAt && !life.dates.registrar;
  const asked = term.bills.findLast((bill) => !terms.isRenewal(bill));
  const arrived =
    isNewHere && asked && (holding.claim === "asked" || holding.loss)
      ? succeeded(life, { at, by: "registry", operation: asked.row.kind })
      : life;
  const vouched = holdings.vouchedFor(arrived.holding, at, cycle);
  const here = {
    ...arrived,
    holding: vouched.loss?.cause === "unlisted" ? { ...vouched, loss: null } : vouched,
    assumedExpiry: later(life.assumedExpiry, pragueDay(at)),
  };
  return listing.expiresOn
    ? stated(here, { on: listing.expiresOn, source: "registrar", at, isPaidThrough: true })
    : here;
}

function advance(life: DomainLife, step: Step): DomainLife {
  switch (step.type) {
    case "succeeded":
      return reported(life, step);
    case "pending":
    case "refused":
      return unfinished(life, step);
    case "sighted":
      return life.holding.claim === "asked" || life.holding.loss
        ? succeeded(life, { at: step.at, by: step.by, operation: step.operation })
        : life;
    case "billed":
      return billed(life, step);
    case "paid":
      return { ...life, holding: { ...life.holding, letGo: null } };
    case "accepted":
      return {
        ...life,
        term: terms.afterAcceptance(life.term, step.bill),
        overruled: holdings.isElsewhere(life.holding, life.cycle)
          ? [...life.overruled, step.bill]
          : life.overruled,
      };
    case "noted":
      return noted(settledByUser(life, step), step);
    case "answered":
      return answered(life, step);
    case "listed":
      return listed(life, step);
  }
}

function start({ cycle, handles }: Setting): DomainLife {
  return {
    cycle,
    handles,
    holding: holdings.unknownHolding(handles),
    term: terms.FIRST_TERM,
    answers: [],
    dates: {},
    assumedExpiry: null,
    refusedAt: 0,
    yearPrice: null,
    overruled: [],
  };
}

export function follow(steps: readonly Step[], setting: Setting): DomainLife {
  return steps.reduce(advance, start(setting));
}
