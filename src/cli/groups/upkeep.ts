import type { Command } from "commander";
import { jsonOption } from "../arguments.js";
import { lazy } from "../lazy.js";

export function addUpkeepCommands(program: Command): void {
  const upkeep = () => import("../commands/mailboxes.js");
  program.commandsGroup("Upkeep:");
  program
    .command("doctor")
    .description("try every setting and say how to mend what fails")
    .addOption(jsonOption())
    .action(lazy(upkeep, "doctor"));
  program
    .command("mailboxes")
    .description("list the watched folders and their health")
    .addOption(jsonOption())
    .action(lazy(upkeep, "mailboxes"))
    .command("forget")
    .description("drop the checkpoint of a folder; if it is still watched, it is scanned again")
    .argument("<account>", "as `mailboxes` lists it")
    .argument("[folder]", "by default all of the account's")
    .action(lazy(upkeep, "forget"));
  program
    .command("migrate")
    .description("bring the database's schema up to date")
    .action(lazy(upkeep, "migrate"));
  program
    .command("db-url")
    .description("print the connection string; an embedded database is left running")
    .action(lazy(upkeep, "dbUrl"));
  program
    .command("db-stop")
    .description("stop the embedded database, unless Domainpost is using it")
    .action(lazy(upkeep, "dbStop"));
}
