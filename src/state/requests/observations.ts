import { addDays, DAY_MS, daysBetween, pragueDay, startOfPragueDay } from "../../protocol/calendar.js";
import { lifeCycleOf, REGISTRY_LAG_DAYS } from "../domains/life-cycle.js";
import { isThisRegistrar, registrarIn } from "../domains/ownership.js";
import { A_YEAR_ON_DAYS } from "../domains/term.js";
import type { Listing, RegistryCheck } from "../domains/types.js";
import type { TrackedRequest } from "../rows.js";

/** A request that was placed through the registrar's API may bring no report. Its effect can still be seen from outside. */

export interface Observation {
  readonly operation: string;
  readonly by: "registrar" | "registry";
  /** It was done after the one, and first seen at the other. */
  readonly notBefore: number;
  readonly at: number;
  /** A request that was sent after this is not the one. */
  readonly notAfter: number;
}

const SEEN_FROM_OUTSIDE: readonly string[] = ["DOMAINREG", "DOMAINTRAN", "DOMAINREN"];

const hasMovedOn = (before: string | null, after: string | null): boolean =>
  before !== null && after !== null && daysBetween(before, after) >= A_YEAR_ON_DAYS;

function inList(listings: readonly Listing[]): Observation[] {
  return listings.flatMap(({ isListed, expiresOn, firstSeenAt: at }, index) => {
    const before = listings[index - 1];
    const seen = { by: "registrar", notBefore: before?.lastSeenAt ?? 0, at, notAfter: at } as const;
    if (!isListed) return [];
    if (before?.isListed)
      return hasMovedOn(before.expiresOn, expiresOn) ? { ...seen, operation: "DOMAINREN" } : [];
    // A name that was registered lately has about a year to run.
    const isNew = expiresOn === null || hasMovedOn(pragueDay(at), expiresOn);
    return (isNew ? ["DOMAINREG", "DOMAINTRAN"] : ["DOMAINTRAN"]).map((operation) => ({
      ...seen,
      operation,
    }));
  });
}

function atRegistry(checks: readonly RegistryCheck[], handles: readonly string[]): Observation[] {
  const isOurs = (check: RegistryCheck | undefined): boolean => {
    const registrar = check?.outcome === "registered" ? registrarIn(check) : null;
    return registrar !== null && isThisRegistrar({ handles }, registrar);
  };
  return checks.flatMap((check, index) => {
    const { registeredOn, firstSeenAt: at } = check;
    const before = checks[index - 1];
    const seen = { by: "registry", notBefore: before?.lastSeenAt ?? 0, at, notAfter: at } as const;
    if (!isOurs(check)) return [];
    if (before?.outcome === "registered" && before.registeredOn === registeredOn) {
      if (!isOurs(before)) return { ...seen, operation: "DOMAINTRAN" };
      return hasMovedOn(before.expiresOn, check.expiresOn) ? { ...seen, operation: "DOMAINREN" } : [];
    }
    if (registeredOn === null) return [];
    const [notBefore, notAfter] = [
      startOfPragueDay(registeredOn),
      Math.min(at, startOfPragueDay(addDays(registeredOn, 1))),
    ];
    return { ...seen, operation: "DOMAINREG", notBefore, notAfter };
  });
}

/** Oldest first, and each once although both may show it. Only a registry that names this registrar is believed. */
export function observationsOf(
  domain: string,
  listings: readonly Listing[],
  checks: readonly RegistryCheck[],
  handles: readonly string[],
): Observation[] {
  const all = [
    ...inList(listings),
    ...(lifeCycleOf(domain).isHeldDirectly ? atRegistry(checks, handles) : []),
  ].sort((a, b) => a.at - b.at);
  const isSame = (first: Observation, later: Observation): boolean =>
    first.by !== later.by &&
    first.operation === later.operation &&
    later.notBefore <= first.at + REGISTRY_LAG_DAYS * DAY_MS;
  return all.filter((observation, index) => !all.slice(0, index).some((first) => isSame(first, observation)));
}

/** Its registry can show how it ended, or has. So its name is watched, even if nothing else names it. */
export const needsRegistry = ({ operation, object, endedAt, settledBy }: TrackedRequest): boolean =>
  SEEN_FROM_OUTSIDE.includes(operation) &&
  lifeCycleOf(object).isHeldDirectly &&
  (endedAt === null || settledBy === "registry");
