import type { Command } from "commander";
import { describeFinding } from "../../protocol/findings.js";
import type { QuarantinedMail } from "../../state/rows.js";
import { pragueTime } from "../../state/wording.js";
import { csvOption, jsonOption, limitOption } from "../arguments.js";
import { currentUser, withDatabase } from "../context.js";
import type { FormatOptions, Listing } from "../terminal/listing.js";
import { printPages } from "../terminal/listing.js";
import { complain, count, print } from "../terminal/output.js";

const QUARANTINE: Listing<QuarantinedMail> = {
  columns: [
    ["id", ({ id }) => id],
    ["sent", ({ sentAt }) => pragueTime(sentAt)],
    ["sender", ({ sender }) => sender],
    ["subject", ({ subject }) => subject?.slice(0, 40)],
    [
      "cause",
      ({ problems }) => problems.map((problem) => `${problem.code}: ${describeFinding(problem)}`).join(" "),
    ],
  ],
  fields: ["id", "status", "sender", "subject", "sentAt", "problems"],
  whenEmpty: "No mail is held.",
};

async function quarantine(options: FormatOptions & { dismissed?: boolean }): Promise<void> {
  const { listQuarantine } = await import("../../store/reads/lists.js");
  return withDatabase(({ pool }) =>
    printPages((page) => listQuarantine(pool, { ...options, ...page }), QUARANTINE, options),
  );
}

async function release(id: string): Promise<void> {
  const { releaseMail } = await import("../../store/ingest/reread.js");
  return withDatabase(async ({ pool, settings }) => {
    const { events, warnings } = await releaseMail(pool, id, currentUser(), settings);
    await print(`Released ${id}, with ${count(events.length, "event")}.`);
    for (const warning of warnings) complain(describeFinding(warning));
  });
}

async function dismiss(id: string): Promise<void> {
  const { dismissMail } = await import("../../store/ingest/reread.js");
  return withDatabase(async ({ pool }) => {
    await dismissMail(pool, id);
    await print(`Dismissed ${id}. It stays stored, and \`domainpost quarantine --dismissed\` lists it.`);
  });
}

export function declare(command: Command): void {
  command
    .description("list the mail that is held, with its cause")
    .option("--dismissed", "list the dismissed mail instead")
    .addOption(jsonOption())
    .addOption(csvOption())
    .addOption(limitOption())
    .action(quarantine);
  command.command("release").description("accept a held mail on your word").argument("<id>").action(release);
  command
    .command("dismiss")
    .description("take a held mail off the list without accepting it")
    .argument("<id>")
    .action(dismiss);
}
