import { settleAbandoned } from "../app/derive/topics.js";
import { notifyOnce, startNotifier } from "../app/jobs/table.js";
import { Poller } from "../app/mail/poller.js";
import type { Pipeline } from "../app/pipeline.js";
import { channelNames } from "../config/alerts.js";
import { addTally, emptyTally } from "../mail/record.js";
import { describeError, UserError } from "../runtime/errors.js";
import { repeat } from "../runtime/retry.js";
import { TaskGroup } from "../runtime/task-group.js";
import { sleep, untilAborted } from "../runtime/waiting.js";
import { Login } from "../sources/imap/login.js";
import { forgetBank } from "../store/bank/feed.js";
import { forgetRegistrar } from "../store/registrar/feed.js";
import type { HealthCheck } from "./health-check.js";
import type { Role } from "./options.js";

export interface Duties {
  readonly roles: readonly Role[];
  readonly signal: AbortSignal;
  readonly health: HealthCheck;
  readonly onProgress: (done: number, total: number) => void;
}

function createPollers(pipeline: Pipeline, { roles, onProgress }: Duties): Poller[] {
  const accounts = roles.includes("poller") ? pipeline.settings.accounts : [];
  const progress = new Map<Poller, readonly [done: number, total: number]>();
  const sum = (index: 0 | 1): number =>
    [...progress.values()].reduce((total, pair) => total + pair[index], 0);
  return accounts.flatMap((account) => {
    const login = new Login(account, pipeline.database.pool);
    return account.folders.map((folder) => {
      const poller = new Poller(login, folder, pipeline);
      poller.onProgress = (done, total) => {
        progress.set(poller, [done, total]);
        onProgress(sum(0), sum(1));
      };
      return poller;
    });
  });
}

/** One failing folder does not keep the others from catching up. It is reported at the end. */
export async function catchUp(pipeline: Pipeline, duties: Duties): Promise<void> {
  const { roles, signal } = duties;
  const { dispatcher, database, log } = pipeline;
  const pollers = createPollers(pipeline, duties);
  const results = await Promise.allSettled(pollers.map((poller) => poller.pollOnce(signal)));
  const failures = results.flatMap((result) =>
    result.status === "rejected" ? describeError(result.reason) : [],
  );
  while (
    roles.includes("worker") &&
    failures.length === 0 &&
    !signal.aborted &&
    (await dispatcher.countJobs()) > 0
  )
    await sleep(20, signal);
  if (roles.includes("worker") && !signal.aborted) await settleAbandoned(database.pool, 0);
  if (roles.includes("notifier") && !signal.aborted) {
    const { registrar } = pipeline.settings;
    if (registrar)
      await (await import("../app/outside/registrar.js"))
        .syncIfDue(database.pool, registrar, signal)
        .catch((error: unknown) =>
          log.warn({ error: describeError(error) }, "the registrar could not be asked"),
        );
    const parts = { ...pipeline, pool: database.pool };
    const { alerts } = pipeline.settings;
    await notifyOnce(parts, signal);
    if (alerts && channelNames(alerts).length > 0)
      await (await import("../app/jobs/alerts.js")).alertOnce(parts, alerts, signal);
  }
  if (failures.length > 0) throw new UserError([...new Set(failures)].join("\n"));
  const tally = emptyTally();
  for (const poller of pollers) addTally(tally, poller.tally);
  if (!signal.aborted) log.info(tally, "caught up");
}

/** Each part is loaded only if it is set up. */
function startNotifierRole(group: TaskGroup, pipeline: Pipeline, isCaughtUp: () => boolean): void {
  const {
    database: { pool },
    settings,
    log,
  } = pipeline;
  const { rdap, whois, registrar, alerts, fio } = settings;
  const parts = { ...pipeline, pool };
  startNotifier(group, parts, isCaughtUp);
  if (fio)
    group.start(async (signal) => (await import("../app/outside/bank.js")).watchBank(pool, fio, log, signal));
  else group.start(() => forgetBank(pool).catch(() => {}));
  if (registrar)
    group.start(async (signal) =>
      (await import("../app/outside/registrar.js")).watchRegistrar(pool, registrar, isCaughtUp, log, signal),
    );
  else group.start(() => forgetRegistrar(pool).catch(() => {}));
  if (rdap || whois)
    group.start(async (signal) =>
      (await import("../app/outside/registries.js")).watchRegistries(pool, settings, log, signal),
    );
  if (alerts && channelNames(alerts).length > 0)
    group.start(async (signal) =>
      (await import("../app/jobs/alerts.js")).runAlerter(parts, alerts, isCaughtUp, signal),
    );
}

export async function serve(pipeline: Pipeline, duties: Duties): Promise<void> {
  const { roles } = duties;
  const { database, settings, log } = pipeline;
  const group = new TaskGroup(duties.signal);
  const unsettled = new Set(createPollers(pipeline, duties));
  for (const poller of unsettled) {
    poller.onSettled = () => unsettled.delete(poller);
    group.start((signal) => poller.watch(signal));
  }
  const isCaughtUp = (): boolean => unsettled.size === 0;
  duties.health.follow(pipeline, isCaughtUp);
  if (roles.includes("notifier")) startNotifierRole(group, pipeline, isCaughtUp);
  if (roles.includes("worker"))
    group.start((signal) => repeat("backlog watch", 5000, log, signal, () => settleAbandoned(database.pool)));
  const { http } = settings;
  if (roles.includes("web") && http) {
    group.start(async (signal) => (await import("../web/server.js")).runWebServer(pipeline, http, signal));
  }
  log.info(
    {
      roles,
      database: settings.databaseUrl ? "DATABASE_URL" : settings.dataDir,
      queue: pipeline.backend.kind,
    },
    "started",
  );
  await untilAborted(group.signal);
  await group.stop();
}
