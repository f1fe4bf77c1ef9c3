/** Follows a domain through its steps: when it expires by the newest evidence, and whether it is still the user's. */
import { addDays, addYears, DAY_MS, pragueDay } from "../../protocol/calendar.js";
import type { Step } from "./steps.js";
import type { ExpirySource, Look, Note } from "./types.js";

/** No registry keeps a name for this long after its expiry. */
export const FORMER_AFTER_DAYS = 120;
/** A registry's answers may come from a cache that has not yet heard of a renewal. */
export const REGISTRY_LAG_MS = 2 * DAY_MS;
/** Renewals are made within this many days of the expiry, on either side. */
const RENEWAL_SEASON_DAYS = 60;

export interface Expiry {
  readonly on: string;
  readonly source: ExpirySource;
  /** A renewal's anniversary: the domain expires then or later. */
  readonly isEarliest?: boolean;
}

export interface Trace {
  readonly expiry: Expiry | null;
  /** Stands in for an unknown expiry in deciding when the domain is given up as former. */
  readonly lastHeardOf: string | null;
  /** The newest sign that the domain was held. */
  readonly heldAt: number;
  readonly isClaimed: boolean;
  /** The newest registration or renewal of ours, and the expiry before it. */
  readonly renewal: { readonly at: number; readonly from: string | undefined } | null;
  /** The registry has added a year that no mail explains. */
  readonly extension: { readonly at: number; readonly from: string; readonly isAutomatic: boolean } | null;
  /** The looks that are about the user's registration, and the date of that registration. */
  readonly looks: readonly Look[];
  readonly registeredOn: string | null;
  /** The newest look, if it shows someone else's registration of the name. */
  readonly takenBy: Look | null;
}

const BLANK: Trace = {
  expiry: null,
  lastHeardOf: null,
  heldAt: -Infinity,
  isClaimed: false,
  renewal: null,
  extension: null,
  looks: [],
  registeredOn: null,
  takenBy: null,
};

export const isOurRegistrar = ({ registrarId, registrar }: Look): boolean =>
  /REG-GENREG|general ?registry/i.test(`${registrarId} ${registrar}`);

export const lapsesAfter = ({ expiry, lastHeardOf }: Trace): string | null => expiry?.on ?? lastHeardOf;

function hasLapsed(trace: Trace, at: number): boolean {
  const day = lapsesAfter(trace);
  return day !== null && Date.parse(day) + (FORMER_AFTER_DAYS + 1) * DAY_MS <= at;
}

/** A domain that is alive long after its expiry was renewed, or registered, for more years than we saw. */
function stillHeld(trace: Trace, at: number): Trace {
  let held: Trace = { ...trace, heldAt: at };
  while (held.expiry && hasLapsed(held, at))
    held = { ...held, expiry: { ...held.expiry, on: addYears(held.expiry.on, 1), source: "estimate" } };
  return held;
}

function afterRenewal(before: Trace, at: number): Trace {
  const trace = stillHeld(before, at);
  const { expiry, extension } = trace;
  const renewed = { ...trace, renewal: { at, from: expiry?.on }, extension: null, takenBy: null };
  // The registry was quicker than the mail, or had added the year by itself.
  if (extension && at - extension.at < RENEWAL_SEASON_DAYS * DAY_MS)
    return { ...renewed, renewal: { at, from: extension.from } };
  const anniversary = addYears(pragueDay(at), 1);
  const next = expiry && addYears(expiry.on, 1);
  if (next && !expiry.isEarliest) return { ...renewed, expiry: { on: next, source: "estimate" } };
  return {
    ...renewed,
    expiry: { on: next && next > anniversary ? next : anniversary, source: "estimate", isEarliest: true },
  };
}

function afterNote(trace: Trace, { action, expiresOn, at }: Note): Trace {
  if (action === "let_go") return trace;
  const known = hasLapsed(trace, at) ? { ...trace, expiry: null, lastHeardOf: null } : trace;
  const accepted = action === "import" ? known : { ...known, extension: null, registeredOn: null };
  return {
    ...accepted,
    heldAt: at,
    isClaimed: true,
    expiry: expiresOn ? { on: expiresOn, source: "user" } : accepted.expiry,
  };
}

