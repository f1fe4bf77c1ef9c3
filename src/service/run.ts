import { runHeartbeat, sendHeartbeat } from "../alerts/heartbeat.js";
import { alertsReachNoOne } from "../app/queries/health.js";
import { start } from "../app/start.js";
import { loadSettings } from "../config/settings.js";
import { type Adoption, READING_KEYS, STORED_SETTING_KEYS } from "../config/stored-settings.js";
import { keepReaderReady } from "../mail/readers/pool.js";
import { UsageError } from "../runtime/errors.js";
import { type Logger, openLog } from "../runtime/log.js";
import { useProxy } from "../runtime/proxy.js";
import { backoffDelay } from "../runtime/retry.js";
import { TaskGroup } from "../runtime/task-group.js";
import { sleep, untilAborted } from "../runtime/waiting.js";
import { DatabaseUnreachable } from "../store/database.js";
import { HealthCheck } from "./health-check.js";
import { ROLES, type Role, type ServiceOptions } from "./options.js";

/** A service may well start before its database does, or lose it while it starts. */
async function onceDatabaseAnswers(
  work: () => Promise<void>,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  for (let failures = 1; !signal.aborted; failures++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof DatabaseUnreachable)) throw error;
      log.warn({ error: error.message }, "waiting for Postgres");
      await sleep(backoffDelay(failures, { firstMs: 500, longestMs: 5000 }), signal);
    }
  }
}

/**
 * What is set is adopted. What is not set goes back to its default only in the role that needs it, so an instance
 * with nothing but the web role and DATABASE_URL takes nothing from the others.
 */
function adoptionBy(roles: readonly Role[]): Adoption {
  const resets = STORED_SETTING_KEYS.filter((key) =>
    roles.includes(READING_KEYS.includes(key) ? "poller" : "notifier"),
  );
  return { overrides: true, resets };
}

const loadRoles = (): Promise<[typeof import("../app/mail/pipeline.js"), typeof import("./roles.js")]> =>
  Promise.all([import("../app/mail/pipeline.js"), import("./roles.js")]);

export async function run(options: ServiceOptions): Promise<void> {
  const { roles = ROLES, once = false, onProgress = () => {} } = options;
  const needsMailbox = roles.includes("poller");
  const settings = options.settings ?? loadSettings(undefined, { needsMailbox });
  if (needsMailbox && settings.accounts.length === 0) throw new UsageError("The poller role needs IMAP_URL.");
  useProxy(settings.proxy);
  const log = options.log ?? openLog(settings.logLevel);
  const lifetime = new TaskGroup(options.signal);
  const { signal } = lifetime;

  // It starts while this thread loads the rest.
  if (needsMailbox) lifetime.start(() => untilAborted(signal).then(keepReaderReady()));

  const heartbeatUrl = roles.includes("notifier") ? settings.alerts?.heartbeatUrl : undefined;
  const health = new HealthCheck();
  // It starts before the database is open, since that may be the very thing that fails.
  if (heartbeatUrl && !once)
    lifetime.start(() => runHeartbeat(heartbeatUrl, () => health.isWell(signal), log, signal));

  let areAlertsUndelivered = false;

  async function workOnce(): Promise<void> {
    const report = async (isWell: boolean): Promise<unknown> =>
      heartbeatUrl && !signal.aborted && sendHeartbeat(heartbeatUrl, isWell, log);
    await work().catch(async (error: unknown) => {
      await report(false);
      throw error;
    });
    await report(!areAlertsUndelivered);
  }

  async function work(): Promise<void> {
    const app = await start(settings, log, {
      lifetime: once ? "command" : "service",
      usesQueue: true,
      whileMigrating: () => loadRoles().catch(() => {}),
      ...adoptionBy(roles),
    });
    const [{ withPipeline }, { catchUp, serve }] = await loadRoles();
    await withPipeline(app, { hasWorker: roles.includes("worker"), isAttended: once }, async (pipeline) => {
      await (once ? catchUp : serve)(pipeline, { roles, signal, onProgress, health });
      if (once && heartbeatUrl) areAlertsUndelivered = await alertsReachNoOne(app, false);
    }).finally(app.close);
  }

  await (once ? workOnce() : onceDatabaseAnswers(work, log, signal)).finally(() => lifetime.stop());
  if (!once) log.info({}, "stopped");
}
