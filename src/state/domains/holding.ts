/** The holding: whose the name is, and whether its holder still wants it. */
import { DAY_MS, daysBetween, pragueDay } from "../../protocol/calendar.js";
import { type LifeCycle, REGISTRY_LAG_DAYS } from "./life-cycle.js";
import type { Grounds, RegistryCheck } from "./types.js";

export interface Registrar {
  readonly id: string;
  readonly name: string;
}

export interface Holding {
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
  readonly loss: Grounds | null;
  /** The newest success, until an answer agrees with it. */
  readonly awaitsRegistrySince: number | null;
  /** Until when a transfer of ours explains a change of registrar. */
  readonly movingUntil: number;
  /** When it was let go, and the expiry of the term that this covers. */
  readonly letGo: { readonly at: number; readonly expiresOn: string | null } | null;
}

export const unknownHolding = (handles: readonly string[]): Holding => ({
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
export const isThisRegistrar = ({ handles }: Pick<Holding, "handles">, { id, name }: Registrar): boolean =>
  handles.includes(id.toUpperCase()) ||
  (handles.includes(GENERAL_REGISTRY.id) && /REG-GENREG|general ?registry/i.test(`${id} ${name}`));

export const isSameRegistrar = (holding: Holding, a: Registrar, b: Registrar): boolean =>
  a.id === b.id || (isThisRegistrar(holding, a) && isThisRegistrar(holding, b));

const isOurs = (holding: Holding, registrar: Registrar): boolean =>
  registrar.id === holding.adopted || isThisRegistrar(holding, registrar);

function thisRegistrar({ handles: [id = GENERAL_REGISTRY.id] }: Holding): Registrar {
  return id === GENERAL_REGISTRY.id ? GENERAL_REGISTRY : { id, name: id };
}

/** Where it resells, any name may stand at the registry, and only a change of it means something. */
const adopting = ({ registrar, adopted }: Holding, cycle: LifeCycle): string | null =>
  cycle.isHeldDirectly ? (registrar?.id ?? adopted) : null;

export function registrarIn({ registrarId, registrar }: RegistryCheck): Registrar | null {
  return registrarId === null ? null : { id: registrarId, name: registrar ?? registrarId };
}

/** The registrar treats the name as its own: it bills its renewal, lists it, or has carried out a request. */
export function vouchedFor(holding: Holding, at: number, cycle: LifeCycle): Holding {
  const { home } = holding;
  const isHomeHere = !cycle.isHeldDirectly || (home !== null && isOurs(holding, home));
  return { ...holding, claim: "held", heldAt: at, home: isHomeHere ? home : thisRegistrar(holding) };
}

export function transferring(holding: Holding, status: keyof typeof TRANSFER_DAYS, at: number): Holding {
  return { ...holding, movingUntil: at + TRANSFER_DAYS[status] * DAY_MS };
}

export function afterSuccess(before: Holding, operation: string, at: number, cycle: LifeCycle): Holding {
  const fresh =
    operation === "DOMAINREG"
      ? { ...unknownHolding(before.handles), importedAt: before.importedAt, registeredOn: pragueDay(at) }
      : before;
  const isRegained = fresh.loss !== null;
  const holding = {
    ...vouchedFor(isRegained ? { ...fresh, home: null, registeredOn: null } : fresh, at, cycle),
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
  return operation === "DOMAINTRAN" ? transferring(holding, "succeeded", at) : holding;
}

/** The user says that the name is theirs as the registry now has it. A name that is gone stays so. */
export function afterKeep(holding: Holding, at: number, cycle: LifeCycle): Holding {
  const { loss, registrar, home } = holding;
  const isGone = loss?.cause === "deleting" || loss?.cause === "auction" || loss?.cause === "unregistered";
  return {
    ...holding,
    claim: "held",
    heldAt: at,
    importedAt: holding.importedAt ?? at,
    home: registrar ?? home,
    adopted: adopting(holding, cycle),
    loss: isGone ? loss : null,
    letGo: null,
  };
}

/** A registration that is newer than all that shows the name to be ours. */
export function isSomeoneElses(
  { registeredOn: ours, heldAt, importedAt, loss }: Holding,
  { registeredOn }: RegistryCheck,
): boolean {
  if (registeredOn === null) return false;
  if (loss?.cause === "registered_anew" && loss.on === registeredOn) return true;
  const knownAt =
    ours === null && heldAt === null ? importedAt : Math.max(heldAt ?? 0, Date.parse(ours ?? "") || 0);
  return knownAt !== null && daysBetween(pragueDay(knownAt), registeredOn) > REGISTRY_LAG_DAYS;
}

function lossIn(holding: Holding, check: RegistryCheck, at: number, cycle: LifeCycle): Grounds | null {
  const { home, loss, movingUntil } = holding;
  const registrar = registrarIn(check);
  const since = (cause: Grounds["cause"]): string => (loss?.cause === cause ? loss.on : pragueDay(at));
  if (isSomeoneElses(holding, check))
    return { cause: "registered_anew", on: check.registeredOn ?? pragueDay(at) };
  if (check.outcome !== "registered") return { cause: check.outcome, on: since(check.outcome) };
  const unlisted = loss?.cause === "unlisted" ? loss : null;
  if (!home || !registrar || isSameRegistrar(holding, home, registrar)) return unlisted;
  const isOurTransfer = at <= movingUntil && !cycle.isHeldDirectly && !isThisRegistrar(holding, home);
  const hasComeHere = isOurs(holding, registrar);
  return isOurTransfer || hasComeHere
    ? unlisted
    : { cause: "moved", on: since("moved"), from: home.name, to: registrar.name };
}

export function afterAnswer(holding: Holding, check: RegistryCheck, at: number, cycle: LifeCycle): Holding {
  const loss = lossIn(holding, check, at, cycle);
  const registrar = registrarIn(check) ?? holding.registrar;
  if (loss && loss.cause !== "unlisted")
    return holding.awaitsRegistrySince !== null && at - holding.awaitsRegistrySince < LAG_MS
      ? holding
      : { ...holding, loss, registrar };
  return {
    ...holding,
    loss,
    registrar,
    adopted: registrar && registrar.id !== holding.adopted ? null : holding.adopted,
    home: registrar ?? holding.home,
    registeredOn: check.registeredOn ?? holding.registeredOn,
    awaitsRegistrySince: null,
  };
}

/** Whether paying this registrar could not renew the name. */
export function isElsewhere(holding: Holding, cycle: LifeCycle): boolean {
  const { loss, registrar, awaitsRegistrySince } = holding;
  return (
    loss !== null ||
    (cycle.isHeldDirectly &&
      registrar !== null &&
      awaitsRegistrySince === null &&
      !isOurs(holding, registrar))
  );
}
