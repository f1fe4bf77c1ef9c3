import { type Command, Option } from "commander";
import { PAYMENT_STATUSES, PROCESS_STATUSES } from "../../state/rows.js";
import { csvOption, jsonOption, limitOption, listOption } from "../arguments.js";
import { lazy } from "../lazy.js";

export function addStateCommands(program: Command): void {
  const state = () => import("../commands/processes.js");
  const paying = () => import("../commands/payments.js");
  const statements = () => import("../commands/statement.js");
  program.commandsGroup("Payments and processes:");
  const payments = program
    .command("payments")
    .description("list payment requests, newest first")
    .addOption(listOption("--status <statuses>", "only these", PAYMENT_STATUSES))
    .option("--domain <domain>", "only this domain")
    .addOption(jsonOption())
    .addOption(csvOption())
    .addOption(limitOption())
    .action(lazy(state, "payments"));
  const onPayment = (name: string, description: string): Command =>
    payments.command(name).description(description).argument("<payment>", "its id or variable symbol");
  const marking = (name: string, description: string): Command =>
    onPayment(name, description).option("--note <text>", "kept in the timeline").addOption(jsonOption());
  marking("mark-paid", "record that a request is paid")
    .option("--undo", "the same as `payments undo`")
    .action(lazy(paying, "markPaid"));
  marking("cancel", "record that a request will not be paid")
    .option("--undo", "the same as `payments undo`")
    .action(lazy(paying, "cancel"));
  marking("undo", "withdraw a mark-paid or a cancel").action(lazy(paying, "undo"));
  onPayment("qr", "show a Czech QR payment")
    .option("-o, --output <file>", "write a .png or .svg file instead")
    .option("--force", "even if the request is not open")
    .addOption(jsonOption())
    .action(lazy(paying, "qr"));
  program
    .command("processes")
    .description("list requests to the registry, newest first")
    .addOption(listOption("--status <statuses>", "only these", PROCESS_STATUSES))
    .option("--object <name>", "only this domain or id")
    .addOption(jsonOption())
    .addOption(csvOption())
    .addOption(limitOption())
    .action(lazy(state, "processes"));
  program
    .command("show")
    .description("print the timeline of everything that matches")
    .argument("<term>", "a domain, id, ticket or variable symbol, or the id of a mail")
    .addOption(jsonOption())
    .action(lazy(() => import("../commands/show.js"), "show"));
  const statement = program.command("statement").description("match bank statements to payment requests");
  statement
    .command("import")
    .description("read GPC (ABO) statements")
    .argument("<file...>")
    .addOption(
      new Option(
        "--reversal-code <code>",
        "the posting code that reverses a debit, if the file does not show it",
      ).choices(["3", "4"]),
    )
    .addOption(jsonOption())
    .action(lazy(statements, "importStatements"));
  statement
    .command("doubts")
    .description("list the debits that were not taken as payments")
    .addOption(jsonOption())
    .action(lazy(statements, "doubts"));
}
