import { type Job, runJob } from "../app/jobs/run-jobs.js";
import { startOn } from "../app/start.js";
import { loadSettings } from "../config/settings.js";
import type { Settings } from "../config/types.js";
import { checkRegistration, subscriberQueueName } from "../notify/names.js";
import { HUNG_AFTER_MS, Relay } from "../notify/relay.js";
import { DAY_MS } from "../protocol/calendar.js";
import { chooseBackend } from "../queue/backend.js";
import { refuseCluster } from "../queue/redis-cluster.js";
import { runWorker } from "../queue/run-worker.js";
import { describeError, errorCode, UsageError } from "../runtime/errors.js";
import { createLogger } from "../runtime/log.js";
import { TaskGroup } from "../runtime/task-group.js";
import { withTimeout } from "../runtime/waiting.js";
import type { Notification, NotificationType } from "../state/notifications.js";
import { Listener } from "../store/connection/listener.js";
import { NO_PRIVILEGE } from "../store/connection/postgres.js";
import { describePlace, openDatabase, wasJustMade } from "../store/database.js";
import { registerSubscriber } from "../store/outbox/subscribers.js";
import { refuseLoneRedis } from "./place.js";
import type { SubscribeOptions, Subscription } from "./subscription.js";

/** A subscriber also relays for itself, so it catches up even while no notifier runs. */
export async function startSubscriber(
  options: SubscribeOptions<NotificationType>,
  handler: (notification: Notification) => unknown,
): Promise<Subscription> {
  const { name, types, replay = false, historical = false, concurrency = 1 } = options;
  const timeoutMs = options.timeoutSeconds === undefined ? 2 * HUNG_AFTER_MS : options.timeoutSeconds * 1000;
  const after = replay === false ? undefined : replay === true ? 0 : replay;
  const registration = { name, types, historical, after };
  const settings = options.settings ?? loadSettings();
  checkRegistration(registration);
  if (!Number.isInteger(concurrency) || concurrency < 1)
    throw new UsageError("concurrency is a whole number from 1.");
  if (!(timeoutMs > 0 && timeoutMs <= DAY_MS))
    throw new UsageError("timeoutSeconds is above 0, and a day at most.");
  refuseLoneRedis(settings);
  const log = options.log ?? createLogger("warn");
  const database = await openDatabase(settings, log, { usesQueue: true, neverUpgrades: true });
  if (wasJustMade(database))
    log.warn(
      { database: describePlace(settings) },
      "made a new, empty database; is it the one that the service uses?",
    );
  const backend = chooseBackend(settings.redisUrl, database);
  const relay = new Relay(name, database.pool, backend);
  const listener = new Listener();
  const group = new TaskGroup();

  async function handle({ data }: { data: Notification }): Promise<void> {
    try {
      // Jobs from before `types` was narrowed may still be in the queue.
      if (types?.includes(data.type) ?? true)
        await withTimeout(Promise.resolve(handler(data)), timeoutMs, "The handler");
    } catch (error) {
      const about = { subscriber: name, notification: data.id, error: describeError(error) };
      log.warn(about, "the handler failed");
      throw error;
    }
  }

  async function stop(): Promise<void> {
    await group.stop();
    // Notes what was finished last, so that it is not sent again should the queue be emptied.
    await relay.pass().catch(() => {});
    await relay.close();
    await database.close();
  }

  try {
    await refuseCluster(backend);
    // A subscriber's own role may neither see nor change the service's settings.
    if ("policy" in settings)
      await startOn(database, settings as Settings, log).catch((error: unknown) => {
        if (errorCode(error) !== NO_PRIVILEGE) throw error;
      });
    await registerSubscriber(database.pool, registration);
    await relay.pass();
  } catch (error) {
    await stop();
    throw error;
  }
  group.start((signal) => listener.run(database.url, log, signal));
  const job: Job = {
    name: `relay to ${name}`,
    everyMs: 1000,
    isWokenByNotifications: true,
    run: () => relay.pass(),
  };
  group.start((signal) => runJob(job, { ...database, listener, log, isCaughtUp: () => true }, signal));
  group.start((signal) =>
    runWorker(backend, { queue: subscriberQueueName(name), concurrency, handle }, log, signal),
  );
  let stopping: Promise<void> | undefined;
  return { close: () => (stopping ??= stop()) };
}
