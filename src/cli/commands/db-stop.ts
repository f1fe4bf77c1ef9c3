import type { Command } from "commander";
import { forUpkeep } from "../context.js";
import { print } from "../terminal/output.js";

async function dbStop(): Promise<void> {
  const { stopEmbedded } = await import("../../app/server.js");
  await stopEmbedded(await forUpkeep());
  await print("The embedded Postgres is stopped.");
}

export function declare(command: Command): void {
  command.description("stop the embedded database, unless Domainpost is using it").action(dbStop);
}
