/** Why an active domain is in danger. Each rule gives its grounds and the day to act by, or nothing. */
import { addDays, DAY_MS, pragueDay } from "../../protocol/calendar.js";
import type { PaymentState } from "../payments.js";
import type { Clock } from "./clock.js";
import { FORMER_AFTER_DAYS, isOurRegistrar, REGISTRY_LAG_MS, type Trace } from "./expiry.js";
import { type Grounds, type History, type Look, RISKS, type Risk, type Thresholds } from "./types.js";

export interface Case extends History, Thresholds {
  readonly trace: Trace;
  readonly clock: Clock;
}

interface Finding {
  readonly grounds: Grounds;
  readonly actBy: string;
}

/** Renewed on the last possible day, a domain still runs for this long. */
const A_YEAR_ON_DAYS = 300;
/** How long a registrar can take back the year that a generic TLD's registry has added. */
const AUTO_RENEW_DAYS = 45;

const isCzech = ({ domain }: Case): boolean => domain.endsWith(".cz");
const atOnce = (grounds: Grounds): Finding => ({ grounds, actBy: grounds.on });
const byExpiry = ({ trace }: Case, grounds: Grounds): Finding => ({
  grounds,
  actBy: trace.expiry?.on ?? grounds.on,
});

/** Whether the domain got past a bill or a failure from `at`, whose last day was `until`, by whatever way. */
function isOvercome(subject: Case, at: number, until: string): boolean {
  const { renewal, heldAt, expiry, extension } = subject.trace;
  if ((renewal && renewal.at >= at) || heldAt > Date.parse(until) + FORMER_AFTER_DAYS * DAY_MS) return true;
  const aYearOn = addDays(pragueDay(at), A_YEAR_ON_DAYS);
  if (
    subject.notes.some(
      (note) =>
        note.action === "set_expiry" && note.at > at && note.expiresOn === expiry?.on && expiry.on >= aYearOn,
    )
  )
    return true;
  // Elsewhere the registry may add a year by itself, which proves no payment.
  if (!isCzech(subject) || expiry?.source !== "registry") return false;

  return expiry.on >= aYearOn || (extension !== null && extension.at >= at);
}

function standingRenewalBills(subject: Case): PaymentState[] {
  return subject.payments.filter(
    ({ row }) =>
      row.kind === "DOMAINREN" && !isOvercome(subject, Date.parse(row.requestedAt), row.validUntil),
  );
}

function gone({ trace: { looks, takenBy, renewal } }: Case): Finding | undefined {
  if (takenBy)
    return atOnce({ cause: "registered_anew", on: takenBy.registeredOn ?? pragueDay(takenBy.firstSeenAt) });
  const look = looks.at(-1);
  if (!look || look.outcome === "registered") return undefined;
  return renewal && look.lastSeenAt < renewal.at + DAY_MS
    ? undefined
    : atOnce({ cause: look.outcome, on: pragueDay(look.firstSeenAt) });
}

function moved({ trace, processes, notes }: Case): Finding | undefined {
  const isOurTransfer = (from: Look, to: Look): boolean =>
    !isOurRegistrar(from) &&
    processes.some(
      ({ row, startedAt }) =>
        row.operation === "DOMAINTRAN" &&
        row.status !== "failed" &&
        startedAt <= to.lastSeenAt + REGISTRY_LAG_MS &&
        (row.status === "pending" ||
          isOurRegistrar(to) ||
          Date.parse(row.updatedAt) >= from.lastSeenAt - REGISTRY_LAG_MS),
    );
  const [first, ...later] = trace.looks.filter(({ registrarId }) => registrarId !== null);
  if (!first) return undefined;
  let [home, previous] = [first, first];
  let movedAt: number | null = null;
  for (const look of later) {
    if (look.registrarId !== previous.registrarId) movedAt = look.firstSeenAt;
    const isKept = notes.some(({ action, at }) => action === "keep" && at >= (movedAt ?? Infinity));
    if (look.registrarId === home.registrarId || isKept || isOurTransfer(home, look))
      [home, movedAt] = [look, null];
    previous = look;
  }
  if (movedAt === null) return undefined;
  return atOnce({
    cause: "moved",
    on: pragueDay(movedAt),
    from: home.registrar ?? "",
    to: previous.registrar ?? "",
  });
}

