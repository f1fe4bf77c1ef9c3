/** Decides when people are told something. */

import { digestDayDue, isMonday } from "../../alerts/digest-day.js";
import { digestMessage, NAMED_A_GROUP, urgentMessage } from "../../alerts/message.js";
import { channelNames } from "../../config/alerts.js";
import type { AlertSettings } from "../../config/types.js";
import { queueMessage } from "../../store/alerts/messages.js";
import { type Schedule, setDigestDay, setGathering, withSchedule } from "../../store/alerts/schedule.js";
import type { Transaction } from "../../store/connection/postgres.js";
import type { App } from "../app.js";
import { type AlertScope, findPendingAlerts, markSent } from "../pending-alerts.js";
import { findToday, overviewOf } from "../queries/today.js";

/** The digest holds all urgent news too, so that is not sent beside it. Only a recovery is. */
async function queueDigestIfDue(
  app: App,
  { digestAt }: AlertSettings,
  tx: Transaction,
  { digestOn }: Schedule,
): Promise<void> {
  const day = digestAt && digestDayDue(digestAt, digestOn, Date.now());
  if (!day) return;
  const { settings } = app;
  const channels = channelNames(settings.alerts);
  // These are found first, so that nothing is marked as sent which the digest has not seen.
  const pending = await findPendingAlerts(tx, settings);
  await markSent(tx, pending);
  const { recoveries } = pending;
  const today = await findToday(app, { shown: NAMED_A_GROUP });
  if (recoveries.length > 0)
    await queueMessage(tx, channels, urgentMessage({ ...today, groups: [] }, recoveries, settings));
  if (today.groups.length > 0 || isMonday(day))
    await queueMessage(tx, channels, digestMessage(today, settings, Date.now()));
  await setDigestDay(tx, day);
}

/** Urgent news waits `gatherSeconds` for more. While mail is loading, only outages are sure. */
export function queueAlerts(app: App, alerts: AlertSettings, scope: AlertScope = "all"): Promise<void> {
  return withSchedule(app.pool, async (tx, schedule) => {
    if (scope === "all") await queueDigestIfDue(app, alerts, tx, schedule);
    const pending = await findPendingAlerts(tx, app.settings, scope);
    const [entries, recoveries] = [pending.due.map(({ item }) => item), pending.recoveries];
    const isNews = entries.length + recoveries.length > 0;
    const isTime = isNews && (schedule.gatheredSeconds ?? 0) >= alerts.gatherSeconds;
    await setGathering(tx, isNews && !isTime);
    if (!isTime) return;
    await markSent(tx, pending);
    const overview = await overviewOf(app, entries, NAMED_A_GROUP);
    // That a channel fails is for the others to say. It would itself say so only once it works again.
    const isAboutChannels = recoveries.length === 0 && entries.every(({ kind }) => kind === "channel");
    const channels = channelNames(alerts).filter(
      (name) => !isAboutChannels || !entries.some(({ id }) => id === name),
    );
    if (overview.groups.length + recoveries.length > 0)
      await queueMessage(tx, channels, urgentMessage(overview, recoveries, app.settings));
  });
}
