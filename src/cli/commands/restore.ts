import type { Command } from "commander";
import { forUpkeep, withApp } from "../context.js";
import { complain, count, print } from "../terminal/output.js";

async function restore(path: string): Promise<void> {
  const { restoreBackup, describePlace } = await import("../../app/server.js");
  await restoreBackup(await forUpkeep(), path, (mails, madeAt) =>
    withApp(
      ({ settings }) =>
        print(`Restored ${count(mails, "mail")}, as of ${madeAt}, into ${describePlace(settings)}.`),
      { usesQueue: true },
    ),
  );
  complain(
    "Payment orders made since that backup are forgotten. Import your newest bank statement before you order again, or a bill may be paid twice.",
  );
}

export function declare(command: Command): void {
  command
    .description("load a backup into an empty database, all or nothing")
    .argument("<file>")
    .action(restore);
}
