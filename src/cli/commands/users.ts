import type { TokenScope, User } from "../../state/rows.js";
import { SCOPES } from "../../state/rows.js";
import { pragueTime } from "../../words/formats.js";
import type { Command } from "../command.js";
import { whileSettingUp, withApp } from "../context.js";
import { type FormatOptions, type ListLayout, printResult, printRows } from "../terminal/listing.js";
import { print, printWarning } from "../terminal/output.js";

const USERS: ListLayout<Omit<User, "id"> & { addedAt: string }> = {
  columns: [
    "name",
    ["may", ({ isReadOnly }) => (isReadOnly ? "only read" : "read and change")],
    ["scope", ({ scope }) => scope ?? "all"],
    ["added", ({ addedAt }) => pragueTime(addedAt)],
  ],
  fields: ["name", "isReadOnly", "addedAt", "scope"],
  whenEmpty: "There are no users. `domainpost users add <name>` makes one.",
};

async function list(options: FormatOptions): Promise<void> {
  const { selectUsers } = await import("../../app/actions/access.js");
  await printRows(await withApp(selectUsers), USERS, options);
}

async function add(
  name: string,
  options: FormatOptions & { readOnly?: boolean; scope?: TokenScope },
): Promise<void> {
  const { addUser } = await import("../../app/actions/access.js");
  const user = await withApp(
    (app) => addUser(app, { name, isReadOnly: options.readOnly, scope: options.scope }),
    whileSettingUp(),
  );
  await printResult(options, user, user.token);
  printWarning(
    `That is the token of ${name}, and it is not shown again. From now on the dashboard, the API and /metrics ask for a token.`,
  );
}

async function remove(name: string): Promise<void> {
  const { removeUser } = await import("../../app/actions/access.js");
  await withApp((app) => removeUser(app, { name }));
  await print(`Removed ${name}. Their token, their sessions and their calendar link have ended.`);
}

export function declare(command: Command): void {
  command
    .description("list the people who have a token for the dashboard and the API")
    .jsonOrCsv()
    .action(list);
  command
    .sub("add <name>", "make a personal token, and print it once")
    .option("--read-only", "it may change nothing")
    .oneOf(
      "--scope <job>",
      "for a program: only tracked requests and their notifications, or only /metrics",
      SCOPES,
    )
    .json()
    .action(add);
  command.sub("remove <name>", "end a person's token and sessions").action(remove);
}
