import type { Group } from "../../state/today/items.js";
import { describeDeadline } from "../../words/describe.js";
import {
  describeGroup,
  describeItem,
  describeMark,
  describeWatch,
  itemsAsJson,
  shortNameOf,
  summarise,
} from "../../words/overview.js";
import { ENGLISH } from "../../words/words.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { type FormatOptions, printResult, printRows } from "../terminal/listing.js";
import { print } from "../terminal/output.js";
import { typedDay } from "../typed-day.js";
import { printChannels } from "./alerts.js";

const FIELDS = ["kind", "id", "domain", "risk", "title", "evidence", "advice", "actBy", "within"] as const;
const SHOWN_A_GROUP = 10;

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
    if (item.mark) return `${said.title}\n  ${said.evidence}\n  ${describeMark(item.mark, ENGLISH)}`;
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
  if (options.send)
    return printChannels(await withApp((await import("../../app/actions/alerts.js")).sendDigest), options);
  const { findToday } = await import("../../app/queries/today.js");
  const isForPrograms = options.json || options.csv;
  const view = { shown: isForPrograms ? Infinity : SHOWN_A_GROUP, isPutAside: options.putAside };
  const { wasJustMade } = await import("../../app/start.js");
  const [found, isNew] = await withApp(
    async (app) => [await findToday(app, view), wasJustMade(app)] as const,
  );
  if (isForPrograms)
    return printRows(itemsAsJson(found), { columns: [], fields: FIELDS, whenEmpty: "" }, options);
  const groups = found.groups.flatMap(groupAsText).filter(Boolean);
  const mails = (found.dismissedMail ?? []).map(
    ({ id, subject, mark }) =>
      `Mail ${id}: ${subject ?? ENGLISH.mail.noSubject}\n  ${mark ? describeMark(mark, ENGLISH, false) : "Dismissed."}`,
  );
  if (options.putAside)
    return print([...groups, ...mails].join("\n\n") || "Nothing is snoozed or dismissed.");
  const aside = found.putAside > 0 && `Snoozed or dismissed: ${found.putAside}, which --put-aside lists.`;
  const watch = found.counts.domain === 0 && !aside && describeWatch(found.watch, ENGLISH);
  await print(
    [
      isNew ? "The database is new, so nothing is known yet." : summarise(found, ENGLISH),
      ...groups,
      aside,
      watch,
    ]
      .filter(Boolean)
      .join("\n\n"),
  );
}

async function snooze(id: string, options: FormatOptions & { until: string }): Promise<void> {
  const { snoozeItem } = await import("../../app/actions/today.js");
  const until = await typedDay(options.until);
  const done = await withApp((app) => snoozeItem(app, { id, until }));
  const why = done.until === until ? "" : ", three days before it would stop working";
  await printResult(options, done, `Snoozed ${id} until ${done.until}${why}. Worse news brings it back.`);
}

async function dismiss(id: string, options: FormatOptions): Promise<void> {
  const { dismissItem } = await import("../../app/actions/today.js");
  const done = await withApp((app) => dismissItem(app, { id }));
  await printResult(options, done, `Dismissed ${id}. Worse news brings it back.`);
}

async function undo(id: string, options: FormatOptions): Promise<void> {
  const { restoreItem } = await import("../../app/actions/today.js");
  await printResult(options, await withApp((app) => restoreItem(app, { id })), `${id} is back on the list.`);
}

export function declare(command: Command): void {
  command
    .description("say what needs a person, the most urgent first")
    .flag("--send", "send it as a digest now, on every channel", ["csv", "putAside"])
    .option("--put-aside", "list what is snoozed or dismissed instead")
    .jsonOrCsv()
    .action(today);
  const onItem = (name: string, description: string): Command =>
    command.sub(name, description).argument("<item>", "its id, or its domain").json();
  onItem("snooze", "put an item off")
    .requiredOption("--until <date>", "the day on which it comes back")
    .action(snooze);
  onItem("dismiss", "put an item away, until there is worse news of it").action(dismiss);
  onItem("undo", "bring back an item that is snoozed or dismissed").action(undo);
}
