import { NOTIFICATION_TYPES, type Subscriber } from "../../state/notifications.js";
import { wholeNumber } from "../arguments.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { type FormatOptions, type ListLayout, printRows } from "../terminal/listing.js";
import { print } from "../terminal/output.js";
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
  const { listSubscribers } = await import("../../app/queries/notifications.js");
  await printRows(await withApp(listSubscribers), SUBSCRIBERS, options);
}

async function add(name: string, options: StreamOptions & { historical?: boolean }): Promise<void> {
  const { addSubscriber } = await import("../../app/actions/subscribers.js");
  const queue = await withApp((app) => addSubscriber(app, { ...options, name, types: options.type }));
  await print(`Notifications for ${name} go to the queue ${queue}.`);
}

async function remove(name: string): Promise<void> {
  const { removeSubscriber } = await import("../../app/actions/subscribers.js");
  await withApp((app) => removeSubscriber(app, { name }), { usesQueue: true });
  await print(`Removed ${name}.`);
}

export function declare(command: Command): void {
  command.description("list subscribers and what each is owed").json().action(subscribers);
  command
    .sub("add <name>", "give a name a queue, for a plain BullMQ worker to read")
    .someOf("--type <types>", "only these", NOTIFICATION_TYPES)
    .option("--after <cursor>", "replay from this cursor, 0 for all that is kept", wholeNumber)
    .option("--historical", "also send notifications about long-past mail")
    .action(add);
  command.sub("remove <name>", "drop a subscriber, its queue and all it is owed").action(remove);
}
