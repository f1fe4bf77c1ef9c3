/** The real service on a throwaway database, with a simulated registrar. */

import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Pipeline } from "../app/app.js";
import { runJob } from "../app/jobs/run-jobs.js";
import { notifierJobs, workerJobs } from "../app/jobs/table.js";
import { withPipeline } from "../app/mail/pipeline.js";
import { shutDown } from "../app/maintenance.js";
import { SandboxRegistrar } from "../app/sandbox.js";
import { start } from "../app/start.js";
import { formatEndpoint } from "../config/endpoint.js";
import { loadSettings } from "../config/settings.js";
import type { Endpoint, Settings } from "../config/types.js";
import { keepReaderReady } from "../mail/readers/pool.js";
import { errorCode, UserError } from "../runtime/errors.js";
import { createLogger } from "../runtime/log.js";
import { TaskGroup } from "../runtime/task-group.js";
import { untilAborted } from "../runtime/waiting.js";
import { sandboxRoutes } from "../web/routes/sandbox.js";
import { createServer } from "../web/server.js";

export interface SandboxAddress {
  readonly url: string;
  readonly token: string;
  /** For `subscribe`, `track` and `outcomeOf`. */
  readonly settings: Pick<Settings, "databaseUrl" | "redisUrl" | "dataDir">;
}

/** The environment has no say, but in where Postgres's programs are. Nothing outside is asked. */
function settingsFor(dataDir: string, token: string): Settings {
  const nowhere = { RDAP_URL: "off", WHOIS_SERVER: "off", ISAVAIL_SERVER: "127.0.0.1:9" };
  return loadSettings({
    ...nowhere,
    DATA_DIR: dataDir,
    HTTP_TOKEN: token,
    POSTGRES_BIN: process.env.POSTGRES_BIN,
  });
}

/** Runs until the signal comes, and leaves nothing behind. */
export async function runSandbox(
  listen: Endpoint,
  signal: AbortSignal,
  onReady: (address: SandboxAddress) => Promise<void>,
): Promise<void> {
  const [dataDir, token, log] = [
    await mkdtemp(join(tmpdir(), "domainpost-sandbox-")),
    `dp_${randomBytes(24).toString("base64url")}`,
    createLogger("warn"),
  ];
  const group = new TaskGroup(signal);
  const letReaderGo = keepReaderReady();

  async function serveOn(pipeline: Pipeline): Promise<void> {
    const http = { ...listen, token, allowedHosts: [], isExplicit: true };
    const server = createServer(pipeline, http, sandboxRoutes(new SandboxRegistrar(pipeline)));
    try {
      const url = await server.listen(listen).catch((error: unknown) => {
        throw new UserError(`Cannot listen on ${formatEndpoint(listen)} (${errorCode(error)}).`);
      });
      for (const job of [...workerJobs(pipeline, false), ...notifierJobs(pipeline, false)])
        group.start((stop) => runJob(job, pipeline, stop));
      await onReady({ url, token, settings: { databaseUrl: pipeline.url, redisUrl: undefined, dataDir } });
      await untilAborted(group.signal);
    } finally {
      await Promise.all([server.close(), group.stop()]);
    }
  }

  try {
    const app = await start(settingsFor(dataDir, token), log, { lifetime: "service", usesQueue: true });
    await withPipeline(app, { hasWorker: true, isAttended: false }, serveOn).finally(app.close);
  } finally {
    letReaderGo();
    // A program may still hold the database open.
    await shutDown(dataDir);
    await rm(dataDir, { recursive: true, force: true });
  }
}
