/** Read from Postgres and the queue at each scrape, so any instance with the web role speaks for all. */

import type { FastifyInstance } from "fastify";
import { Gauge, Registry } from "prom-client";
import type { Pipeline } from "../app/app.js";
import { countDomainsByRisk, listChannels, listMailboxes, mailFigures } from "../app/queries/health.js";
import { selectSubscribers } from "../app/queries/notifications.js";
import { findBlindSpots } from "../app/queries/today.js";
import { withStoredSettings } from "../app/settings.js";
import { channelNames } from "../config/alerts.js";
import { withTimeout } from "../runtime/waiting.js";

type Sample = readonly [labels: Record<string, string>, value: number];

async function collect(app: Pipeline): Promise<Registry> {
  const { dispatcher, settings } = app;
  const [mailboxes, figures, subscribers, risks, channels, blindSpots, jobs] = await Promise.all([
    listMailboxes(app),
    mailFigures(app),
    selectSubscribers(app),
    countDomainsByRisk(app),
    listChannels(app),
    findBlindSpots(app),
    withTimeout(dispatcher.countJobs(), 3000, "The queue").catch(() => null),
  ]);
  const registry = new Registry();
  function gauge(name: string, help: string, samples: readonly Sample[]): void {
    const [first] = samples;
    if (!first) return;
    const metric = new Gauge({
      name: `domainpost_${name}`,
      help,
      labelNames: Object.keys(first[0]),
      registers: [registry],
    });
    // Only a summary may carry this label. Ours is computed in SQL, which prom-client's own cannot take.
    if ("quantile" in first[0]) Object.assign(metric, { type: "summary" });
    for (const [labels, value] of samples) metric.set(labels, value);
  }

  gauge(
    "last_successful_poll_timestamp_seconds",
    "When a poll of the folder last ended with everything stored; 0 if none has.",
    mailboxes.map(({ account, folder, checkedAt }) => [
      { account, folder },
      checkedAt ? Date.parse(checkedAt) / 1000 : 0,
    ]),
  );
  gauge(
    "backlog_mails",
    "About how many mails of the folder wait to be looked at.",
    mailboxes.map(({ account, folder, backlog }) => [{ account, folder }, backlog]),
  );
  gauge(
    "domains_at_risk",
    "Active domains by their risk.",
    [...risks].map(([risk, count]) => [{ risk }, count]),
  );
  gauge("blind_spots", "Things that Domainpost cannot see, and that nobody has dismissed.", [
    [{}, blindSpots.length],
  ]);
  gauge(
    "blind_spot",
    "1 for each of them.",
    blindSpots.map(({ cause, subject }) => [{ cause, subject }, 1]),
  );
  const idle = channelNames(settings.alerts).filter(
    (name) => !channels.some(({ channel }) => channel === name),
  );
  const everyChannel = [...channels, ...idle.map((channel) => ({ channel, waiting: 0, lastError: null }))];
  gauge(
    "alert_channel_up",
    "Whether the channel took the last message that it was given.",
    everyChannel.map(({ channel, lastError }) => [{ channel }, lastError === null ? 1 : 0]),
  );
  gauge(
    "alerts_waiting",
    "Messages for people that a channel has not taken.",
    everyChannel.map(({ channel, waiting }) => [{ channel }, waiting]),
  );
  gauge("backlog_jobs", "Batches in the mail queue.", jobs === null ? [] : [[{}, jobs]]);
  gauge("queue_up", "Whether the queue answers.", [[{}, jobs === null ? 0 : 1]]);
  gauge(
    "messages",
    "Stored mail by status.",
    (["accepted", "no_lines", "quarantined"] as const).map((status) => [{ status }, figures[status]]),
  );
  gauge("quarantine_size", "Quarantined mail that nobody has released or dismissed.", [[{}, figures.held]]);
  gauge("quarantine_needing_person", "Of that, the mail that does more than repeat stored events.", [
    [{}, figures.needed],
  ]);
  gauge(
    "store_delay_seconds",
    "From arrival at the IMAP server to stored, over the last day's mail; 0 without any.",
    ["0.5", "0.95", "1"].map((quantile, index) => [{ quantile }, figures.delays?.[index] ?? 0]),
  );
  gauge(
    "deliveries",
    "Notifications that a subscriber has not confirmed.",
    subscribers.flatMap((row) =>
      (["pending", "failed"] as const).map(
        (status): Sample => [{ subscriber: row.name, status }, row[status]],
      ),
    ),
  );
  return registry;
}

export function addMetricsRoute(app: FastifyInstance, pipeline: Pipeline): void {
  app.get("/metrics", async (_, reply) => {
    const registry = await collect(await withStoredSettings(pipeline));
    return reply.type(registry.contentType).send(await registry.metrics());
  });
}
