import { checkRegistration, subscriberQueueName } from "../../notify/names.js";
import { describeError, NotFoundError } from "../../runtime/errors.js";
import { TaskGroup } from "../../runtime/task-group.js";
import { Bell } from "../../runtime/waiting.js";
import type { NotificationType } from "../../state/notifications.js";
import { pragueTime } from "../../state/wording.js";
import { EVENTS_CHANNEL, Listener } from "../../store/connection/listener.js";
import { type FailedDelivery, listFailedDeliveries, retryDeliveries } from "../../store/outbox/deliveries.js";
import { listNotifications } from "../../store/outbox/notifications.js";
import {
  listSubscribers,
  registerSubscriber,
  removeSubscriber,
  type Subscriber,
  WEBHOOK,
} from "../../store/outbox/subscribers.js";
import { withDatabase } from "../context.js";
import { stopSignal } from "../signals.js";
import { type FormatOptions, type Listing, printRows } from "../terminal/listing.js";
import { count, print, printJson } from "../terminal/output.js";

interface StreamOptions {
  readonly after?: number;
  readonly type?: NotificationType[];
}

const PAGE_SIZE = 1000;

export function events({
  after = 0,
  type: types,
  follow,
}: StreamOptions & { follow?: boolean }): Promise<void> {
  return withDatabase(async ({ database, pool, log }) => {
    const group = new TaskGroup(follow ? stopSignal() : undefined);
    const listener = new Listener();
    const news = new Bell();
    listener.on(EVENTS_CHANNEL, news.ring);
    if (follow) group.start((signal) => listener.run(database.url, log, signal));
    try {
      for (let cursor = after; !group.signal.aborted; ) {
        const page = await listNotifications(pool, { after: cursor, types, limit: PAGE_SIZE }).catch(
          (error: unknown) => {
            if (!follow) throw error;
            log.warn({ error: describeError(error) }, "waiting for Postgres");
            return [];
          },
        );
        await printJson(page);
        cursor = page.at(-1)?.cursor ?? cursor;
        if (page.length === PAGE_SIZE) continue;
        if (!follow) return;
        await news.wait(5000, group.signal);
      }
    } finally {
      await group.stop();
    }
  });
}

const SUBSCRIBERS: Listing<Subscriber> = {
  columns: [
    ["name", ({ name }) => name],
    ["pending", ({ pending }) => pending, "right"],
    ["failed", ({ failed }) => failed, "right"],
    [
      "types",
      ({ types, historical }) => `${types?.join(", ") ?? "all"}${historical ? ", also historical" : ""}`,
    ],
  ],
  whenEmpty: "There are no subscribers.",
};

export function subscribers(options: FormatOptions): Promise<void> {
  return withDatabase(async ({ pool }) => printRows(await listSubscribers(pool), SUBSCRIBERS, options));
}

export function addSubscriber(
  name: string,
  { type: types, after, historical = false }: StreamOptions & { historical?: boolean },
): Promise<void> {
  const registration = { name, types, after, historical };
  checkRegistration(registration);
  return withDatabase(async ({ pool }) => {
    await registerSubscriber(pool, registration);
    await print(`Notifications for ${name} go to the queue ${subscriberQueueName(name)}.`);
  });
}

export function dropSubscriber(name: string): Promise<void> {
  return withDatabase(async ({ database, pool, settings }) => {
    if (!(await removeSubscriber(pool, name)))
      throw new NotFoundError(`There is no subscriber named ${name}.`);
    if (name !== WEBHOOK) {
      const { chooseBackend } = await import("../../queue/backend.js");
      const { QueueClient } = await import("../../queue/queue-client.js");
      const client = new QueueClient(
        chooseBackend(settings.redisUrl, database.url),
        subscriberQueueName(name),
      );
      await client.use((queue) => queue.obliterate({ force: true })).finally(() => client.close());
    }
    await print(`Removed ${name}.`);
  });
}

const DELIVERIES: Listing<FailedDelivery> = {
  columns: [
    ["id", ({ id }) => id],
    ["subscriber", ({ subscriber }) => subscriber],
    ["type", ({ type }) => type],
    ["attempts", ({ attempts }) => attempts, "right"],
    ["next", ({ nextAttemptAt }) => (nextAttemptAt ? pragueTime(nextAttemptAt) : "given up")],
    ["error", ({ lastError }) => lastError],
  ],
  whenEmpty: "No delivery has failed.",
};

export function deliveries(options: FormatOptions): Promise<void> {
  return withDatabase(async ({ pool }) => printRows(await listFailedDeliveries(pool), DELIVERIES, options));
}

export function retry(ids: string[], { subscriber }: { subscriber?: string }): Promise<void> {
  return withDatabase(async ({ pool }) => {
    const retried = await retryDeliveries(pool, ids, subscriber);
    if (retried === 0 && ids.length > 0)
      throw new NotFoundError("No failed delivery has that id. `domainpost deliveries` lists them.");
    await print(`The notifier will send ${count(retried, "delivery", "deliveries")} again.`);
  });
}
