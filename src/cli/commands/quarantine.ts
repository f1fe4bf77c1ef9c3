import type { Command } from "commander";
import type { Release } from "../../app/actions/held-mail.js";
import { describeFinding } from "../../protocol/findings.js";
import { writeMachineLines } from "../../protocol/write-lines.js";
import { UsageError, UserError } from "../../runtime/errors.js";
import type { QuarantinedMail } from "../../state/rows.js";
import { describeReplacement } from "../../words/describe.js";
import { pragueTime } from "../../words/formats.js";
import { ENGLISH } from "../../words/words.js";
import { csvOption, jsonOption, limitOption } from "../arguments.js";
import { currentUser, withDatabase } from "../context.js";
import type { FormatOptions, ListLayout } from "../terminal/listing.js";
import { printPages } from "../terminal/listing.js";
import { complain, count, print, printJson } from "../terminal/output.js";

const QUARANTINE: ListLayout<QuarantinedMail> = {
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

async function printRelease({ events, warnings, replaces = [] }: Release): Promise<void> {
  await print(events.flatMap(writeMachineLines).join("\n") || "It has no machine line that can be read.");
  for (const replacement of replaces) await print(describeReplacement(replacement, ENGLISH));
  for (const warning of warnings) complain(describeFinding(warning).replace("Released despite", "Despite"));
}

async function release(
  id: string,
  { preview, yes, json }: { preview?: boolean; yes?: boolean; json?: boolean },
): Promise<void> {
  const { previewRelease, releaseMail } = await import("../../app/actions/held-mail.js");
  return withDatabase(async ({ pool, settings }) => {
    const offered = await previewRelease(pool, id, settings);
    if (!json) await printRelease(offered);
    const asks = !yes && !json && process.stdin.isTTY && process.stdout.isTTY;
    if (preview) return json ? printJson([offered]) : undefined;
    if (
      asks &&
      (await (await import("@clack/prompts")).confirm({ message: "Accept this?", initialValue: false })) !==
        true
    )
      throw new UserError("Nothing was changed.");
    const released = await releaseMail(pool, id, currentUser(), settings, yes || asks);
    await (json
      ? printJson([released])
      : print(`Released ${id}, with ${count(released.events.length, "event")}.`));
  });
}

async function undo(id: string): Promise<void> {
  const { undoRelease } = await import("../../app/actions/held-mail.js");
  return withDatabase(async ({ pool, settings }) => {
    await undoRelease(pool, id, currentUser(), settings);
    await print(`Took back the release of ${id}.`);
  });
}

async function dismiss(id: string): Promise<void> {
  const { dismissMail } = await import("../../app/actions/held-mail.js");
  return withDatabase(async ({ pool }) => {
    await dismissMail(pool, id, currentUser());
    await print(`Dismissed ${id}. It stays stored, and \`domainpost quarantine --dismissed\` lists it.`);
  });
}

async function purge(ids: string[], { forged, json }: { forged?: boolean; json?: boolean }): Promise<void> {
  if (forged && ids.length > 0) throw new UsageError("Give ids or --forged, not both.");
  const { purgeMail } = await import("../../store/mail/held.js");
  return withDatabase(async ({ pool, settings }) => {
    const choice = ids.length > 0 ? { ids } : forged ? "forged" : "dismissed";
    const purged = await purgeMail(pool, choice, currentUser(), settings);
    await (json
      ? printJson([{ purged }])
      : print(`Erased ${count(purged.length, "held mail")}. The mailbox was left as it is.`));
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
  command
    .command("release")
    .description("show what a held mail would add, and accept it on your word")
    .argument("<id>")
    .option("--preview", "only show it")
    .option("-y, --yes", "do not ask, and release even a mail whose lines are all malformed")
    .addOption(jsonOption())
    .action(release);
  command
    .command("undo")
    .description("take a release back, with all that it added")
    .argument("<id>")
    .action(undo);
  command
    .command("dismiss")
    .description("take a held mail off the list without accepting it")
    .argument("<id>")
    .action(dismiss);
  command
    .command("purge")
    .description("erase held mail for good: the named, or all that was dismissed")
    .argument("[id...]")
    .option("--forged", "erase all held mail that your server found forged")
    .addOption(jsonOption())
    .action(purge);
}
