/** When to ask the registry about a domain next. */

import { DAY_MS } from "../../protocol/calendar.js";
import { needsRegistry } from "../requests/observations.js";
import { OBSERVATION_WINDOW_MS } from "../requests/tracked.js";
import { FORMER_AFTER_DAYS, REGISTRY_LAG_DAYS } from "./life-cycle.js";
import { lastDayOf } from "./replay-history.js";
import { type DomainCase, isOnItsWay } from "./risks.js";
import { dueOn } from "./term.js";
import type { Standing } from "./types.js";

const HOUR_MS = 3_600_000;

/** Oftener near the expiry, and soon after each request that was carried out, paid or tracked. Zero is now, and null never. */
export function nextCheckAt(subject: DomainCase, standing: Standing, isAtRisk: boolean): number | null {
  const { history, term, request, renewal } = subject;
  const checkedAt = history.checks.at(-1)?.lastSeenAt ?? 0;
  // A former name is asked about once, since it may have been registered for several years.
  if (standing === "former")
    return checkedAt < Date.parse(lastDayOf(subject) ?? "") + FORMER_AFTER_DAYS * DAY_MS ? 0 : null;
  const paidAt = request?.paid?.paidAt ?? null;
  const sentAt = history.tracked.reduce(
    (last, each) =>
      each.endedAt === null && needsRegistry(each)
        ? Math.max(last, Date.parse(each.retriedAt ?? each.sentAt))
        : last,
    -Infinity,
  );
  const isAwaited =
    checkedAt < sentAt + OBSERVATION_WINDOW_MS ||
    (paidAt !== null && checkedAt < paidAt + FORMER_AFTER_DAYS * DAY_MS) ||
    (standing === "requested" && isOnItsWay(subject));
  if (standing === "let_go" || (standing === "requested" && !isAwaited)) return null;
  if (checkedAt === 0) return 0;
  if (checkedAt < sentAt + DAY_MS) return checkedAt + HOUR_MS;
  let newsAt = 0;
  for (const { succeededAt } of history.processes) newsAt = Math.max(newsAt, succeededAt ?? 0);
  for (const { action, at } of history.notes)
    if (action === "keep" || action === "set_expiry") newsAt = Math.max(newsAt, at);
  if (newsAt > checkedAt) return Math.min(newsAt, checkedAt + HOUR_MS);
  const awaitsRenewal =
    term.promise && term.previous && checkedAt < term.previous.ending.at + REGISTRY_LAG_DAYS * DAY_MS;
  const daysLeft = (Date.parse(dueOn(term) ?? "") - checkedAt) / DAY_MS;
  const isDaily = isAtRisk || isAwaited || (renewal ?? subject.proposal) !== undefined || daysLeft <= 35;
  return checkedAt + (awaitsRenewal ? 1 : Math.abs(daysLeft) <= 3 ? 6 : isDaily ? 24 : 7 * 24) * HOUR_MS;
}
