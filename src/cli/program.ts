import { createRequire } from "node:module";
import { CommanderError } from "commander";
import { readEnvironment, SettingsReader } from "../config/environment.js";
import { readProxy } from "../config/proxy.js";
import { describeError, UsageError } from "../runtime/errors.js";
import { useProxy } from "../runtime/proxy.js";
import { Command } from "./command.js";
import { OutputClosed, printWarning } from "./terminal/output.js";

/**
 * Each command is declared and carried out in one file. That file loads database and queue code
 * only inside its actions, so that `--help` and `parse` start fast.
 */
interface CommandFile {
  declare(command: Command): void;
}

const GROUPS: Readonly<Record<string, Readonly<Record<string, () => Promise<CommandFile>>>>> = {
  "Setting up:": {
    init: () => import("./commands/init.js"),
    login: () => import("./commands/login.js"),
    users: () => import("./commands/users.js"),
    doctor: () => import("./commands/doctor.js"),
  },
  "Domains:": {
    today: () => import("./commands/today.js"),
    domains: () => import("./commands/domains.js"),
    customers: () => import("./commands/customers.js"),
  },
  "Reading mail:": {
    run: () => import("./commands/run.js"),
    import: () => import("./commands/import.js"),
    parse: () => import("./commands/parse.js"),
    quarantine: () => import("./commands/quarantine.js"),
    reprocess: () => import("./commands/reprocess.js"),
  },
  "Bills and requests:": {
    payments: () => import("./commands/payments.js"),
    processes: () => import("./commands/processes.js"),
    track: () => import("./commands/track.js"),
    show: () => import("./commands/show.js"),
    statement: () => import("./commands/statement.js"),
    credit: () => import("./commands/credit.js"),
    charges: () => import("./commands/charges.js"),
  },
  "Notifications:": {
    alerts: () => import("./commands/alerts.js"),
    events: () => import("./commands/events.js"),
    subscribers: () => import("./commands/subscribers.js"),
    deliveries: () => import("./commands/deliveries.js"),
    sandbox: () => import("./commands/sandbox.js"),
  },
  "Availability:": {
    check: () => import("./commands/check.js"),
    unavailable: () => import("./commands/unavailable.js"),
    isavail: () => import("./commands/isavail.js"),
  },
  "Upkeep:": {
    activity: () => import("./commands/activity.js"),
    backup: () => import("./commands/database.js"),
    restore: () => import("./commands/database.js"),
    erase: () => import("./commands/erase.js"),
    mailboxes: () => import("./commands/mailboxes.js"),
    migrate: () => import("./commands/database.js"),
    "db-url": () => import("./commands/database.js"),
    "db-stop": () => import("./commands/database.js"),
  },
};

const EPILOGUE = `
Settings come from the environment or a .env file, which ENV_FILE may name. To begin:
  domainpost init     writes the .env
  domainpost run      watches the mailbox
  domainpost today    says what needs you

Exit status: 0 done, 1 failed, 2 bad usage or settings.`;

/** With the name of a command, the program has only that one. */
export async function createProgram(wanted?: string): Promise<Command> {
  const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };
  const program = new Command("domainpost")
    .description(
      "Reads General Registry (Domain Master) mail, and tells you in time which domains are at risk.",
    )
    .version(version)
    .exitOverride()
    .helpCommand(false)
    .enablePositionalOptions()
    .showHelpAfterError("Add --help to see the usage.")
    .addHelpText("after", EPILOGUE)
    .hook("preAction", (_, command) => {
      // The file that `init` is to write is not there yet.
      if (command.name() !== "init") useProxy(readProxy(new SettingsReader(readEnvironment())));
    });
  const all = Object.entries(GROUPS).flatMap(([group, commands]) =>
    Object.entries(commands).map(([name, load]) => ({ group, name, load })),
  );
  const named = all.filter(({ name }) => name === wanted);
  for (const { group, name, load } of named.length > 0 ? named : all)
    (await load()).declare(program.command(name).helpGroup(group));
  return program;
}

/** Says what went wrong, if anything did, and sets the exit status. */
export async function runCommand(args: readonly string[]): Promise<void> {
  try {
    await (await createProgram(args[0])).parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else if (!(error instanceof OutputClosed)) {
      const isDebugging = process.env.LOG_LEVEL === "debug" && error instanceof Error;
      printWarning(isDebugging ? (error.stack ?? "") : describeError(error));
      process.exitCode = error instanceof UsageError ? 2 : 1;
    }
  }
}
