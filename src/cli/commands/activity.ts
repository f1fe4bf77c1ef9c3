import type { Activity, ActivityFilter } from "../../state/activity.js";
import { ACTIONS } from "../../state/activity.js";
import { pragueTime } from "../../words/formats.js";
import { ENGLISH } from "../../words/words.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import type { FormatOptions, ListLayout } from "../terminal/listing.js";
import { printPages } from "../terminal/listing.js";

const ACTIVITY: ListLayout<Activity> = {
  columns: [["when", ({ at }) => pragueTime(at)], "actor", "action", "subject", "detail"],
  fields: ["at", "actor", "action", "subject", "detail"],
  whenEmpty: ENGLISH.activity.none,
};

async function list(options: ActivityFilter & FormatOptions): Promise<void> {
  const { selectActivity } = await import("../../app/queries/activity.js");
  return withApp((app) =>
    printPages((page) => selectActivity(app, { ...options, ...page }), ACTIVITY, options),
  );
}

export function declare(command: Command): void {
  command
    .description("list who did what, the newest first")
    .option("--actor <name>", "only what this person or program did")
    .option("--subject <text>", "only about this: a part of a domain, a reference, a mail's id, or order:7")
    .oneOf("--action <action>", "only this", ACTIONS)
    .limit()
    .jsonOrCsv()
    .action(list);
}
