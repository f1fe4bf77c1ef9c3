import { existsSync } from "node:fs";
import type { Command } from "commander";
import { loadSettings } from "../../config/settings.js";
import { UserError } from "../../runtime/errors.js";
import { withConnection } from "../context.js";
import { count, print } from "../terminal/output.js";

async function backup(path: string): Promise<void> {
  const { backUp } = await import("../../store/backup/back-up.js");
  const { describePlace } = await import("../../store/database.js");
  const { appliedMigrations } = await import("../../store/connection/migrate.js");
  const { clusterDir } = await import("../../store/embedded/cluster.js");
  const settings = loadSettings();
  const place = describePlace(settings);
  const missing = new UserError(
    `There is no database in ${place}, so nothing was saved. Run this in the folder with its .env.`,
  );
  if (!settings.databaseUrl && !existsSync(clusterDir(settings.dataDir))) throw missing;
  const mails = await withConnection(settings, async (client) => {
    if ((await appliedMigrations(client)).length === 0) throw missing;
    return backUp(client, path);
  });
  await print(`Saved the database in ${place}, with ${count(mails, "mail")}, to ${path}.`);
}

export function declare(command: Command): void {
  command
    .description("save the whole database to one file, also while the service runs")
    .argument("<file>")
    .action(backup);
}
