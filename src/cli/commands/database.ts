import { loadSettings } from "../../config/settings.js";
import { UsageError } from "../../runtime/errors.js";
import type { Command } from "../command.js";
import { maintenanceContext, whileSettingUp, withApp } from "../context.js";
import { count, print, printWarning, refuseTerminal } from "../terminal/output.js";

const server = (): Promise<typeof import("../../app/maintenance.js")> => import("../../app/maintenance.js");

async function backup(path: string): Promise<void> {
  const [{ saveBackup, describePlace }, upkeep] = [await server(), maintenanceContext()];
  if (path === "-") refuseTerminal();
  const mails = count(await saveBackup(upkeep, path === "-" ? process.stdout : path), "mail");
  const saved = `Saved the database in ${describePlace(upkeep.settings)}, with ${mails}`;
  if (path === "-") printWarning(`${saved}.`);
  else await print(`${saved}, to ${path}.`);
}

async function restore(path: string): Promise<void> {
  const [{ restoreBackup, describePlace }, upkeep] = [await server(), maintenanceContext()];
  if (path === "-" && process.stdin.isTTY)
    throw new UsageError("Send the backup to standard input, as in `domainpost restore - < file`.");
  await restoreBackup(upkeep, path, async (mails, madeAt) => {
    await withApp(async () => {}, { usesQueue: true });
    await print(`Restored ${count(mails, "mail")}, as of ${madeAt}, into ${describePlace(upkeep.settings)}.`);
  });
  printWarning(
    "Payment orders made since that backup are forgotten. Import your newest bank statement before you order again, or a bill may be paid twice.",
  );
  printWarning(
    "So are the requests that were tracked since then. Have your shop track its open orders again, with their `sentAt`, or it will not hear how they end.",
  );
}

async function migrate(): Promise<void> {
  const { describePlace, wasJustMade } = await import("../../app/start.js");
  await withApp(
    async (app) => {
      const { migrated, settings } = app;
      const done = wasJustMade(app) ? "is new and empty" : "is up to date";
      if (migrated.length > 0) await print(`Applied ${migrated.join(", ")}.`);
      await print(`The database ${done}, in ${describePlace(settings)}.`);
    },
    { ...whileSettingUp(), usesQueue: true },
  );
}

async function printUrl(): Promise<void> {
  const { databaseUrl, dataDir } = loadSettings();
  if (databaseUrl) return print(databaseUrl);
  const wasRunning = (await server()).isRunning(dataDir);
  await withApp(({ url }) => print(url), { ...whileSettingUp(), lifetime: wasRunning ? "command" : "pin" });
  if (!wasRunning)
    printWarning("The embedded Postgres was started for this address. `domainpost db-stop` stops it.");
}

async function stop(): Promise<void> {
  await (await server()).stopEmbedded(maintenanceContext());
  await print("The embedded Postgres is stopped.");
}

const COMMANDS = new Map<string, [description: string, act: typeof backup, argument?: string]>([
  [
    "backup",
    [
      "save the whole database to one file, also while the service runs; - is standard output",
      backup,
      "<file>",
    ],
  ],
  [
    "restore",
    ["load a backup into an empty database, all or nothing; - is standard input", restore, "<file>"],
  ],
  ["migrate", ["bring the database's schema up to date", migrate]],
  ["db-url", ["print the connection string; an embedded database is left running", printUrl]],
  ["db-stop", ["stop the embedded database, unless Domainpost is using it", stop]],
]);

export function declare(command: Command): void {
  for (const [name, [description, act, argument]] of COMMANDS)
    if (name === command.name())
      (argument ? command.argument(argument) : command).description(description).action(act);
}
