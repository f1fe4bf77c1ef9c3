import type { Command } from "commander";
import { loadSettings } from "../../config/settings.js";
import { UsageError, UserError } from "../../runtime/errors.js";
import { createLogger } from "../../runtime/log.js";
import { print } from "../terminal/output.js";

async function dbStop(): Promise<void> {
  const { isRunning } = await import("../../store/embedded/server.js");
  const { useEmbeddedPostgres } = await import("../../store/embedded/lease.js");
  const { databaseUrl, dataDir } = loadSettings();
  if (databaseUrl) throw new UsageError("DATABASE_URL is set, so there is no embedded database to stop.");
  if (isRunning(dataDir))
    await (await useEmbeddedPostgres({ dataDir }, "service", await createLogger("error"))).release();
  if (isRunning(dataDir))
    throw new UserError("Domainpost is using the embedded Postgres, and will stop it when it ends.");
  await print("The embedded Postgres is stopped.");
}

export function declare(command: Command): void {
  command.description("stop the embedded database, unless Domainpost is using it").action(dbStop);
}
