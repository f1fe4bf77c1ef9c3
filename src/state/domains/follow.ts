/** Follows a domain through its steps, and says what each does to its holding and to its term. */
import { addYears, DAY_MS, daysBetween, pragueDay } from "../../protocol/calendar.js";
import { isPastGrace } from "../bills.js";
import * as holdings from "./holding.js";
import type { LifeCycle } from "./life-cycle.js";
import {
  afterStatement,
  isStaleImport,
  type OutsideDate,
  reconcile,
  SAME_YEAR_DAYS,
  type Statement,
} from "./stated-expiry.js";
import type { Step, StepOf } from "./steps.js";
import * as terms from "./term.js";
import type { RegistryCheck } from "./types.js";

export interface Course {
  readonly cycle: LifeCycle;
  readonly holding: holdings.Holding;
  readonly term: terms.Term;
  /** The registry's answers about our registration of the name, oldest first. */
  readonly answers: readonly RegistryCheck[];
  readonly dates: {
    readonly registry?: OutsideDate | undefined;
    readonly registrar?: OutsideDate | undefined;
  };
  /** Stands in for an unknown expiry in deciding when the name is given up as former. */
  readonly heardOfUntil: string | null;
  /** When a registration or a transfer was last refused. */
  readonly refusedAt: number;
}

/** The expiry, or what stands in for it. A name that the user has listed is not given up for want of news. */
export function lastDayOf({ term, holding, heardOfUntil }: Course): string | null {
  return term.expiry?.on ?? (holding.importedAt === null ? heardOfUntil : null);
}

function hasLapsed(course: Course, at: number): boolean {
  const day = lastDayOf(course);
  return day !== null && terms.isLongPast(day, at);
}

const later = (known: string | null, day: string): string => (known && known > day ? known : day);

function succeeded(course: Course, ending: terms.Ending): Course {
  const { at, operation } = ending;
  return {
    ...course,
    holding: holdings.afterSuccess(course.holding, operation, at, course.cycle),
    term: terms.afterSuccess(course.term, ending),
    answers: operation === "DOMAINREG" ? [] : course.answers,
    heardOfUntil: later(course.heardOfUntil, addYears(pragueDay(at), 1)),
  };
}

function unfinished(course: Course, step: StepOf<"pending" | "refused">): Course {
  const { operation, at } = step;
  const { holding, cycle } = course;
  const heard = { ...course, heardOfUntil: later(course.heardOfUntil, pragueDay(at)) };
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
      term: operation === "DOMAINREN" ? { ...course.term, failure: null } : course.term,
    };
  const stated = step.statedExpiry
    ? afterStatement(course.term, { on: step.statedExpiry, source: "mail", at, isPaidThrough: false }, cycle)
    : course.term;
  // Anyone can ask to change a name, so only a refused renewal shows it to be ours.
  if (operation !== "DOMAINREN") return { ...heard, term: stated };
  return {
    ...heard,
    holding: { ...holding, claim: "held" },
    term: terms.afterFailedRenewal(stated, at, step.code),
  };
}

function billed(course: Course, { bill, at }: StepOf<"billed" | "paid" | "accepted">): Course {
  const { holding, cycle, term } = course;
  const heardOfUntil = later(course.heardOfUntil, bill.row.validUntil);
  if (terms.isRenewal(bill)) {
    // A bill long after the term that was let go shows that someone renewed it all the same.
    const { letGo } = holding;
    const isNextTerm =
      letGo !== null &&
      terms.isLongPast(later(letGo.expiresOn ?? addYears(pragueDay(letGo.at), 1), pragueDay(letGo.at)), at);
    const vouched = holdings.vouchedFor(isNextTerm ? { ...holding, letGo: null } : holding, at, cycle);
    return { ...course, heardOfUntil, holding: vouched, term: terms.afterBill(term, bill, false) };
  }
  if (holding.letGo === null && !hasLapsed(course, at))
    return { ...course, heardOfUntil, term: terms.afterBill(term, bill, holding.loss !== null) };
  // Someone wants a name back that was given up, so its story starts again.
  const fresh = terms.end(term, { at, by: "time", operation: "DOMAINREN" }, null);
  return {
    ...start(cycle),
    heardOfUntil,
    holding: { ...holdings.UNKNOWN_HOLDING, registrar: holding.registrar },
    term: { ...fresh, bills: [bill] },
  };
}

