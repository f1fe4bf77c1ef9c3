import { describeError } from "../../runtime/errors.js";
import { TaskGroup } from "../../runtime/task-group.js";
import { Bell } from "../../runtime/waiting.js";
import type { Notification } from "../../state/notifications.js";
import { Listener } from "../../store/connection/listener.js";
import { selectFailedDeliveries } from "../../store/outbox/deliveries.js";
import { type NotificationFilter, selectNotifications } from "../../store/outbox/notifications.js";
import { selectSubscribers } from "../../store/outbox/subscribers.js";
import type { App } from "../app.js";
import { query } from "../query.js";

export const listNotifications = query(selectNotifications);
export const listSubscribers = query(selectSubscribers);
export const listFailedDeliveries = query(selectFailedDeliveries);

const PAGE_SIZE = 1000;

/** Page by page to the end. With a signal it goes on to new ones, and through outages, until that comes. */
export async function* streamNotifications(
  { pool, url, log }: App,
  filter: Omit<NotificationFilter, "limit">,
  signal?: AbortSignal,
): AsyncGenerator<Notification[]> {
  const group = new TaskGroup(signal);
  const [listener, news] = [new Listener(), new Bell()];
  listener.onNotification(news.ring);
  if (signal) group.start((stop) => listener.run(url, log, stop));
  function sitOut(error: unknown): [] {
    if (!signal) throw error;
    log.warn({ error: describeError(error) }, "waiting for Postgres");
    return [];
  }
  try {
    for (let { after } = filter; !group.signal.aborted; ) {
      const page = await selectNotifications(pool, { ...filter, after, limit: PAGE_SIZE }).catch(sitOut);
      yield page;
      after = page.at(-1)?.cursor ?? after;
      if (page.length === PAGE_SIZE) continue;
      if (!signal) return;
      await news.wait(5000, group.signal);
    }
  } finally {
    await group.stop();
  }
}
