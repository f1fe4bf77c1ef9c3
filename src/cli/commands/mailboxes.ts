import type { Mailbox } from "../../state/rows.js";
import { pragueTime } from "../../words/formats.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { type FormatOptions, type ListLayout, printResult, printRows } from "../terminal/listing.js";
import { count, print } from "../terminal/output.js";

const MAILBOXES: ListLayout<Mailbox> = {
  columns: [
    "account",
    "folder",
    ["checked", ({ checkedAt }) => checkedAt && pragueTime(checkedAt)],
    ["backlog", "backlog", "right"],
    ["error", "lastError"],
  ],
  whenEmpty: "No folder has been read yet.",
};

async function mailboxes(options: FormatOptions): Promise<void> {
  const { listMailboxes } = await import("../../app/queries/health.js");
  await printRows(await withApp(listMailboxes), MAILBOXES, options);
}

async function forget(account: string, folder: string | undefined): Promise<void> {
  const { forgetFolders } = await import("../../app/actions/maintenance.js");
  const forgotten = await withApp((app) => forgetFolders(app, { account, folder }));
  await print(`Forgot ${count(forgotten, "folder")}. The stored mail stays.`);
}

async function readStray(folder: string | undefined, options: FormatOptions): Promise<void> {
  const { readStrayMail } = await import("../../app/actions/maintenance.js");
  const done = await withApp((app) => readStrayMail(app, { folder }));
  const said = `The service, or the next \`run --once\`, will read ${count(done.mails, "mail")}.`;
  await printResult(
    options,
    done,
    done.mails > 0 ? said : "No unread mail of the registrar's is known in such a folder.",
  );
}

export function declare(command: Command): void {
  command.description("list the watched folders and their health").json().action(mailboxes);
  command
    .sub("forget", "drop the checkpoint of a folder; if it is still watched, it is scanned again")
    .argument("<account>", "as `mailboxes` lists it")
    .argument("[folder]", "by default all of the account's")
    .action(forget);
  command
    .sub(
      "read-stray",
      "have the registrar's mail read that lies in folders which are not watched, such as Trash",
    )
    .argument("[account/folder]", "as `today` names it; by default all")
    .json()
    .action(readStray);
}