function imported(course: Course, expiresOn: string | null, at: number): Course {
  const { holding, cycle } = course;
  const { letGo } = holding;
  const isLapsed = hasLapsed(course, at);
  const known = isLapsed
    ? terms.end(course.term, { at, by: "time", operation: "DOMAINREN" }, null)
    : course.term;
  const isBelieved = expiresOn !== null && !isStaleImport(known, expiresOn, at);
  const isNextTerm =
    letGo &&
    isBelieved &&
    daysBetween(letGo.expiresOn ?? addYears(pragueDay(letGo.at), 1), expiresOn) >=
      (letGo.expiresOn ? SAME_YEAR_DAYS : 0);
  return {
    ...course,
    holding: { ...holding, claim: "held", importedAt: at, letGo: isNextTerm ? null : letGo },
    term: isBelieved
      ? afterStatement(known, { on: expiresOn, source: "user", at, isPaidThrough: false }, cycle)
      : known,
  };
}

/** Where neither mail nor a registry can show a paid registration or transfer done, the expiry that a user gives does. */
function confirmedByUser(course: Course, { note: { action, expiresOn }, at }: StepOf<"noted">): Course {
  const bill = course.term.bills.findLast((asked) => !terms.isRenewal(asked) && asked.paidAt !== null);
  // A list may hold a name that is still at another registrar.
  const isTelling = action === "set_expiry" || bill?.row.kind === "DOMAINREG";
  return bill &&
    expiresOn &&
    isTelling &&
    daysBetween(pragueDay(bill.billedAt), expiresOn) >= terms.A_YEAR_ON_DAYS
    ? succeeded(course, { at, by: "user", operation: bill.row.kind })
    : course;
}

function noted(course: Course, { note: { action, expiresOn }, at }: StepOf<"noted">): Course {
  const { holding, term, cycle } = course;
  if (action === "let_go")
    return {
      ...course,
      holding: {
        ...holding,
        letGo: { at, expiresOn: terms.dueOn(term) ?? term.bills.at(-1)?.row.validUntil ?? null },
      },
    };
  if (action === "import") return imported(course, expiresOn, at);
  if (action === "set_expiry" && expiresOn)
    return {
      ...course,
      holding: { ...holding, claim: "held", importedAt: holding.importedAt ?? at },
      term: afterStatement(term, { on: expiresOn, source: "user", at, isPaidThrough: true }, cycle),
    };
  if (action !== "keep") return course;
  const kept = holdings.afterKeep(holding, at);
  const isAnother = holding.loss?.cause === "registered_anew";
  if (isAnother || hasLapsed(course, at))
    return {
      ...course,
      holding: kept,
      term: terms.end(term, { at, by: "time", operation: "DOMAINREN" }, null),
    };
  // Taking back a let-go says nothing of what is paid for.
  const isPaid = term.addedYearOn !== null && holding.letGo === null;
  return {
    ...course,
    holding: kept,
    term: isPaid ? terms.end(term, { at, by: "user", operation: "DOMAINREN" }, term.expiry) : term,
  };
}

function stated(course: Course, statement: Statement & { source: "registry" | "registrar" }): Course {
  const { source, on, at } = statement;
  const known = course.dates[source];
  const date = { statement, since: known?.statement.on === on ? known.since : at };
  const other = course.dates[source === "registry" ? "registrar" : "registry"];
  const term = afterStatement(course.term, reconcile(date, other), course.cycle);
  const { holding } = course;
  // A let-go covers one term.
  const isRenewed =
    holding.letGo !== null &&
    holding.loss === null &&
    term.previous !== course.term.previous &&
    course.term.expiry?.source !== "estimate";
  return {
    ...course,
    term,
    dates: { ...course.dates, [source]: date },
    holding: isRenewed ? { ...holding, letGo: null } : holding,
  };
}

/** The registration or the transfer that the term has a bill for, if the answer shows it done. */
function shownDone(
  { term, holding, cycle, refusedAt }: Course,
  check: RegistryCheck,
  at: number,
): terms.Ending | null {
  const asked = term.bills.filter((bill) => !terms.isRenewal(bill) && bill.row.status !== "cancelled");
  const bill = asked.findLast(({ paidAt }) => paidAt !== null) ?? asked.at(-1);
  if (!bill || check.outcome !== "registered") return null;
  const registrar = holdings.registrarIn(check);
  const isHere = registrar !== null && holdings.isThisRegistrar(registrar);
  if (!isHere && (cycle.isHeldDirectly || bill.paidAt === null || refusedAt > bill.billedAt)) return null;
  const operation = bill.row.kind;
  if (operation === "DOMAINTRAN") {
    const hasMoved =
      registrar && holding.registrar
        ? !holdings.isSameRegistrar(registrar, holding.registrar)
        : isHere && holding.heldAt === null;
    return hasMoved ? { at, by: "registry", operation } : null;
  }
  const doneAt = check.registeredOn === null ? at : Date.parse(check.registeredOn);
  const isInTime = doneAt > bill.billedAt - 2 * DAY_MS && !isPastGrace(bill.row.validUntil, doneAt);
  return isInTime && (!isHere || refusedAt < doneAt) ? { at: doneAt, by: "registry", operation } : null;
}

