import { chooseBackend } from "../../queue/backend.js";
import { Dispatcher } from "../../queue/dispatcher.js";
import { refuseCluster } from "../../queue/redis-cluster.js";
import { TaskGroup } from "../../runtime/task-group.js";
import { timeLimit } from "../../runtime/waiting.js";
import { Listener } from "../../store/connection/listener.js";
import { explainDatabaseError } from "../../store/database.js";
import { registerSubscriber, WEBHOOK } from "../../store/outbox/subscribers.js";
import type { App, Pipeline } from "../app.js";
import { storeBatch } from "./ingest.js";

export interface PipelineOptions {
  readonly hasWorker: boolean;
  /** Someone waits for the result, so a lasting outage is an error rather than something to sit out. */
  readonly isAttended: boolean;
}

const ATTENDED_PATIENCE_MS = timeLimit(60_000);

export async function withPipeline<Result>(
  app: App,
  { hasWorker, isAttended }: PipelineOptions,
  work: (pipeline: Pipeline) => Promise<Result>,
): Promise<Result> {
  const { pool, url, settings, log } = app;
  const parts = { ...app, backend: chooseBackend(settings.redisUrl, app), listener: new Listener() };
  const dispatcher = new Dispatcher(parts, isAttended ? ATTENDED_PATIENCE_MS : Infinity);
  const pipeline = { ...parts, dispatcher };
  const group = new TaskGroup();
  try {
    await refuseCluster(parts.backend);
    // Before any mail is stored, since a new subscriber starts from now.
    if (settings.webhook)
      await registerSubscriber(pool, { ...settings.webhook, name: WEBHOOK }).catch((error: unknown) => {
        throw explainDatabaseError(error);
      });
    group.start((signal) => parts.listener.run(url, log, signal));
    if (isAttended) await dispatcher.countJobs();
    if (hasWorker)
      group.start((signal) => dispatcher.work((batch, failures) => storeBatch(app, batch, failures), signal));
    return await work(pipeline);
  } finally {
    await Promise.all([group.stop(), dispatcher.close()]);
  }
}
