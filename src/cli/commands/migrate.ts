import type { Command } from "commander";
import { withApp } from "../context.js";
import { print } from "../terminal/output.js";

function migrate(): Promise<void> {
  return withApp(
    ({ migrated }) =>
      print(migrated.length > 0 ? `Applied ${migrated.join(", ")}.` : "The database is up to date."),
    { makes: true, usesQueue: true },
  );
}

export function declare(command: Command): void {
  command.description("bring the database's schema up to date").action(migrate);
}
