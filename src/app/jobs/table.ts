/** All recurring work. The service and `run --once` both go by this, the latter from top to bottom. */

import type { Channel } from "../../alerts/channels/channel.js";
import { channelsOf } from "../../alerts/channels/configured.js";
import { deliver } from "../../alerts/deliver.js";
import { channelNames } from "../../config/alerts.js";
import { Relay } from "../../notify/relay.js";
import { webhookRelay } from "../../notify/webhook.js";
import { DAY_MS } from "../../protocol/calendar.js";
import { UserError } from "../../runtime/errors.js";
import { sleep } from "../../runtime/waiting.js";
import { dropMessagesOfUnusedChannels } from "../../store/alerts/messages.js";
import { selectBacklog } from "../../store/derived/topics.js";
import { tldsWithDueChecks } from "../../store/domains/checks.js";
import { pruneUploads } from "../../store/domains/uploads.js";
import { forgetBank } from "../../store/money/feed.js";
import { pruneNotifications } from "../../store/outbox/notifications.js";
import { queueSubscriberNames } from "../../store/outbox/subscribers.js";
import { forgetRegistrar } from "../../store/registrar/feed.js";
import type { App, Pipeline } from "../app.js";
import { updateCreditStatus } from "../changes/credit.js";
import { updateUsualPrices } from "../changes/prices.js";
import { updateStaleDomains } from "../changes/stale-domains.js";
import { deriveBacklog, retryFailedTopics } from "../changes/topics.js";
import { checkNextDue } from "../outside/registries.js";
import { withStoredSettings } from "../settings.js";
import { repairClockSkew } from "./clock.js";
import { announceDeadlines, announceMailboxes } from "./deadlines.js";
import type { Job } from "./run-jobs.js";

const HOUR_MS = 3_600_000;

export function workerJobs({ pool }: App, isOnce: boolean): Job[] {
  // For a source that has died, or whose backlog takes very long. Under `--once` every source has ended.
  const run = async (): Promise<void> =>
    deriveBacklog(pool, await selectBacklog(pool, { silentSeconds: isOnce ? 0 : 20 }));
  return [{ name: "backlog", everyMs: 5000, run }];
}

/** Code that only some settings need is loaded when its job first runs. */
export function notifierJobs(pipeline: Pipeline, isOnce: boolean): Job[] {
  const { pool, backend, registries, settings, log } = pipeline;
  const { registrar, fio, webhook, alerts, deadlines } = settings;
  const hasChannel = alerts && channelNames(alerts).length > 0;
  const startedAt = performance.now();
  const relays = new Map<string, Relay>();
  let channels: Promise<Channel[]> | undefined;

  /** What an outside server did wrong is on record, and people hear of it if it lasts. */
  const logOutsideError = (error: unknown): void => {
    if (!(error instanceof UserError)) throw error;
    log.warn({ error: error.message }, "an outside server could not be asked");
  };

  const jobs: (Job | false | undefined)[] = [
    { name: "clock", everyMs: 60_000, run: () => repairClockSkew(pool) },
    !registrar && { name: "registrar", everyMs: DAY_MS, run: () => forgetRegistrar(pool) },
    registrar && {
      name: "registrar",
      everyMs: 3000,
      afterMailMs: 0,
      run: async (signal) =>
        (await import("../outside/registrar.js")).syncIfDue(pool, registrar, signal).catch(logOutsideError),
    },
    !fio && { name: "bank", everyMs: DAY_MS, run: () => forgetBank(pool) },
    fio && {
      name: "bank",
      everyMs: 5000,
      run: async (signal) =>
        (await import("../outside/bank.js")).fetchIfDue(pool, fio, signal).catch(logOutsideError),
    },
    // Registries are asked so slowly that 2,000 names take an hour, which only the service has.
    !isOnce &&
      (settings.rdap ?? settings.whois) && {
        name: "registry",
        everyMs: 3000,
        afterMailMs: 0,
        each: async () => (await tldsWithDueChecks(pool)).filter((tld) => registries.mayAsk(tld)),
        run: (signal, tld) => checkNextDue(pipeline, tld, signal),
      },
    { name: "refused domains", everyMs: 20_000, run: () => retryFailedTopics(pool) },
    { name: "prices", everyMs: HOUR_MS, afterMailMs: 0, run: () => updateUsualPrices(pool) },
    {
      name: "deadlines",
      everyMs: 2000,
      afterMailMs: 1000,
      run: async () =>
        (await announceDeadlines(await withStoredSettings(pipeline))) ||
        updateStaleDomains({ pool, isCaughtUp: () => true }),
    },
    {
      name: "credit",
      everyMs: 3000,
      afterMailMs: 0,
      run: async () => void (await updateCreditStatus(await withStoredSettings(pipeline))),
    },
    {
      name: "mailboxes",
      everyMs: 2000,
      run: () => announceMailboxes(pipeline, isOnce ? Infinity : (performance.now() - startedAt) / 1000),
    },
    {
      name: "relay to",
      everyMs: 1000,
      isWokenByNotifications: true,
      each: () => queueSubscriberNames(pool),
      run(_, name) {
        const relay = relays.get(name) ?? new Relay(name, pool, backend);
        relays.set(name, relay);
        return relay.pass();
      },
      end: (name) => relays.get(name)?.close(),
    },
    webhook && {
      name: "webhook",
      everyMs: 1000,
      isWokenByNotifications: true,
      run: webhookRelay(pool, webhook, log, !isOnce),
    },
    { name: "pruning", everyMs: HOUR_MS, run: () => pruneNotifications(pool, deadlines.notificationDays) },
    { name: "pruning uploads", everyMs: HOUR_MS, run: () => pruneUploads(pool) },
    hasChannel && {
      name: "unused channels",
      everyMs: HOUR_MS,
      run: () => dropMessagesOfUnusedChannels(pool, channelNames(alerts)),
    },
    hasChannel && {
      name: "alerts",
      everyMs: 2000,
      afterMailMs: 0,
      whileMailLoads: async () => (await import("./alerts.js")).queueAlerts(pipeline, alerts, "outages"),
      run: async () =>
        (await import("./alerts.js")).queueAlerts(
          await withStoredSettings(pipeline),
          isOnce ? { ...alerts, gatherSeconds: 0 } : alerts,
        ),
    },
    hasChannel && {
      name: "channel",
      everyMs: 1000,
      each: () => channelNames(alerts),
      async run(signal, name) {
        channels ??= channelsOf(alerts, pool);
        const channel = (await channels).find((candidate) => candidate.name === name);
        const failure = channel && (await deliver(pool, channel, signal));
        if (failure) log.warn({ channel: name, error: failure.error }, "a channel did not take a message");
        if (!isOnce) await sleep(1000 * (failure?.retryAfterSeconds ?? 0), signal);
      },
    },
  ];
  return jobs.filter((job) => job !== false && job !== undefined);
}
