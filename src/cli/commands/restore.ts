import type { Command } from "commander";
import { loadSettings } from "../../config/settings.js";
import { withConnection, withDatabase } from "../context.js";
import { complain, count, print } from "../terminal/output.js";

async function restoreBackup(path: string): Promise<void> {
  const { BackupReader } = await import("../../store/backup/read-backup.js");
  const { restore } = await import("../../store/backup/restore.js");
  const { describePlace } = await import("../../store/database.js");
  const settings = loadSettings();
  const backup = new BackupReader(path);
  const header = await backup.header();
  await withConnection(settings, async (client) => {
    const mails = await restore(client, backup, header);
    // Opening it makes the queue's schema, and finishes the upgrade of an older backup.
    await withDatabase(
      () =>
        print(`Restored ${count(mails, "mail")}, as of ${header.madeAt}, into ${describePlace(settings)}.`),
      { usesQueue: true },
    );
    complain(
      "Payment orders made since that backup are forgotten. Import your newest bank statement before you order again, or a bill may be paid twice.",
    );
  });
}

export function declare(command: Command): void {
  command
    .description("load a backup into an empty database, all or nothing")
    .argument("<file>")
    .action(restoreBackup);
}
