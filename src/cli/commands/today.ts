import { type Command, Option } from "commander";
import { channelNames } from "../../config/alerts.js";
import type { Group } from "../../state/today.js";
import { describeDeadline } from "../../words/describe.js";
import {
  describeGroup,
  describeItem,
  describeWatch,
  itemsAsJson,
  shortNameOf,
  summarise,
} from "../../words/overview.js";
import { ENGLISH } from "../../words/words.js";
import { csvOption, jsonOption } from "../arguments.js";
import type { Context } from "../context.js";
import { currentUser, withDatabase } from "../context.js";
import { type FormatOptions, printRows } from "../terminal/listing.js";
import { print, printJson } from "../terminal/output.js";
import { typedDay } from "../typed-day.js";
import { onEachChannel } from "./alerts.js";

const FIELDS = ["kind", "id", "domain", "risk", "title", "evidence", "advice", "actBy", "within"] as const;
const SHOWN_A_GROUP = 10;

/** Through the outbox, so that the service sends later what a channel does not take now. */
async function sendDigest({ pool, settings }: Context, options: FormatOptions): Promise<void> {
  const { deliver } = await import("../../alerts/deliver.js");
  const { digestMessage, NAMED_A_GROUP } = await import("../../alerts/message.js");
  const { queueMessage } = await import("../../store/alerts/messages.js");
  const { findToday } = await import("../../app/queries/today.js");
  await queueMessage(
    pool,
    channelNames(settings.alerts),
    digestMessage(await findToday(pool, settings, { shown: NAMED_A_GROUP }), settings, Date.now()),
  );
  await onEachChannel(settings, pool, options, (channel, giveUp) => deliver(pool, channel, giveUp));
}

function groupAsText(group: Group): string[] {
  const { title, advice } = describeGroup(group, ENGLISH);
  const rest =
    group.count > group.items.length
      ? `And ${group.count - group.items.length} more, which --json lists.`
      : "";
  if (group.isPastSaving && group.count > 1)
    return [`${title}: ${group.items.map((item) => shortNameOf(item, ENGLISH)).join(", ")}. ${rest}`.trim()];
  const isShared = group.count > 1 && advice !== null;
  const items = group.items.map((item) => {
    const said = describeItem(item, ENGLISH);
    const deadline = said.actBy && !group.isPastSaving ? describeDeadline(said.actBy, ENGLISH) : "";
    return isShared
      ? `  ${said.title}\n    ${said.evidence} ${deadline}`.trimEnd()
      : `${said.title}\n  ${said.evidence}\n  ${said.advice} ${deadline}`.trimEnd();
  });
  return isShared
    ? [[`${title}. ${advice}`, ...items, rest && `  ${rest}`].filter(Boolean).join("\n")]
    : [...items, rest];
}

async function today(options: FormatOptions & { send?: boolean; putAside?: boolean }): Promise<void> {
  const { reviewDomains } = await import("../../app/derive/review.js");
  const { findToday } = await import("../../app/queries/today.js");
  return withDatabase(async (context) => {
    const { pool, settings } = context;
    await reviewDomains(pool);
    if (options.send) return sendDigest(context, options);
    const isForPrograms = options.json || options.csv;
    const found = await findToday(pool, settings, {
      shown: isForPrograms ? Infinity : SHOWN_A_GROUP,
      isPutAside: options.putAside,
    });
    if (isForPrograms)
      return printRows(itemsAsJson(found), { columns: [], fields: FIELDS, whenEmpty: "" }, options);
    const groups = found.groups.flatMap(groupAsText).filter(Boolean);
    if (options.putAside) return print(groups.join("\n\n") || "Nothing is snoozed or dismissed.");
    const aside = found.putAside > 0 && `Snoozed or dismissed: ${found.putAside}, which --put-aside lists.`;
    const watch = found.counts.domain === 0 && !aside && describeWatch(found.watch, ENGLISH);
    await print([summarise(found, ENGLISH), ...groups, aside, watch].filter(Boolean).join("\n\n"));
  });
}

async function putOff(item: string, { until, json }: { until?: string; json?: boolean }): Promise<void> {
  const { putAside } = await import("../../app/actions/today.js");
  const day = until === undefined ? null : await typedDay(until);
  return withDatabase(async ({ pool, settings }) => {
    const done = await putAside(pool, item, day, currentUser(), settings);
    const why = done.until === day ? "" : ", three days before it would stop working";
    await (json
      ? printJson([done])
      : print(
          `${done.until ? `Snoozed ${item} until ${done.until}${why}` : `Dismissed ${item}`}. Worse news brings it back.`,
        ));
  });
}

async function undo(item: string, { json }: FormatOptions): Promise<void> {
  const { bringBack } = await import("../../app/actions/today.js");
  return withDatabase(async ({ pool, settings }) => {
    const done = await bringBack(pool, item, currentUser(), settings);
    await (json ? printJson([done]) : print(`${item} is back on the list.`));
  });
}

export function declare(command: Command): void {
  command
    .description("say what needs a person, the most urgent first")
    .addOption(
      new Option("--send", "send it as a digest now, on every channel").conflicts(["csv", "putAside"]),
    )
    .option("--put-aside", "list what is snoozed or dismissed instead")
    .addOption(jsonOption())
    .addOption(csvOption())
    .action(today);
  const onItem = (name: string, description: string): Command =>
    command
      .command(name)
      .description(description)
      .argument("<item>", "its id, or its domain")
      .addOption(jsonOption());
  onItem("snooze", "put an item off")
    .requiredOption("--until <date>", "the day on which it comes back")
    .action(putOff);
  onItem("dismiss", "put an item away, until there is worse news of it").action(putOff);
  onItem("undo", "bring back an item that is snoozed or dismissed").action(undo);
}
