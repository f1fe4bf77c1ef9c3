import type { FastifyInstance } from "fastify";
import type { Pipeline } from "../app/app.js";
import { isOutOfConnections, OUT_OF_CONNECTIONS, watchedFolders } from "../app/queries/health.js";
import { describeError } from "../runtime/errors.js";
import { withTimeout } from "../runtime/waiting.js";

export const HEALTH_ROUTES = ["/healthz", "/readyz"];
const TIMEOUT_MS = 3000;

/** Anyone may ask, so the reasons name no account. */
async function findFaults(pipeline: Pipeline): Promise<string[]> {
  const errors: unknown[] = [];
  const ask = <Answer>(answer: Promise<Answer>, part: string): Promise<Answer | null> =>
    withTimeout(answer, TIMEOUT_MS, part).catch((error: unknown) => {
      pipeline.log.warn({ part, error: describeError(error) }, "not ready");
      errors.push(error);
      return null;
    });
  const [watched, jobs] = await Promise.all([
    ask(watchedFolders(pipeline), "Postgres"),
    ask(pipeline.dispatcher.countJobs(), "The queue"),
  ]);
  if (errors.some(isOutOfConnections)) return [OUT_OF_CONNECTIONS];
  if (watched === null) return ["Postgres does not answer."];
  const { mailboxAlertSeconds } = pipeline.settings.deadlines;
  const overdue = watched.filter((folder) => folder?.isOverdue ?? true).length;
  return [
    ...(jobs === null ? ["The queue does not answer."] : []),
    ...(overdue > 0
      ? [`${overdue} of ${watched.length} folders not checked in the last ${mailboxAlertSeconds} s.`]
      : []),
  ];
}

export function addHealthRoutes(app: FastifyInstance, pipeline: Pipeline): void {
  app.get("/healthz", async () => ({ status: "ok" }));
  app.get("/readyz", async (_, reply) => {
    const faults = await findFaults(pipeline);
    return reply
      .code(faults.length > 0 ? 503 : 200)
      .send({ status: faults.length > 0 ? "not ready" : "ready", faults });
  });
}
