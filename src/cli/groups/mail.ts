import type { Command } from "commander";
import { ROLES } from "../../service/options.js";
import { csvOption, jsonOption, limitOption, listOption } from "../arguments.js";
import { lazy } from "../lazy.js";
import { stopSignal } from "../signals.js";

export function addMailCommands(program: Command): void {
  const mail = () => import("../commands/quarantine.js");
  program.commandsGroup("Reading mail:");
  program
    .command("run")
    .description("watch the mailbox and keep the database up to date")
    .option("--once", "catch up, wait until all is stored, and exit")
    .addOption(listOption("--role <roles>", "what this instance does, by default all of", ROLES))
    .action(async (options) => {
      const signal = stopSignal();
      await (await import("../commands/run.js")).run(options, signal);
    });
  program
    .command("import")
    .description("store mail from files")
    .argument("<path...>", ".eml files, mboxes, Maildirs, or folders of them; - is standard input")
    .addOption(jsonOption())
    .action(lazy(() => import("../commands/import.js"), "importMail"));
  program
    .command("parse")
    .description("print what a mail says, as JSON; needs no database")
    .argument("<file...>", "mails, mboxes or pasted machine lines; - is standard input")
    .addOption(jsonOption().hideHelp())
    .action(lazy(() => import("../commands/parse.js"), "parse"));
  const quarantine = program
    .command("quarantine")
    .description("list the mail that is held, with its cause")
    .option("--dismissed", "list the dismissed mail instead")
    .addOption(jsonOption())
    .addOption(csvOption())
    .addOption(limitOption())
    .action(lazy(mail, "quarantine"));
  quarantine
    .command("release")
    .description("accept a held mail on your word")
    .argument("<id>")
    .action(lazy(mail, "release"));
  quarantine
    .command("dismiss")
    .description("take a held mail off the list without accepting it")
    .argument("<id>")
    .action(lazy(mail, "dismiss"));
  program
    .command("reprocess")
    .description("read all stored mail again, after a changed setting or an upgrade")
    .addOption(jsonOption())
    .action(lazy(mail, "reprocessAll"));
}
