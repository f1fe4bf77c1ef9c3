import type { Release } from "../../app/queries/mail.js";
import { describeFinding, type Problem } from "../../protocol/findings.js";
import { writeMachineLines } from "../../protocol/write-lines.js";
import type { QuarantinedMail } from "../../state/rows.js";
import { describeReplacement } from "../../words/describe.js";
import { pragueTime } from "../../words/formats.js";
import { warnOfStake } from "../../words/orders.js";
import { ENGLISH } from "../../words/words.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { canAsk, confirm } from "../terminal/confirm.js";
import { type FormatOptions, type ListLayout, printPages, printResult } from "../terminal/listing.js";
import { count, print, printJson, printWarning } from "../terminal/output.js";

export const QUARANTINE: ListLayout<QuarantinedMail> = {
  columns: [
    "id",
    ["sent", ({ sentAt }) => pragueTime(sentAt)],
    "sender",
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
  const { selectHeldMail } = await import("../../app/queries/mail.js");
  return withApp((app) =>
    printPages((page) => selectHeldMail(app, { ...options, ...page }), QUARANTINE, options),
  );
}

async function printRelease(
  { events, warnings, replaces = [] }: Release,
  problems: readonly Problem[],
): Promise<void> {
  await print(events.flatMap(writeMachineLines).join("\n") || "It has no machine line that can be read.");
  for (const replacement of replaces) await print(describeReplacement(replacement, ENGLISH));
  for (const problem of problems)
    printWarning(describeFinding({ ...problem, message: `Despite: ${problem.message}` }));
  for (const warning of warnings) if (warning.code !== "released") printWarning(describeFinding(warning));
}

async function release(
  id: string,
  { preview, yes, json }: FormatOptions & { preview?: boolean; yes?: boolean },
): Promise<void> {
  const { previewRelease } = await import("../../app/queries/mail.js");
  const { releaseMail } = await import("../../app/actions/mail.js");
  return withApp(async (app) => {
    const offered = await previewRelease(app, id);
    if (!json) await printRelease(offered.release, offered.problems);
    if (preview) return json ? printJson([offered.release]) : undefined;
    const asks = !yes && !json && canAsk();
    if (asks) await confirm("Accept this?");
    const released = await releaseMail(app, { id, yes: yes || asks });
    await printResult({ json }, released, `Released ${id}, with ${count(released.events.length, "event")}.`);
  });
}

async function undo(id: string): Promise<void> {
  const { undoRelease } = await import("../../app/actions/mail.js");
  for (const bill of await withApp((app) => undoRelease(app, { id })))
    printWarning(`${warnOfStake(bill, ENGLISH)} Releasing the mail again brings the bill back.`);
  await print(`Took back the release of ${id}.`);
}

async function dismiss(id: string): Promise<void> {
  const { dismissMail } = await import("../../app/actions/mail.js");
  await withApp((app) => dismissMail(app, { id }));
  await print(`Dismissed ${id}. It stays stored, and \`domainpost quarantine --dismissed\` lists it.`);
}

async function purge(ids: string[], options: FormatOptions & { forged?: boolean }): Promise<void> {
  const { purgeMail } = await import("../../app/actions/mail.js");
  const done = await withApp((app) => purgeMail(app, { ids, forged: options.forged }));
  const erased = count(done.purged.length, "held mail");
  if (done.spared)
    printWarning(
      `Kept ${count(done.spared, "mail")} with a pass in some header, which may be real. Name one by its id to erase it.`,
    );
  await printResult(options, done, `Erased ${erased}. The mailbox was left as it is.`);
}

export function declare(command: Command): void {
  command
    .description("list the mail that is held, with its cause")
    .option("--dismissed", "list the dismissed mail instead")
    .jsonOrCsv()
    .limit()
    .action(quarantine);
  command
    .sub("release <id>", "show what a held mail would add, and accept it on your word")
    .option("--preview", "only show it")
    .option("-y, --yes", "do not ask, and release even a mail whose lines are all malformed")
    .json()
    .action(release);
  command.sub("undo <id>", "take a release back, with all that it added").action(undo);
  command.sub("dismiss <id>", "take a held mail off the list without accepting it").action(dismiss);
  command
    .sub("purge [id...]", "erase held mail for good: the named, or all that was dismissed")
    .option(
      "--forged",
      "erase all held mail that your server found forged, and that has no pass in any header",
    )
    .json()
    .action(purge);
}