function isAnotherRegistration({ registeredOn, heldAt }: Trace, look: Look): boolean {
  const latest = registeredOn ? Date.parse(registeredOn) + 2 * DAY_MS : heldAt + RENEWAL_SEASON_DAYS * DAY_MS;
  return look.registeredOn !== null && latest > -Infinity && Date.parse(look.registeredOn) > latest;
}

/** A former name is the user's again only if it is known to be the same registration, at the same registrar. */
function revives(trace: Trace, look: Look): boolean {
  const registrarId = trace.looks.findLast((earlier) => earlier.registrarId)?.registrarId;
  const isSameRegistrar = registrarId
    ? registrarId === look.registrarId
    : trace.isClaimed || isOurRegistrar(look);
  return (
    look.outcome === "registered" && look.registeredOn !== null && trace.heldAt > -Infinity && isSameRegistrar
  );
}

function lagsBehind({ renewal }: Trace, expiresOn: string, at: number): boolean {
  if (!renewal || at - renewal.at >= REGISTRY_LAG_MS) return false;
  return expiresOn === renewal.from || expiresOn <= addDays(pragueDay(renewal.at), RENEWAL_SEASON_DAYS);
}

/** Generic TLDs' registries add a year on the day of expiry, paid or not. */
function extensionIn(
  { expiry, extension, renewal }: Trace,
  look: Look,
  expiresOn: string,
  at: number,
): Trace["extension"] {
  const from = addYears(expiresOn, -1);
  const isPaid = renewal !== null && renewal.at > Date.parse(from) - 2 * RENEWAL_SEASON_DAYS * DAY_MS;
  if (expiresOn === expiry?.on || isPaid) return extension;
  if (look.statuses.includes("auto renew period")) return { at, from, isAutomatic: true };
  if (!expiry || expiresOn < addDays(expiry.on, 360)) return extension;
  return {
    at,
    from: expiry.on,
    isAutomatic: expiry.source === "registry" && from === expiry.on && pragueDay(at) >= addDays(from, -1),
  };
}

function afterLook(trace: Trace, look: Look, at: number): Trace {
  if (isAnotherRegistration(trace, look)) return { ...trace, takenBy: look };
  if (hasLapsed(trace, at) && !revives(trace, look)) return trace;
  const seen = {
    ...trace,
    takenBy: null,
    looks: trace.looks.at(-1) === look ? trace.looks : [...trace.looks, look],
  };
  const { expiresOn, outcome } = look;
  if (outcome !== "registered")
    return expiresOn && !trace.expiry ? { ...seen, expiry: { on: expiresOn, source: "registry" } } : seen;
  const held = { ...seen, heldAt: at, registeredOn: look.registeredOn ?? trace.registeredOn };
  if (expiresOn === null) return { ...stillHeld(held, at), lastHeardOf: pragueDay(at) };
  if (lagsBehind(trace, expiresOn, at)) return held;
  return {
    ...held,
    expiry: { on: expiresOn, source: "registry" },
    extension: extensionIn(trace, look, expiresOn, at),
  };
}

function advance(trace: Trace, step: Step): Trace {
  const { at } = step;
  const heardOf = (day: string): string =>
    trace.lastHeardOf && trace.lastHeardOf > day ? trace.lastHeardOf : day;
  switch (step.type) {
    case "registered":
      return {
        ...BLANK,
        isClaimed: trace.isClaimed,
        heldAt: at,
        renewal: { at, from: undefined },
        expiry: { on: addYears(pragueDay(at), 1), source: "estimate" },
      };
    case "renewed":
      return afterRenewal(trace, at);
    case "changed":
      return { ...stillHeld(trace, at), lastHeardOf: heardOf(addYears(pragueDay(at), 1)) };
    case "refused":
      return trace.isClaimed ? trace : { ...trace, lastHeardOf: heardOf(pragueDay(at)) };
    case "billed":
      return step.isRenewal
        ? { ...stillHeld(trace, at), lastHeardOf: step.validUntil }
        : trace.isClaimed
          ? trace
          : { ...trace, lastHeardOf: heardOf(step.validUntil) };
    case "stated":
      return { ...trace, heldAt: at, expiry: { on: step.expiresOn, source: "mail" } };
    case "noted":
      return afterNote(trace, step.note);
    case "looked":
      return afterLook(trace, step.look, at);
  }
}

export function follow(steps: readonly Step[]): Trace {
  return steps.reduce(advance, BLANK);
}
