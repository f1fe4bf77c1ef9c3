import { DAY_MS } from "../../protocol/calendar.js";
import { Clock } from "./clock.js";
import { FORMER_AFTER_DAYS, follow, lapsesAfter, REGISTRY_LAG_MS, type Trace } from "./expiry.js";
import { findRisk } from "./risks.js";
import { stepsOf } from "./steps.js";
import type { Domain, History, Risk, Standing, Thresholds } from "./types.js";

export interface DomainState {
  readonly row: Omit<Domain, "evidence" | "advice" | "checkError">;
  /** When time alone may next change the row. */
  readonly reviewAt: number | null;
  /** When to ask the registry next. Null for never. */
  readonly lookDueAt: number | null;
}

const HOUR_MS = 3_600_000;
const ORDERS = ["DOMAINREG", "DOMAINTRAN"];
const DOES_NOT_EXIST = 2303;

function isOnlyOrdered({ payments, processes }: History, { isClaimed }: Trace): boolean {
  const showsHolding = processes.some(
    ({ row }) => row.status === "succeeded" || row.operation === "DOMAINREN",
  );
  if (isClaimed || showsHolding || payments.some(({ row }) => row.kind === "DOMAINREN")) return false;
  return (
    payments.length > 0 ||
    processes.some(({ row }) => ORDERS.includes(row.operation) || row.code === DOES_NOT_EXIST)
  );
}

function standingOf(history: History, trace: Trace, clock: Clock): Standing {
  const wish = history.notes.findLast(({ action }) => action === "let_go" || action === "keep");
  if (wish?.action === "let_go" && wish.at > (trace.renewal?.at ?? -Infinity)) return "let_go";
  if (isOnlyOrdered(history, trace)) return "requested";
  const lastDay = lapsesAfter(trace);
  return lastDay !== null && clock.hasReached(lastDay, FORMER_AFTER_DAYS + 1) ? "former" : "active";
}

/** Oftener near the expiry, and soon after each request that the registry has carried out. */
function nextLook(
  { looks, processes, notes }: History,
  trace: Trace,
  standing: Standing,
  risk: Risk | null,
): number | null {
  const lookedAt = looks.at(-1)?.lastSeenAt ?? 0;
  // A former name is asked about once, since it may have been registered for several years.
  if (standing === "former")
    return lookedAt < Date.parse(lapsesAfter(trace) ?? "") + FORMER_AFTER_DAYS * DAY_MS ? 0 : null;
  if (standing !== "active") return null;
  const newsAt = Math.max(
    ...processes.map(({ succeededAt }) => succeededAt ?? 0),
    ...notes.map(({ action, at }) => (action === "keep" ? at : 0)),
  );
  if (lookedAt === 0) return 0;
  if (newsAt > lookedAt) return Math.min(newsAt, lookedAt + HOUR_MS);
  const { expiry, renewal } = trace;
  const awaitsRenewal = renewal && lookedAt < renewal.at + REGISTRY_LAG_MS && expiry?.source === "estimate";
  const daysLeft = expiry ? (Date.parse(expiry.on) - lookedAt) / DAY_MS : Infinity;
  const hours = awaitsRenewal ? 1 : Math.abs(daysLeft) <= 3 ? 6 : risk || daysLeft <= 35 ? 24 : 7 * 24;
  return lookedAt + hours * HOUR_MS;
}

/** A domain's row, from its history and the time alone. */
export function deriveDomain(history: History, thresholds: Thresholds, now: number): DomainState {
  const clock = new Clock(now);
  const trace = follow(stepsOf(history));
  const standing = standingOf(history, trace, clock);
  const {
    risk = null,
    grounds = null,
    actBy = null,
  } = (standing === "active" && findRisk({ ...history, ...thresholds, trace, clock })) || {};
  const lookedAt = history.looks.at(-1)?.lastSeenAt;
  return {
    row: {
      domain: history.domain,
      standing,
      risk,
      expiresOn: trace.expiry?.on ?? null,
      expirySource: trace.expiry?.source ?? null,
      registrar: trace.looks.findLast(({ registrar }) => registrar !== null)?.registrar ?? null,
      checkedAt: lookedAt === undefined ? null : new Date(lookedAt).toISOString(),
      actBy,
      grounds,
    },
    reviewAt: clock.nextChange,
    lookDueAt: nextLook(history, trace, standing, risk),
  };
}
