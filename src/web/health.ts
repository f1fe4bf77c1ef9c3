import type { FastifyInstance } from "fastify";
import { withTimeout } from "../runtime/waiting.js";
import { isOverdue, watchedBy } from "../state/mailbox-health.js";
import { listMailboxes } from "../store/mailboxes/folders.js";
import type { WebParts } from "./parts.js";

export const HEALTH_ROUTES = ["/healthz", "/readyz"];
const TIMEOUT_MS = 3000;

/** Anyone may ask, so the reasons name no account. */
async function findFaults({ database, dispatcher, settings }: WebParts): Promise<string[]> {
  const [mailboxes, jobs] = await Promise.all([
    withTimeout(listMailboxes(database.pool), TIMEOUT_MS, "Postgres").catch(() => null),
    withTimeout(dispatcher.countJobs(), TIMEOUT_MS, "The queue").catch(() => null),
  ]);
  if (mailboxes === null) return ["Postgres does not answer."];
  const watched = watchedBy(settings.accounts, mailboxes);
  const { mailboxAlertSeconds } = settings.deadlines;
  const overdue = watched.filter((mailbox) => isOverdue(mailbox, mailboxAlertSeconds, Date.now())).length;
  return [
    ...(jobs === null ? ["The queue does not answer."] : []),
    ...(overdue > 0
      ? [`${overdue} of ${watched.length} folders not checked in the last ${mailboxAlertSeconds} s.`]
      : []),
  ];
}

export function addHealthRoutes(app: FastifyInstance, parts: WebParts): void {
  app.get("/healthz", async () => ({ status: "ok" }));
  app.get("/readyz", async (_, reply) => {
    const faults = await findFaults(parts);
    return reply
      .code(faults.length > 0 ? 503 : 200)
      .send({ status: faults.length > 0 ? "not ready" : "ready", faults });
  });
}
