import type { Command } from "commander";
import { loadSettings } from "../../config/settings.js";
import { withApp } from "../context.js";
import { complain, print } from "../terminal/output.js";

async function dbUrl(): Promise<void> {
  const { isRunning } = await import("../../app/server.js");
  const { databaseUrl, dataDir } = loadSettings();
  if (databaseUrl) return print(databaseUrl);
  const wasRunning = isRunning(dataDir);
  await withApp(({ url }) => print(url), { stay: wasRunning ? "command" : "pin" });
  if (!wasRunning)
    complain("The embedded Postgres was started for this address. `domainpost db-stop` stops it.");
}

export function declare(command: Command): void {
  command.description("print the connection string; an embedded database is left running").action(dbUrl);
}
