import type { FastifyInstance } from "fastify";
import type { Pipeline } from "../app/app.js";
import { watchedFolders } from "../app/queries/health.js";
import { withTimeout } from "../runtime/waiting.js";

export const HEALTH_ROUTES = ["/healthz", "/readyz"];
const TIMEOUT_MS = 3000;

/** Anyone may ask, so the reasons name no account. */
async function findFaults(pipeline: Pipeline): Promise<string[]> {
  const [watched, jobs] = await Promise.all([
    withTimeout(watchedFolders(pipeline), TIMEOUT_MS, "Postgres").catch(() => null),
    withTimeout(pipeline.dispatcher.countJobs(), TIMEOUT_MS, "The queue").catch(() => null),
  ]);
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
