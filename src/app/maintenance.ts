/** Work on the database server as it is. Nothing is migrated, and no setting is adopted. */

import { existsSync } from "node:fs";
import type pg from "pg";
import type { Settings } from "../config/types.js";
import { UsageError, UserError } from "../runtime/errors.js";
import type { Logger } from "../runtime/log.js";
import { backUp } from "../store/backup/back-up.js";
import { BackupReader } from "../store/backup/read-backup.js";
import { restore } from "../store/backup/restore.js";
import { appliedMigrations } from "../store/connection/migrate.js";
import { connect, disconnect } from "../store/connection/postgres.js";
import { connectToServer, describePlace, explainDatabaseError } from "../store/database.js";
import { clusterDir } from "../store/embedded/cluster.js";
import { useEmbeddedPostgres } from "../store/embedded/lease.js";
import { isRunning, shutDown } from "../store/embedded/server.js";

export interface MaintenanceContext {
  readonly settings: Settings;
  readonly log: Logger;
  /** Given what must still be done if the process is interrupted. */
  onInterrupt(cleanUp: () => Promise<void>): void;
}

async function withConnection<Result>(
  { settings, log, onInterrupt }: MaintenanceContext,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  const server = await connectToServer(settings, "command", log);
  onInterrupt(server.release);
  try {
    const client = await connect(server.url);
    return await work(client).finally(() => disconnect(client));
  } catch (error) {
    throw explainDatabaseError(error);
  } finally {
    await server.release();
  }
}

/** Returns how many mails the file has. */
export async function saveBackup(
  upkeep: MaintenanceContext,
  to: string | NodeJS.WritableStream,
): Promise<number> {
  const { settings } = upkeep;
  const missing = new UserError(
    `There is no database in ${describePlace(settings)}, so nothing was saved. Run this in the folder with its .env, or set ENV_FILE.`,
  );
  if (!settings.databaseUrl && !existsSync(clusterDir(settings.dataDir))) throw missing;
  return withConnection(upkeep, async (client) => {
    if ((await appliedMigrations(client)).length === 0) throw missing;
    return backUp(client, to);
  });
}

/** `open` is called while the server is still up: starting the app finishes the upgrade of an older backup. */
export async function restoreBackup(
  upkeep: MaintenanceContext,
  path: string,
  open: (mails: number, madeAt: string) => Promise<void>,
): Promise<void> {
  const backup = new BackupReader(path);
  const header = await backup.header();
  await withConnection(upkeep, async (client) => open(await restore(client, backup, header), header.madeAt));
}

export async function stopEmbedded({
  settings: { databaseUrl, dataDir },
  log,
}: MaintenanceContext): Promise<void> {
  if (databaseUrl) throw new UsageError("DATABASE_URL is set, so there is no embedded database to stop.");
  if (isRunning(dataDir)) await (await useEmbeddedPostgres({ dataDir }, "service", log)).release();
  if (isRunning(dataDir))
    throw new UserError("Domainpost is using the embedded Postgres, and will stop it when it ends.");
}

export { describePlace, isRunning, shutDown };
