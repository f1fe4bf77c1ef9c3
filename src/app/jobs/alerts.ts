/** Decides when people are told something, and keeps each channel's messages moving. */

import type { Channel } from "../../alerts/channels/channel.js";
import { channelsOf } from "../../alerts/channels/configured.js";
import { deliver } from "../../alerts/deliver.js";
import { digestDayDue, isMonday } from "../../alerts/digest-day.js";
import { digestMessage, NAMED_A_GROUP, urgentMessage } from "../../alerts/message.js";
import { channelNames } from "../../config/alerts.js";
import type { AlertSettings, Settings } from "../../config/types.js";
import type { Logger } from "../../runtime/log.js";
import { repeat } from "../../runtime/retry.js";
import { sleep } from "../../runtime/waiting.js";
import { dropMessagesOfUnusedChannels, queueMessage } from "../../store/alerts/messages.js";
import { type Schedule, setDigestDay, setGathering, withSchedule } from "../../store/alerts/schedule.js";
import type { Pool, Transaction } from "../../store/connection/postgres.js";
import { hasNews, takeNews } from "../../store/today/news.js";
import { isBacklogLoading } from "../derive/topics.js";
import { findToday, overviewOf } from "../queries/today.js";

export interface AlerterParts {
  readonly pool: Pool;
  readonly settings: Settings;
  readonly log: Logger;
}

const DECIDE_EVERY_MS = 2000;
const DELIVER_EVERY_MS = 1000;
const LONGEST_HOLD_MS = 15 * 60_000;

/** The digest holds all urgent news too, so that is not sent beside it. Only a recovery is. */
async function queueDigestIfDue(
  { pool, settings }: AlerterParts,
  { digestAt }: AlertSettings,
  tx: Transaction,
  { digestOn }: Schedule,
): Promise<void> {
  const day = digestAt && digestDayDue(digestAt, digestOn, Date.now());
  if (!day) return;
  const channels = channelNames(settings.alerts);
  // Taken first, so that nothing is noted as told which the digest has not seen.
  const { recoveries } = await takeNews(tx, settings);
  const today = await findToday(pool, settings, { shown: NAMED_A_GROUP });
  if (recoveries.length > 0)
    await queueMessage(tx, channels, urgentMessage({ ...today, groups: [] }, recoveries, settings));
  if (today.groups.length > 0 || isMonday(day))
    await queueMessage(tx, channels, digestMessage(today, settings, Date.now()));
  await setDigestDay(tx, day);
}

function decide(parts: AlerterParts, alerts: AlertSettings): Promise<void> {
  return withSchedule(parts.pool, async (tx, schedule) => {
    await queueDigestIfDue(parts, alerts, tx, schedule);
    const isNews = await hasNews(tx, parts.settings);
    const isTime = isNews && (schedule.gatheredSeconds ?? 0) >= alerts.gatherSeconds;
    await setGathering(tx, isNews && !isTime);
    if (!isTime) return;
    const { entries, recoveries } = await takeNews(tx, parts.settings);
    const overview = await overviewOf(parts.pool, entries, parts.settings, NAMED_A_GROUP);
    // That a channel fails is for the others to say. It would itself say so only once it works again.
    const isAboutChannels = recoveries.length === 0 && entries.every(({ kind }) => kind === "channel");
    const channels = channelNames(alerts).filter(
      (name) => !isAboutChannels || !entries.some(({ id }) => id === name),
    );
    if (overview.groups.length + recoveries.length > 0)
      await queueMessage(tx, channels, urgentMessage(overview, recoveries, parts.settings));
  });
}

async function deliverAndLog(
  { pool, log }: AlerterParts,
  channel: Channel,
  signal: AbortSignal,
): Promise<number> {
  const failure = await deliver(pool, channel, signal);
  if (failure) log.warn({ channel: channel.name, error: failure.error }, "a channel did not take a message");
  return failure?.retryAfterSeconds ?? 0;
}

/** While a backlog loads, nothing is decided, so that it gives one message when it has loaded. */
export async function runAlerter(
  parts: AlerterParts,
  alerts: AlertSettings,
  isCaughtUp: () => boolean,
  signal: AbortSignal,
): Promise<void> {
  const { pool, log } = parts;
  const channels = await channelsOf(alerts, pool);
  let decidedAt = performance.now();
  await Promise.all([
    repeat("alerts", DECIDE_EVERY_MS, log, signal, async () => {
      const isLoading = !isCaughtUp() || (await isBacklogLoading(pool));
      if (isLoading && performance.now() - decidedAt < LONGEST_HOLD_MS) return;
      await decide(parts, alerts);
      decidedAt = performance.now();
    }),
    repeat("unused channels", 3_600_000, log, signal, () =>
      dropMessagesOfUnusedChannels(pool, channelNames(alerts)),
    ),
    ...channels.map((channel) =>
      repeat(`channel ${channel.name}`, DELIVER_EVERY_MS, log, signal, async () =>
        sleep(1000 * (await deliverAndLog(parts, channel, signal)), signal),
      ),
    ),
  ]);
}

/** For `run --once`: news does not wait for more, and each channel is tried until its first failure. */
export async function alertOnce(
  parts: AlerterParts,
  alerts: AlertSettings,
  signal: AbortSignal,
): Promise<void> {
  await decide(parts, { ...alerts, gatherSeconds: 0 });
  await Promise.all(
    (await channelsOf(alerts, parts.pool)).map((channel) => deliverAndLog(parts, channel, signal)),
  );
}
