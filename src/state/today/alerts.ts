/**
 * Which items raise an alert. One is due for whatever is open now and has not been alerted, or has got worse since. Going by
 * what is open rather than by what happened means that old mail, an upgrade and `reprocess` raise no alerts about the past.
 */

import { DAY_MS, pragueDay } from "../../protocol/calendar.js";
import { type BlindSpot, type ItemSummary, RECENT_DAYS, type TodayItemKind } from "./items.js";
import { type ItemFacts, summaryOf } from "./ranking.js";

const MINUTE_MS = 60_000;

/** The end of an outage is news too. */
export const OUTAGE_KINDS = ["mailbox", "bank"] as const;

export const ALERT_KINDS: readonly TodayItemKind[] = [
  ...OUTAGE_KINDS,
  "domain",
  "channel",
  "held_mail",
  "blind_spot",
  "credit",
  "tracked",
  "bill",
  "proposal",
  "order",
  "failure",
];

const URGENT_BLIND_SPOTS: readonly BlindSpot["cause"][] = ["registrar", "underived", "undelivered", "stuck"];

export interface Alert {
  /** That of its item, or `suspect` for held mail that failed the sender check. */
  readonly kind: string;
  /** With the kind, it tells one matter from another. */
  readonly key: string;
  /** The same matter alerts again when its stage falls, or when it has a new cause. */
  readonly stage: number;
  readonly causes: readonly string[];
}

export interface SentAlert extends Alert {
  /** For an outage that is over. */
  readonly endedAt: string | null;
}

export interface AlertHistory {
  readonly now: number;
  readonly sent: readonly SentAlert[];
  readonly suspectsAlertedAt: string | null;
}

const age = (time: string, now: number): number => now - Date.parse(time);

/** False if the item raises no alert. Otherwise, where its alert differs from one that is sent once for the item's id. */
function alertRule(item: ItemFacts, { stage, causes }: ItemSummary, now: number): Partial<Alert> | false {
  switch (item.kind) {
    case "mailbox":
      return item.isUnreachable && {};
    case "domain":
      return { stage, causes };
    case "channel":
      // A channel that stumbles is usually back within a few tries.
      return (item.attempts >= 5 || age(item.since, now) > 2 * MINUTE_MS) && {};
    case "held_mail":
      return now - item.at < RECENT_DAYS * DAY_MS && { kind: item.isSuspect ? "suspect" : item.kind };
    case "blind_spot":
      return URGENT_BLIND_SPOTS.includes(item.cause) && {};
    case "credit":
      return { stage, causes: item.shortfall ? ["short"] : [] };
    case "bill":
      return item.notPayable === "amount_changed" && { key: `${item.id} ${item.amount}` };
    case "proposal":
      return item.objections.includes("amount_changed") && {};
    case "failure":
      return { key: `${item.id} ${item.status === "failed" ? item.code : "test"}` };
    default:
      return ALERT_KINDS.includes(item.kind) && {};
  }
}

/** An outage that comes and goes alerts once. Within six hours of its end it alerts again only if it lasts half an hour. */
function isFlapping(item: ItemFacts, endedAt: string, now: number): boolean {
  const since = "failingSince" in item ? item.failingSince : null;
  return since !== null && age(endedAt, now) < 6 * 60 * MINUTE_MS && age(since, now) < 30 * MINUTE_MS;
}

function isCoveredBy(sent: SentAlert | undefined, alert: Alert, item: ItemFacts, now: number): boolean {
  return (
    sent !== undefined &&
    sent.stage <= alert.stage &&
    alert.causes.every((cause) => sent.causes.includes(cause)) &&
    (sent.endedAt === null || isFlapping(item, sent.endedAt, now))
  );
}

export interface AlertReview {
  readonly due: readonly { readonly item: ItemSummary; readonly alert: Alert }[];
  /** The outages that have ended since they were alerted. */
  readonly recoveries: readonly Alert[];
  /** Other matters that have ended. They are to be forgotten, so that they alert again if they come back. */
  readonly resolved: readonly Alert[];
}

const matterOf = ({ kind, key }: Alert): string => `${kind} ${key}`;
const isOutage = ({ kind }: Alert): boolean => OUTAGE_KINDS.some((outage) => outage === kind);

/** `items` are all open ones of the kinds that `history` has. */
export function reviewAlerts(
  items: readonly ItemFacts[],
  { now, sent, suspectsAlertedAt }: AlertHistory,
): AlertReview {
  const today = pragueDay(now);
  const unseen = new Map(sent.map((alert) => [matterOf(alert), alert]));
  // Any stranger can send suspect mail, so it alerts once a day at most.
  const mustSuspectsWait = suspectsAlertedAt !== null && age(suspectsAlertedAt, now) < DAY_MS;
  const due = items.flatMap((facts) => {
    const item = summaryOf(facts, today);
    const rule = alertRule(facts, item, now);
    if (!rule) return [];
    const alert: Alert = { kind: item.kind, key: item.id, stage: 0, causes: [], ...rule };
    const matter = matterOf(alert);
    const earlier = unseen.get(matter);
    unseen.delete(matter);
    return isCoveredBy(earlier, alert, facts, now) || (alert.kind === "suspect" && mustSuspectsWait)
      ? []
      : { item, alert };
  });
  const ended = [...unseen.values()].filter(({ endedAt }) => endedAt === null);
  return { due, recoveries: ended.filter(isOutage), resolved: ended.filter((alert) => !isOutage(alert)) };
}
