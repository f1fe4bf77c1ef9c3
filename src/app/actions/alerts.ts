/** Sending to people now, rather than when the service would. */

import { type Channel, type Failure, TRIAL_MS } from "../../alerts/channels/channel.js";
import { channelsOf, NO_CHANNEL } from "../../alerts/channels/configured.js";
import { deliver } from "../../alerts/deliver.js";
import { digestMessage, NAMED_A_GROUP, trialMessage } from "../../alerts/message.js";
import { channelNames } from "../../config/alerts.js";
import type { Settings } from "../../config/types.js";
import { UsageError } from "../../runtime/errors.js";
import { queueMessage } from "../../store/alerts/messages.js";
import type { Pool } from "../../store/connection/postgres.js";
import type { App } from "../app.js";
import { findToday } from "../queries/today.js";

export interface ChannelOutcome {
  readonly channel: string;
  readonly result: "ok" | "failed";
  readonly error: string | null;
}

async function onEachChannel(
  { alerts }: Settings,
  pool: Pool | undefined,
  send: (channel: Channel, giveUp: AbortSignal) => Promise<Failure | null>,
): Promise<ChannelOutcome[]> {
  const channels = await channelsOf(alerts, pool);
  if (channels.length === 0) throw new UsageError(NO_CHANNEL);
  return Promise.all(
    channels.map(async (channel) => {
      const failure = await send(channel, AbortSignal.timeout(TRIAL_MS));
      return { channel: channel.name, result: failure ? "failed" : "ok", error: failure?.error ?? null };
    }),
  );
}

/** It needs a database only for a refresh token of Graph, which the provider may replace. */
export function sendTrial({
  settings,
  pool,
}: Pick<App, "settings"> & Partial<App>): Promise<ChannelOutcome[]> {
  return onEachChannel(settings, pool, (channel, giveUp) => channel.send(trialMessage(settings), giveUp));
}

/** Through the outbox, so that the service sends later what a channel does not take now. */
export async function sendDigest(app: App): Promise<ChannelOutcome[]> {
  const { pool, settings } = app;
  const digest = digestMessage(await findToday(app, { shown: NAMED_A_GROUP }), settings, Date.now());
  await queueMessage(pool, channelNames(settings.alerts), digest);
  return onEachChannel(settings, pool, (channel, giveUp) => deliver(pool, channel, giveUp));
}