function expired(subject: Case): Finding | undefined {
  const { expiry } = subject.trace;
  if (!expiry || expiry.source === "estimate" || !subject.clock.hasReached(expiry.on, 1)) return undefined;
  // A .cz domain leaves the zone after 30 days, and can be renewed for 60.
  const days = isCzech(subject) && subject.clock.hasReached(expiry.on, 31) ? 60 : 30;
  return { grounds: { cause: "expired", on: expiry.on }, actBy: addDays(expiry.on, days) };
}

function renewalFailed(subject: Case): Finding | undefined {
  const renewals = subject.processes.filter(({ row }) => row.operation === "DOMAINREN");
  const newest = renewals
    .toSorted((a, b) => Date.parse(a.row.updatedAt) - Date.parse(b.row.updatedAt))
    .at(-1)?.row;
  if (newest?.status !== "failed") return undefined;
  const at = Date.parse(newest.updatedAt);
  return isOvercome(subject, at, pragueDay(at))
    ? undefined
    : byExpiry(subject, { cause: "renewal_failed", on: pragueDay(at), code: newest.code });
}

function paidNotFulfilled(subject: Case): Finding | undefined {
  const isStalled = ({ paidAt }: PaymentState): boolean =>
    paidAt !== null && subject.clock.hasPassed(paidAt + subject.stalledDays * DAY_MS);
  const bill = standingRenewalBills(subject).findLast(isStalled);
  if (!bill) return undefined;
  const { id: paymentId, variableSymbol } = bill.row;
  return byExpiry(subject, { cause: "paid", on: pragueDay(bill.paidAt ?? 0), paymentId, variableSymbol });
}

function unpaid(subject: Case): Finding | undefined {
  const bill = standingRenewalBills(subject).at(-1)?.row;
  if (bill?.status !== "open") return undefined;
  const { id: paymentId, variableSymbol, validUntil: on } = bill;
  if (subject.clock.hasReached(on, 1))
    return byExpiry(subject, { cause: "bill_expired", on, paymentId, variableSymbol });
  if (!subject.clock.hasReached(on, -Math.floor(subject.dueSoonDays))) return undefined;
  return { grounds: { cause: "bill_due", on, paymentId, variableSymbol }, actBy: on };
}

function noBill(subject: Case): Finding | undefined {
  const {
    trace: { expiry, extension },
    clock,
  } = subject;
  if (
    !expiry ||
    standingRenewalBills(subject).some(({ row }) => row.status === "open" || row.status === "paid")
  )
    return undefined;
  if (extension?.isAutomatic && !isCzech(subject) && !clock.hasReached(extension.from, AUTO_RENEW_DAYS + 1))
    return { grounds: { cause: "auto_renewed", on: extension.from }, actBy: addDays(extension.from, 30) };
  if (!clock.hasReached(expiry.on, expiry.isEarliest ? 0 : -Math.floor(subject.expiryWarnDays)))
    return undefined;
  return byExpiry(subject, {
    cause: expiry.source === "estimate" ? "may_expire" : "expiring",
    on: expiry.on,
  });
}

const RULES: Readonly<Record<Risk, (subject: Case) => Finding | undefined>> = {
  gone,
  moved,
  expired,
  renewal_failed: renewalFailed,
  paid_not_fulfilled: paidNotFulfilled,
  unpaid,
  no_bill: noBill,
};

export function findRisk(subject: Case): (Finding & { readonly risk: Risk }) | undefined {
  for (const risk of RISKS) {
    const finding = RULES[risk](subject);
    if (finding) return { risk, ...finding };
  }
  return undefined;
}
