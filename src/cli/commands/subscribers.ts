import type { Replay } from "../../app/actions/subscribers.js";
import { NOTIFICATION_TYPES, type Subscriber } from "../../state/notifications.js";
import { countEn } from "../../words/language.js";
import { instant, wholeNumber } from "../arguments.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { type FormatOptions, type ListLayout, printResult, printRows } from "../terminal/listing.js";
import { print, printWarning } from "../terminal/output.js";
import type { StreamOptions } from "./events.js";

const SUBSCRIBERS: ListLayout<Subscriber> = {
  columns: [
    "name",
    ["pending", "pending", "right"],
    ["failed", "failed", "right"],
    [
      "types",
      ({ types, historical }) => `${types?.join(", ") ?? "all"}${historical ? ", also historical" : ""}`,
    ],
  ],
  whenEmpty: "There are no subscribers.",
};

async function subscribers(options: FormatOptions): Promise<void> {
  const { selectSubscribers } = await import("../../app/queries/notifications.js");
  await printRows(await withApp(selectSubscribers), SUBSCRIBERS, options);
}

async function printReplay(name: string, replay: Replay, options: FormatOptions): Promise<void> {
  await printResult(
    options,
    replay,
    `${name} will be sent ${countEn(replay.count, "earlier notification")}.`,
  );
  if (replay.missed)
    printWarning("Some that came after that cursor are no longer kept. See NOTIFICATION_DAYS.");
}

async function add(name: string, options: StreamOptions & { historical?: boolean }): Promise<void> {
  const { addSubscriber } = await import("../../app/actions/subscribers.js");
  const { queue, replay } = await withApp((app) =>
    addSubscriber(app, { ...options, name, types: options.type }),
  );
  await print(`Notifications for ${name} go to the queue ${queue}.`);
  if (replay) await printReplay(name, replay, {});
}

async function replayTo(
  name: string,
  { after, since, json }: FormatOptions & { after?: number; since?: Date },
): Promise<void> {
  const { replaySubscriber } = await import("../../app/actions/subscribers.js");
  await printReplay(
    name,
    await withApp((app) => replaySubscriber(app, { name, after, since: since?.toISOString() })),
    { json },
  );
}

async function remove(name: string): Promise<void> {
  const { removeSubscriber } = await import("../../app/actions/subscribers.js");
  await withApp((app) => removeSubscriber(app, { name }), { usesQueue: true });
  await print(`Removed ${name}.`);
  if (name === "webhook")
    printWarning(
      "What it was owed is dropped. A service that has WEBHOOK_URL goes on posting new notifications, so unset that to stop it.",
    );
}

export function declare(command: Command): void {
  command.description("list subscribers and what each is owed").json().action(subscribers);
  command
    .sub("add <name>", "give a name a queue, for a plain BullMQ worker to read")
    .someOf("--type <types>", "only these", NOTIFICATION_TYPES)
    .option("--after <cursor>", "replay from this cursor, 0 for all that is kept", wholeNumber)
    .option("--historical", "also send notifications about long-past mail")
    .action(add);
  command
    .sub("replay <name>", 'send earlier notifications again; the webhook is named "webhook"')
    .option("--after <cursor>", "those after this cursor, 0 for all that is kept", wholeNumber)
    .option("--since <time>", "those since this time", instant)
    .json()
    .action(replayTo);
  command.sub("remove <name>", "drop a subscriber, its queue and all it is owed").action(remove);
}