/** A former name is ours again only if it is the same registration, at the same registrar or on the user's list. */
function revives({ holding }: Course, check: RegistryCheck): boolean {
  const registrar = holdings.registrarIn(check);
  const isAtHome =
    registrar !== null &&
    (holding.home ? holdings.isSameRegistrar(registrar, holding.home) : holdings.isThisRegistrar(registrar));
  return (
    check.outcome === "registered" &&
    !holdings.isSomeoneElses(holding, check) &&
    (isAtHome || holding.importedAt !== null)
  );
}

/** A name that is to be transferred brings its expiry along. One that is to be registered has none of ours. */
function notYetOurs(course: Course, check: RegistryCheck, at: number): Course {
  const { holding, term, cycle } = course;
  const on = term.bills.some(({ row }) => row.kind === "DOMAINREG") ? null : check.expiresOn;
  const known = term.bills.length > 0 && on ? { ...term, expiry: { on, source: "registry" as const } } : term;
  return {
    ...course,
    holding: { ...holding, registrar: holdings.registrarIn(check) },
    term:
      on && term.bills.length === 0
        ? afterStatement(term, { on, source: "registry", at, isPaidThrough: false }, cycle)
        : known,
  };
}

function answered(before: Course, { check, at }: StepOf<"answered">): Course {
  const done = shownDone(before, check, at);
  const course = done ? succeeded(before, done) : before;
  if (course.holding.claim === "asked") return notYetOurs(course, check, at);
  if (!done && hasLapsed(course, at) && !revives(course, check)) return course;
  const holding = holdings.afterAnswer(course.holding, check, at, course.cycle);
  if (holding === course.holding || holding.loss?.cause === "registered_anew") return { ...course, holding };
  const { expiresOn: on, outcome, statuses } = check;
  const seen = {
    ...course,
    holding,
    answers: course.answers.at(-1) === check ? course.answers : [...course.answers, check],
  };
  if (outcome !== "registered")
    return on && !seen.term.expiry
      ? { ...seen, term: { ...seen.term, expiry: { on, source: "registry" } } }
      : seen;
  if (on === null)
    return {
      ...seen,
      term: terms.outlive(seen.term, at),
      heardOfUntil: later(seen.heardOfUntil, pragueDay(at)),
    };
  return stated(seen, {
    on,
    source: "registry",
    at,
    isPaidThrough: false,
    isAutomatic: statuses.includes("auto renew period"),
  });
}

function listed(course: Course, { listing, at }: StepOf<"listed">): Course {
  const { holding, term, cycle } = course;
  const day = pragueDay(listing.firstSeenAt);
  if (!listing.isListed) {
    const isExplained = holding.loss !== null || holding.letGo !== null || (terms.dueOn(term) ?? day) < day;
    return {
      ...course,
      dates: { registry: course.dates.registry },
      holding: isExplained ? holding : { ...holding, loss: { cause: "unlisted", on: day } },
    };
  }
  const isNewHere = at === listing.firstSeenAt && !course.dates.registrar;
  const asked = term.bills.findLast((bill) => !terms.isRenewal(bill));
  const arrived =
    isNewHere && asked && (holding.claim === "asked" || holding.loss)
      ? succeeded(course, { at, by: "registry", operation: asked.row.kind })
      : course;
  const vouched = holdings.vouchedFor(arrived.holding, at, cycle);
  const here = {
    ...arrived,
    holding: vouched.loss?.cause === "unlisted" ? { ...vouched, loss: null } : vouched,
    heardOfUntil: later(course.heardOfUntil, pragueDay(at)),
  };
  return listing.expiresOn
    ? stated(here, { on: listing.expiresOn, source: "registrar", at, isPaidThrough: true })
    : here;
}

function advance(course: Course, step: Step): Course {
  switch (step.type) {
    case "succeeded":
      return succeeded(course, { at: step.at, by: "mail", operation: step.operation });
    case "pending":
    case "refused":
      return unfinished(course, step);
    case "billed":
      return billed(course, step);
    case "paid":
      return { ...course, holding: { ...course.holding, letGo: null } };
    case "accepted":
      return { ...course, term: terms.afterAcceptance(course.term, step.bill) };
    case "noted":
      return noted(confirmedByUser(course, step), step);
    case "answered":
      return answered(course, step);
    case "listed":
      return listed(course, step);
  }
}

function start(cycle: LifeCycle): Course {
  return {
    cycle,
    holding: holdings.UNKNOWN_HOLDING,
    term: terms.FIRST_TERM,
    answers: [],
    dates: {},
    heardOfUntil: null,
    refusedAt: 0,
  };
}

export function follow(steps: readonly Step[], cycle: LifeCycle): Course {
  return steps.reduce(advance, start(cycle));
}
