import { describeError } from "../../runtime/errors.js";
import { TaskGroup } from "../../runtime/task-group.js";
import { WakeSignal } from "../../runtime/waiting.js";
import type { Notification } from "../../state/notifications.js";
import { Listener } from "../../store/connection/listener.js";
import { selectFailedDeliveries } from "../../store/outbox/deliveries.js";
import {
  hasPrunedAfter,
  type NotificationFilter,
  selectNotifications,
} from "../../store/outbox/notifications.js";
import { selectSubscribers } from "../../store/outbox/subscribers.js";
import type { App, Pipeline } from "../app.js";

const PAGE_SIZE = 1000;

/** Page by page to the end. With a signal it goes on to new ones, and through outages, until that comes. */
export async function* streamNotifications(
  { pool, url, log }: App,
  filter: Omit<NotificationFilter, "limit">,
  signal?: AbortSignal,
): AsyncGenerator<Notification[]> {
  const group = new TaskGroup(signal);
  const [listener, news] = [new Listener(), new WakeSignal()];
  listener.onNotification(news.wake);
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

/** Reads again after each notification, until what it reads is what is awaited or the time is up. */
export async function readWhen<Result>(
  { listener, signal: gone }: Pick<Pipeline, "listener"> & { signal: AbortSignal },
  seconds: number,
  read: () => Promise<Result>,
  isAwaited: (result: Result) => boolean,
): Promise<Result> {
  const [news, endsAt] = [new WakeSignal(), performance.now() + seconds * 1000];
  const stopListening = listener.onNotification(news.wake);
  try {
    for (;;) {
      const [result, leftMs] = [await read(), endsAt - performance.now()];
      if (isAwaited(result) || leftMs <= 0) return result;
      await news.wait(Math.min(leftMs, 5000), gone);
      if (gone.aborted) return result;
    }
  } finally {
    stopListening();
  }
}

export { hasPrunedAfter, selectFailedDeliveries, selectNotifications, selectSubscribers };
