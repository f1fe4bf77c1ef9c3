import type { Command } from "commander";
import { pragueTime } from "../../words/formats.js";
import { csvOption, jsonOption } from "../arguments.js";
import { currentUser, withDatabase } from "../context.js";
import { type FormatOptions, type ListLayout, printRows } from "../terminal/listing.js";
import { complain, print, printJson } from "../terminal/output.js";

const USERS: ListLayout<{ name: string; isReadOnly: boolean; addedAt: string }> = {
  columns: [
    ["name", ({ name }) => name],
    ["may", ({ isReadOnly }) => (isReadOnly ? "only read" : "read and change")],
    ["added", ({ addedAt }) => pragueTime(addedAt)],
  ],
  fields: ["name", "isReadOnly", "addedAt"],
  whenEmpty: "There are no users. `domainpost users add <name>` makes one.",
};

async function list(options: FormatOptions): Promise<void> {
  const { listUsers } = await import("../../store/people/users.js");
  return withDatabase(async ({ pool }) => printRows(await listUsers(pool), USERS, options));
}

async function add(
  name: string,
  { readOnly = false, json }: { readOnly?: boolean; json?: boolean },
): Promise<void> {
  const { addUser } = await import("../../store/people/users.js");
  const token = await withDatabase(({ pool }) => addUser(pool, name, readOnly, currentUser()));
  await (json ? printJson([{ name, isReadOnly: readOnly, token }]) : print(token));
  complain(
    `That is the token of ${name}, and it is not shown again. From now on the dashboard, the API and /metrics ask for a token.`,
  );
}

async function remove(name: string): Promise<void> {
  const { removeUser } = await import("../../store/people/users.js");
  await withDatabase(({ pool }) => removeUser(pool, name, currentUser()));
  await print(`Removed ${name}. Their token and their sessions have ended.`);
}

export function declare(command: Command): void {
  command
    .description("list the people who have a token for the dashboard and the API")
    .addOption(jsonOption())
    .addOption(csvOption())
    .action(list);
  command
    .command("add")
    .description("make a personal token, and print it once")
    .argument("<name>")
    .option("--read-only", "it may change nothing")
    .addOption(jsonOption())
    .action(add);
  command
    .command("remove")
    .description("end a person's token and sessions")
    .argument("<name>")
    .action(remove);
}
