/** Finds the alerts that are due, and records them as sent. */

import { ALERT_KINDS, type AlertReview, OUTAGE_KINDS, reviewAlerts } from "../state/today/alerts.js";
import type { ItemSummary } from "../state/today/items.js";
import { setSuspectsAlerted } from "../store/alerts/schedule.js";
import {
  forgetAlerts,
  forgetUnwatchedOutages,
  markAlertsSent,
  markOutagesEnded,
  selectAlertHistory,
} from "../store/alerts/sent.js";
import { pipelined, type Transaction } from "../store/connection/postgres.js";
import { selectItemFacts } from "../store/today/items.js";
import type { SourceSettings } from "../store/today/sources.js";

export type AlertScope = "all" | "outages";

export async function findPendingAlerts(
  tx: Transaction,
  settings: SourceSettings,
  scope: AlertScope = "all",
): Promise<AlertReview> {
  const [, items, history] = await pipelined(
    forgetUnwatchedOutages(tx),
    selectItemFacts(tx, settings, scope === "all" ? ALERT_KINDS : OUTAGE_KINDS, "not payable"),
    selectAlertHistory(tx, scope === "all" ? null : OUTAGE_KINDS),
  );
  const review = reviewAlerts(items, history);
  await forgetAlerts(tx, review.resolved);
  return review;
}

/** It commits with the message that tells people. */
export async function markSent(tx: Transaction, { due, recoveries }: AlertReview): Promise<void> {
  const alerts = due.map(({ alert }) => alert);
  await pipelined(
    markAlertsSent(tx, alerts),
    markOutagesEnded(tx, recoveries),
    alerts.some(({ kind }) => kind === "suspect") && setSuspectsAlerted(tx),
  );
}

/** What a person has just dealt with is no news to them. */
export async function skipAlertsAbout(
  tx: Transaction,
  items: readonly ItemSummary[],
  settings: SourceSettings,
): Promise<void> {
  const kinds = ALERT_KINDS.filter((kind) => items.some((item) => item.kind === kind));
  const { due } = reviewAlerts(
    ...(await pipelined(selectItemFacts(tx, settings, kinds, "not payable"), selectAlertHistory(tx, null))),
  );
  const own = due.filter(({ item }) => items.some(({ kind, id }) => kind === item.kind && id === item.id));
  await markAlertsSent(
    tx,
    own.map(({ alert }) => alert),
  );
}
