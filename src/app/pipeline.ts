import type { Settings } from "../config/types.js";
import { type Backend, chooseBackend } from "../queue/backend.js";
import { Dispatcher } from "../queue/dispatcher.js";
import type { Logger } from "../runtime/log.js";
import { TaskGroup } from "../runtime/task-group.js";
import { Listener } from "../store/connection/listener.js";
import { type Database, explainDatabaseError } from "../store/database.js";
import { registerSubscriber, WEBHOOK } from "../store/outbox/subscribers.js";
import { runMailWorker } from "./mail/refused.js";

/** The way from a source to Postgres, as the service and `import` both use it. */
export interface Pipeline {
  readonly database: Database;
  readonly backend: Backend;
  readonly listener: Listener;
  readonly dispatcher: Dispatcher;
  readonly settings: Settings;
  readonly log: Logger;
}

export interface PipelineOptions {
  readonly hasWorker: boolean;
  /** Someone waits for the result, so a lasting outage is an error rather than something to sit out. */
  readonly isAttended: boolean;
}

const ATTENDED_PATIENCE_MS = 60_000;

export async function withPipeline<Result>(
  database: Database,
  settings: Settings,
  log: Logger,
  { hasWorker, isAttended }: PipelineOptions,
  work: (pipeline: Pipeline) => Promise<Result>,
): Promise<Result> {
  const backend = chooseBackend(settings.redisUrl, database.url);
  const listener = new Listener();
  const dispatcher = new Dispatcher({
    database,
    backend,
    listener,
    log,
    patienceMs: isAttended ? ATTENDED_PATIENCE_MS : Infinity,
  });
  const group = new TaskGroup();
  try {
    // Before any mail is stored, since a new subscriber starts from now.
    if (settings.webhook) {
      await registerSubscriber(database.pool, { ...settings.webhook, name: WEBHOOK }).catch(
        (error: unknown) => {
          throw explainDatabaseError(error);
        },
      );
    }
    group.start((signal) => listener.run(database.url, log, signal));
    if (isAttended) await dispatcher.countJobs();
    if (hasWorker) group.start((signal) => runMailWorker(database, backend, dispatcher, log, signal));
    return await work({ database, backend, listener, dispatcher, settings, log });
  } finally {
    await Promise.all([group.stop(), dispatcher.close()]);
  }
}
