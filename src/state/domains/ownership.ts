/** Ownership: whose the name is, and whether its holder still wants it. */
import { DAY_MS, daysBetween, pragueDay } from "../../protocol/calendar.js";
import { type LifeCycle, REGISTRY_LAG_DAYS } from "./life-cycle.js";
import type { RegistryCheck, RiskEvidence } from "./types.js";

export interface Registrar {
  readonly id: string;
  readonly name: string;
}

export interface Ownership {
  /** This registrar's handles, and one more that counts as its for this name: we renewed it there, or kept it. */
  readonly handles: readonly string[];
  readonly adopted: string | null;
  /** `asked`: there are only requests for it, which have not succeeded. */
  readonly claim: "asked" | "held";
  /** The newest sign that the name was ours, from the registrar or from `keep`. */
  readonly heldAt: number | null;
  readonly importedAt: number | null;
  /** The date of our registration of it. */
  readonly registeredOn: string | null;
  /** The registrar that it should be at, and the one that the registry last named. */
  readonly home: Registrar | null;
  readonly registrar: Registrar | null;
  /** Why it is no longer ours. */
  readonly loss: RiskEvidence | null;
  /** The newest success, until an answer agrees with it. */
  readonly awaitsRegistrySince: number | null;
  /** Until when a transfer of ours explains a change of registrar. */
  readonly movingUntil: number;
  /** When it was let go, and the expiry of the term that this covers. */
  readonly letGo: { readonly at: number; readonly expiresOn: string | null } | null;
}

export const unknownOwnership = (handles: readonly string[]): Ownership => ({
  handles,
  adopted: null,
  claim: "asked",
  heldAt: null,
  importedAt: null,
  registeredOn: null,
  home: null,
  registrar: null,
  loss: null,
  awaitsRegistrySince: null,
  movingUntil: 0,
  letGo: null,
});

const GENERAL_REGISTRY: Registrar = { id: "REG-GENREG", name: "General Registry" };
export const DEFAULT_HANDLES: readonly string[] = [GENERAL_REGISTRY.id];
const LAG_MS = REGISTRY_LAG_DAYS * DAY_MS;
const TRANSFER_DAYS = { pending: 30, succeeded: 7 };

/** Some registries give only its name. */
export const isThisRegistrar = ({ handles }: Pick<Ownership, "handles">, { id, name }: Registrar): boolean =>
  handles.includes(id.toUpperCase()) ||
  (handles.includes(GENERAL_REGISTRY.id) && /REG-GENREG|general ?registry/i.test(`${id} ${name}`));

export const isSameRegistrar = (ownership: Ownership, a: Registrar, b: Registrar): boolean =>
  a.id === b.id || (isThisRegistrar(ownership, a) && isThisRegistrar(ownership, b));

const isOurs = (ownership: Ownership, registrar: Registrar): boolean =>
  registrar.id === ownership.adopted || isThisRegistrar(ownership, registrar);

function thisRegistrar({ handles: [id = GENERAL_REGISTRY.id] }: Ownership): Registrar {
  return id === GENERAL_REGISTRY.id ? GENERAL_REGISTRY : { id, name: id };
}

/** Where it resells, any name may stand at the registry, and only a change of it means something. */
const adopting = ({ registrar, adopted }: Ownership, cycle: LifeCycle): string | null =>
  cycle.isHeldDirectly ? (registrar?.id ?? adopted) : null;

export function registrarIn({ registrarId, registrar }: RegistryCheck): Registrar | null {
  return registrarId === null ? null : { id: registrarId, name: registrar ?? registrarId };
}

/** The registrar treats the name as its own: it bills its renewal, lists it, or has carried out a request. */
export function confirmedAsOurs(ownership: Ownership, at: number, cycle: LifeCycle): Ownership {
  const { home } = ownership;
  const isHomeHere = !cycle.isHeldDirectly || (home !== null && isOurs(ownership, home));
  return { ...ownership, claim: "held", heldAt: at, home: isHomeHere ? home : thisRegistrar(ownership) };
}

export function transferring(
  ownership: Ownership,
  status: keyof typeof TRANSFER_DAYS,
  at: number,
): Ownership {
  return { ...ownership, movingUntil: at + TRANSFER_DAYS[status] * DAY_MS };
}

