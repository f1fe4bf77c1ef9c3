import type { Pipeline } from "../app/app.js";
import { type Job, runJob, runJobsOnce } from "../app/jobs/run-jobs.js";
import { notifierJobs, workerJobs } from "../app/jobs/table.js";
import { Poller } from "../app/mail/poller.js";
import { watchSchema } from "../app/upgrades.js";
import { addCounts, emptyCounts } from "../mail/record.js";
import { describeError, UserError } from "../runtime/errors.js";
import { TaskGroup } from "../runtime/task-group.js";
import { sleep, untilAborted } from "../runtime/waiting.js";
import { Login } from "../sources/imap/login.js";
import type { HealthCheck } from "./health-check.js";
import type { Role } from "./options.js";

export interface RoleOptions {
  readonly roles: readonly Role[];
  readonly signal: AbortSignal;
  readonly health: HealthCheck;
  readonly onProgress: (done: number, total: number) => void;
}

function createPollers(pipeline: Pipeline, { roles, onProgress }: RoleOptions): Poller[] {
  const accounts = roles.includes("poller") ? pipeline.settings.accounts : [];
  const progress = new Map<Poller, readonly [done: number, total: number]>();
  const sum = (index: 0 | 1): number =>
    [...progress.values()].reduce((total, pair) => total + pair[index], 0);
  return accounts.flatMap((account) => {
    const login = new Login(account, pipeline.pool);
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

function jobsOf(pipeline: Pipeline, { roles }: RoleOptions, isOnce: boolean): Job[] {
  return [
    ...(roles.includes("worker") ? workerJobs(pipeline, isOnce) : []),
    ...(roles.includes("notifier") ? notifierJobs(pipeline, isOnce) : []),
  ];
}

/** One failing folder or job does not keep the others from catching up. It is reported at the end. */
export async function catchUp(pipeline: Pipeline, duties: RoleOptions): Promise<void> {
  const { roles, signal } = duties;
  const pollers = createPollers(pipeline, duties);
  const polls = await Promise.allSettled(pollers.map((poller) => poller.pollOnce(signal)));
  const failures: unknown[] = polls.flatMap((poll) => (poll.status === "rejected" ? poll.reason : []));
  const waitsForQueue = roles.includes("worker") && failures.length === 0;
  while (waitsForQueue && !signal.aborted && (await pipeline.dispatcher.countJobs()) > 0)
    await sleep(20, signal);
  failures.push(...(await runJobsOnce(jobsOf(pipeline, duties, true), signal)));
  if (failures.length > 0) throw new UserError([...new Set(failures.map(describeError))].join("\n"));

  const counts = emptyCounts();
  for (const poller of pollers) addCounts(counts, poller.counts);
  if (!signal.aborted) pipeline.log.info(counts, "caught up");
}

export async function serve(started: Pipeline, duties: RoleOptions): Promise<void> {
  const { roles } = duties;
  const { settings, backend, log } = started;
  const group = new TaskGroup(duties.signal);
  const unsettled = new Set(createPollers(started, duties));
  for (const poller of unsettled) {
    poller.onSettled = () => unsettled.delete(poller);
    group.start((signal) => poller.watch(signal));
  }
  const pipeline = { ...started, isCaughtUp: () => unsettled.size === 0 };
  duties.health.pipeline = pipeline;
  group.start((signal) => watchSchema(pipeline, signal));
  for (const job of jobsOf(pipeline, duties, false)) group.start((signal) => runJob(job, pipeline, signal));
  const { http, databaseUrl, dataDir } = settings;
  if (roles.includes("web") && http)
    group.start(async (signal) => (await import("../web/server.js")).runWebServer(pipeline, http, signal));
  log.info({ roles, database: databaseUrl ? "DATABASE_URL" : dataDir, queue: backend.kind }, "started");
  await untilAborted(group.signal);
  await group.stop();
}
