/** The notifier role: deadlines, subscribers' queues and the webhook, each at its own pace. */

import type { Settings } from "../../config/types.js";
import { Relay } from "../../notify/relay.js";
import { webhookPass } from "../../notify/webhook.js";
import type { Backend } from "../../queue/backend.js";
import type { Logger } from "../../runtime/log.js";
import { keepRunning } from "../../runtime/retry.js";
import { TaskGroup } from "../../runtime/task-group.js";
import { sleep } from "../../runtime/waiting.js";
import { reviewPrices } from "../../store/bank/prices.js";
import { type Listener, STORED_CHANNEL } from "../../store/connection/listener.js";
import type { Pool } from "../../store/connection/postgres.js";
import { announceDeadlines, MAIL_DEADLINES, MAILBOX_DEADLINES } from "../../store/outbox/deadlines.js";
import { pruneNotifications } from "../../store/outbox/notifications.js";
import { queueSubscriberNames } from "../../store/outbox/subscribers.js";
import { reviewDomains } from "../derive/review.js";
import { isBacklogLoading } from "../derive/topics.js";
import { pump } from "./run-jobs.js";

export interface NotifierParts {
  readonly pool: Pool;
  readonly backend: Backend;
  readonly listener: Listener;
  readonly settings: Pick<Settings, "deadlines" | "webhook">;
  readonly log: Logger;
}

const DEADLINE_INTERVAL_MS = 2000;
const QUIET_MS = 1000;
const LONGEST_HOLD_MS = 10 * 60_000;
const PRUNE_INTERVAL_MS = 3_600_000;

/** While a backlog loads, the mail that settles a bill may be just behind it, so its deadlines wait. */
async function watchDeadlines(
  { pool, listener, settings, log }: NotifierParts,
  isCaughtUp: () => boolean,
  signal: AbortSignal,
): Promise<void> {
  let storedAt = -Infinity;
  let checkedAt = performance.now();
  const stopListening = listener.on(STORED_CHANNEL, (batchId) => {
    if (batchId) storedAt = performance.now();
  });
  await keepRunning("deadlines", log, signal, async () => {
    while (!signal.aborted) {
      const now = performance.now();
      const isDue =
        (isCaughtUp() && now - storedAt > QUIET_MS && !(await isBacklogLoading(pool))) ||
        now - checkedAt > LONGEST_HOLD_MS;
      await announceDeadlines(
        pool,
        isDue ? [...MAIL_DEADLINES, ...MAILBOX_DEADLINES] : MAILBOX_DEADLINES,
        settings.deadlines,
      );
      if (isDue) await reviewDomains(pool);
      if (isDue) checkedAt = now;
      await sleep(DEADLINE_INTERVAL_MS, signal);
    }
  });
  stopListening();
}

/** Subscribers come and go while the service runs, and each has a relay to itself. */
async function relayToAll(
  { pool, backend, listener, log }: NotifierParts,
  signal: AbortSignal,
): Promise<void> {
  const running = new Map<string, TaskGroup>();
  await keepRunning("subscribers", log, signal, async () => {
    while (!signal.aborted) {
      const names = await queueSubscriberNames(pool);
      for (const name of names.filter((candidate) => !running.has(candidate))) {
        const relay = new Relay(name, pool, backend);
        const group = new TaskGroup(signal);
        group.start((stop) =>
          pump(`relay to ${name}`, () => relay.pass(), listener, log, stop).finally(() => relay.close()),
        );
        running.set(name, group);
      }
      for (const [name, group] of running) {
        if (!names.includes(name) && running.delete(name)) await group.stop();
      }
      await sleep(1000, signal);
    }
  });
  await Promise.all([...running.values()].map((group) => group.stop()));
}

export function startNotifier(group: TaskGroup, parts: NotifierParts, isCaughtUp: () => boolean): void {
  const { pool, listener, log, settings } = parts;
  const { webhook } = settings;
  group.start((signal) => watchDeadlines(parts, isCaughtUp, signal));
  group.start((signal) => relayToAll(parts, signal));
  group.start((signal) =>
    keepRunning("prices", log, signal, async () => {
      while (!isCaughtUp() && !signal.aborted) await sleep(1000, signal);
      if (!signal.aborted) await reviewPrices(pool);
      await sleep(PRUNE_INTERVAL_MS, signal);
    }),
  );
  if (webhook)
    group.start((signal) => pump("webhook", () => webhookPass(pool, webhook, log), listener, log, signal));
  group.start((signal) =>
    keepRunning("pruning", log, signal, async () => {
      await pruneNotifications(pool, settings.deadlines.notificationDays);
      await sleep(PRUNE_INTERVAL_MS, signal);
    }),
  );
}

/** All that the notifier has to do right now, for `run --once`. */
export async function notifyOnce(
  { pool, backend, settings, log }: NotifierParts,
  signal: AbortSignal,
): Promise<void> {
  await announceDeadlines(pool, [...MAIL_DEADLINES, ...MAILBOX_DEADLINES], settings.deadlines);
  await reviewPrices(pool);
  await reviewDomains(pool);
  for (const name of await queueSubscriberNames(pool)) {
    const relay = new Relay(name, pool, backend);
    try {
      while (!signal.aborted && (await relay.pass()));
    } finally {
      await relay.close();
    }
  }
  while (settings.webhook && !signal.aborted && (await webhookPass(pool, settings.webhook, log)));
  await pruneNotifications(pool, settings.deadlines.notificationDays);
}
