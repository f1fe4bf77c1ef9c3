import { type Command, Option } from "commander";
import { endpoint, instant, jsonOption, wholeNumber } from "../arguments.js";
import { lazy } from "../lazy.js";

export function addAvailabilityCommands(program: Command): void {
  const snapshots = () => import("../commands/unavailable.js");
  program.commandsGroup("Availability:");
  program
    .command("check")
    .description("tell whether names are free: .br by ISAVAIL, others by their snapshot")
    .argument("[domain...]", "names or URLs; without any, or with -, one a line from standard input")
    .addOption(jsonOption())
    .addOption(new Option("--lang <language>", "of ISAVAIL's reasons").choices(["en", "pt"]))
    .option("--suggest", "ask ISAVAIL for free alternatives")
    .addOption(
      new Option("--protocol <version>", "of ISAVAIL, by default the newest that the server takes").choices([
        "0",
        "1",
        "2",
      ]),
    )
    .option("--proxy-for <ip>", "ask on behalf of this client, as a registered proxy")
    .action(lazy(() => import("../commands/check.js"), "check"));
  const unavailable = program
    .command("unavailable")
    .description("import and export registries' unavailable-names files");
  unavailable
    .command("import")
    .description("replace the snapshot of each TLD in the files")
    .argument("<file...>")
    .option("--as-of <time>", "when a renamed file was made, in UTC", instant)
    .option("--strict", "refuse whatever departs from the format")
    .option("--force", "replace a snapshot with an older one")
    .addOption(jsonOption())
    .action(lazy(snapshots, "importSnapshots"));
  unavailable
    .command("export")
    .description("write one conforming file for each TLD")
    .argument("<folder>")
    .option("--tld <tld>", "only this one")
    .action(lazy(snapshots, "exportFiles"));
  program
    .command("isavail")
    .description("speak Registro.br's availability protocol")
    .command("serve")
    .description("answer ISAVAIL queries from the imported snapshots")
    .requiredOption("--listen <host:port>", "the UDP address", endpoint)
    .option("--proxy <ip...>", "addresses that may ask on behalf of others")
    .option("--rate <n>", "queries a second for each address (default: 20)", wholeNumber)
    .action(lazy(snapshots, "serve"));
}
