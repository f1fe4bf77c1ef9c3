import { describeFinding } from "../../protocol/findings.js";
import type { QuarantinedMail } from "../../state/rows.js";
import { pragueTime } from "../../state/wording.js";
import { dismissMail, releaseMail, reprocess } from "../../store/ingest/reread.js";
import { listQuarantine } from "../../store/reads/lists.js";
import { currentUser, withDatabase } from "../context.js";
import { type FormatOptions, type Listing, printPages } from "../terminal/listing.js";
import { complain, count, print, printJson } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";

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

export function quarantine(options: FormatOptions & { dismissed?: boolean }): Promise<void> {
  return withDatabase(({ pool }) =>
    printPages((page) => listQuarantine(pool, { ...options, ...page }), QUARANTINE, options),
  );
}

export function release(id: string): Promise<void> {
  return withDatabase(async ({ pool, settings }) => {
    const { events, warnings } = await releaseMail(pool, id, currentUser(), settings);
    await print(`Released ${id}, with ${count(events.length, "event")}.`);
    for (const warning of warnings) complain(describeFinding(warning));
  });
}

export function dismiss(id: string): Promise<void> {
  return withDatabase(async ({ pool }) => {
    await dismissMail(pool, id);
    await print(`Dismissed ${id}. It stays stored, and \`domainpost quarantine --dismissed\` lists it.`);
  });
}

export function reprocessAll({ json }: FormatOptions): Promise<void> {
  return withDatabase(async ({ pool, settings }) => {
    const report = await withProgress("Reprocessing", (update) => reprocess(pool, settings, update));
    const { accepted, no_lines, quarantined, changed, refused } = report;
    const summary = `${accepted} accepted, ${no_lines} no_lines, ${quarantined} quarantined. ${changed} changed status.`;
    await (json
      ? printJson([report])
      : print(`${count(accepted + no_lines + quarantined, "mail")}: ${summary}`));
    for (const { id, error } of refused)
      complain(`${id} stays as it was, because the database refused it: ${error}`);
    if (refused.length > 0) process.exitCode = 1;
  });
}
