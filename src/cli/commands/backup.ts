import type { Command } from "commander";
import { forUpkeep } from "../context.js";
import { count, print } from "../terminal/output.js";

async function backup(path: string): Promise<void> {
  const { saveBackup, describePlace } = await import("../../app/server.js");
  const upkeep = await forUpkeep();
  const mails = await saveBackup(upkeep, path);
  await print(
    `Saved the database in ${describePlace(upkeep.settings)}, with ${count(mails, "mail")}, to ${path}.`,
  );
}

export function declare(command: Command): void {
  command
    .description("save the whole database to one file, also while the service runs")
    .argument("<file>")
    .action(backup);
}
