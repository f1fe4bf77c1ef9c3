import { loadSettings } from "../../config/settings.js";
import type { Command } from "../command.js";
import { forUpkeep, withApp } from "../context.js";
import { complain, count, print } from "../terminal/output.js";

const server = (): Promise<typeof import("../../app/server.js")> => import("../../app/server.js");

async function backup(path: string): Promise<void> {
  const [{ saveBackup, describePlace }, upkeep] = [await server(), forUpkeep()];
  const mails = count(await saveBackup(upkeep, path), "mail");
  await print(`Saved the database in ${describePlace(upkeep.settings)}, with ${mails}, to ${path}.`);
}

async function restore(path: string): Promise<void> {
  const [{ restoreBackup, describePlace }, upkeep] = [await server(), forUpkeep()];
  await restoreBackup(upkeep, path, async (mails, madeAt) => {
    await withApp(async () => {}, { usesQueue: true });
    await print(`Restored ${count(mails, "mail")}, as of ${madeAt}, into ${describePlace(upkeep.settings)}.`);
  });
  complain(
    "Payment orders made since that backup are forgotten. Import your newest bank statement before you order again, or a bill may be paid twice.",
  );
  complain(
    "So are the requests that were tracked since then. Have your shop track its open orders again, with their `sentAt`, or it will not hear how they end.",
  );
}

async function migrate(): Promise<void> {
  const applied = await withApp(async ({ migrated }) => migrated, { makes: true, usesQueue: true });
  await print(applied.length > 0 ? `Applied ${applied.join(", ")}.` : "The database is up to date.");
}

async function printUrl(): Promise<void> {
  const { databaseUrl, dataDir } = loadSettings();
  if (databaseUrl) return print(databaseUrl);
  const wasRunning = (await server()).isRunning(dataDir);
  await withApp(({ url }) => print(url), { stay: wasRunning ? "command" : "pin" });
  if (!wasRunning)
    complain("The embedded Postgres was started for this address. `domainpost db-stop` stops it.");
}

async function stop(): Promise<void> {
  await (await server()).stopEmbedded(forUpkeep());
  await print("The embedded Postgres is stopped.");
}

const COMMANDS = new Map<string, [description: string, act: typeof backup, argument?: string]>([
  ["backup", ["save the whole database to one file, also while the service runs", backup, "<file>"]],
  ["restore", ["load a backup into an empty database, all or nothing", restore, "<file>"]],
  ["migrate", ["bring the database's schema up to date", migrate]],
  ["db-url", ["print the connection string; an embedded database is left running", printUrl]],
  ["db-stop", ["stop the embedded database, unless Domainpost is using it", stop]],
]);

export function declare(command: Command): void {
  for (const [name, [description, act, argument]] of COMMANDS)
    if (name === command.name())
      (argument ? command.argument(argument) : command).description(description).action(act);
}