export function afterSuccess(before: Ownership, operation: string, at: number, cycle: LifeCycle): Ownership {
  const fresh =
    operation === "DOMAINREG"
      ? { ...unknownOwnership(before.handles), importedAt: before.importedAt, registeredOn: pragueDay(at) }
      : before;
  const isRegained = fresh.loss !== null;
  const ownership = {
    ...confirmedAsOurs(isRegained ? { ...fresh, home: null, registeredOn: null } : fresh, at, cycle),
    // After an earlier success, such as a transfer, the registry's last answer may be out of date.
    adopted:
      operation === "DOMAINREN" && fresh.awaitsRegistrySince === null
        ? adopting(fresh, cycle)
        : operation === "DOMAINTRAN"
          ? null
          : fresh.adopted,
    loss: null,
    awaitsRegistrySince: at,
    letGo: /^DOMAIN(?:REG|REN|TRAN)$/.test(operation) ? null : before.letGo,
  };
  return operation === "DOMAINTRAN" ? transferring(ownership, "succeeded", at) : ownership;
}

/** The user says that the name is theirs as the registry now has it. A name that is gone stays so. */
export function afterKeep(ownership: Ownership, at: number, cycle: LifeCycle): Ownership {
  const { loss, registrar, home } = ownership;
  const isGone = loss?.cause === "deleting" || loss?.cause === "auction" || loss?.cause === "unregistered";
  return {
    ...ownership,
    claim: "held",
    heldAt: at,
    importedAt: ownership.importedAt ?? at,
    home: registrar ?? home,
    adopted: adopting(ownership, cycle),
    loss: isGone ? loss : null,
    letGo: null,
  };
}

/** A registration that is newer than all that shows the name to be ours. */
export function isSomeoneElses(
  { registeredOn: ours, heldAt, importedAt, loss }: Ownership,
  { registeredOn }: RegistryCheck,
): boolean {
  if (registeredOn === null) return false;
  if (loss?.cause === "registered_anew" && loss.on === registeredOn) return true;
  const knownAt =
    ours === null && heldAt === null ? importedAt : Math.max(heldAt ?? 0, Date.parse(ours ?? "") || 0);
  return knownAt !== null && daysBetween(pragueDay(knownAt), registeredOn) > REGISTRY_LAG_DAYS;
}

function lossIn(
  ownership: Ownership,
  check: RegistryCheck,
  at: number,
  cycle: LifeCycle,
): RiskEvidence | null {
  const { home, loss, movingUntil } = ownership;
  const registrar = registrarIn(check);
  const since = (cause: RiskEvidence["cause"]): string => (loss?.cause === cause ? loss.on : pragueDay(at));
  if (isSomeoneElses(ownership, check))
    return { cause: "registered_anew", on: check.registeredOn ?? pragueDay(at) };
  if (check.outcome !== "registered") return { cause: check.outcome, on: since(check.outcome) };
  const unlisted = loss?.cause === "unlisted" ? loss : null;
  if (!home || !registrar || isSameRegistrar(ownership, home, registrar)) return unlisted;
  const isOurTransfer = at <= movingUntil && !cycle.isHeldDirectly && !isThisRegistrar(ownership, home);
  const hasComeHere = isOurs(ownership, registrar);
  return isOurTransfer || hasComeHere
    ? unlisted
    : { cause: "moved", on: since("moved"), from: home.name, to: registrar.name };
}

export function afterAnswer(
  ownership: Ownership,
  check: RegistryCheck,
  at: number,
  cycle: LifeCycle,
): Ownership {
  const loss = lossIn(ownership, check, at, cycle);
  const registrar = registrarIn(check) ?? ownership.registrar;
  if (loss && loss.cause !== "unlisted")
    return ownership.awaitsRegistrySince !== null && at - ownership.awaitsRegistrySince < LAG_MS
      ? ownership
      : { ...ownership, loss, registrar };
  return {
    ...ownership,
    loss,
    registrar,
    adopted: registrar && registrar.id !== ownership.adopted ? null : ownership.adopted,
    home: registrar ?? ownership.home,
    registeredOn: check.registeredOn ?? ownership.registeredOn,
    awaitsRegistrySince: null,
  };
}

/** Whether paying this registrar could not renew the name. */
export function isElsewhere(ownership: Ownership, cycle: LifeCycle): boolean {
  const { loss, registrar, awaitsRegistrySince } = ownership;
  return (
    loss !== null ||
    (cycle.isHeldDirectly &&
      registrar !== null &&
      awaitsRegistrySince === null &&
      !isOurs(ownership, registrar))
  );
}
