import type { Command } from "commander";
import { NotFoundError } from "../../runtime/errors.js";
import { NOTIFICATION_TYPES } from "../../state/notifications.js";
import type { Subscriber } from "../../store/outbox/subscribers.js";
import { jsonOption, listOption, wholeNumber } from "../arguments.js";
import { withDatabase } from "../context.js";
import type { FormatOptions, ListLayout } from "../terminal/listing.js";
import { printRows } from "../terminal/listing.js";
import { print } from "../terminal/output.js";
import type { StreamOptions } from "./events.js";

const SUBSCRIBERS: ListLayout<Subscriber> = {
  columns: [
    ["name", ({ name }) => name],
    ["pending", ({ pending }) => pending, "right"],
    ["failed", ({ failed }) => failed, "right"],
    [
      "types",
      ({ types, historical }) => `${types?.join(", ") ?? "all"}${historical ? ", also historical" : ""}`,
    ],
  ],
  whenEmpty: "There are no subscribers.",
};

async function subscribers(options: FormatOptions): Promise<void> {
  const { listSubscribers } = await import("../../store/outbox/subscribers.js");
  return withDatabase(async ({ pool }) => printRows(await listSubscribers(pool), SUBSCRIBERS, options));
}

async function addSubscriber(
  name: string,
  { type: types, after, historical = false }: StreamOptions & { historical?: boolean },
): Promise<void> {
  const { registerSubscriber } = await import("../../store/outbox/subscribers.js");
  const { subscriberQueueName, checkRegistration } = await import("../../notify/names.js");
  const registration = { name, types, after, historical };
  checkRegistration(registration);
  return withDatabase(async ({ pool }) => {
    await registerSubscriber(pool, registration);
    await print(`Notifications for ${name} go to the queue ${subscriberQueueName(name)}.`);
  });
}

async function dropSubscriber(name: string): Promise<void> {
  const { WEBHOOK, removeSubscriber } = await import("../../store/outbox/subscribers.js");
  const { subscriberQueueName } = await import("../../notify/names.js");
  return withDatabase(
    async ({ database, pool, settings }) => {
      if (!(await removeSubscriber(pool, name)))
        throw new NotFoundError(`There is no subscriber named ${name}.`);
      if (name !== WEBHOOK) {
        const { chooseBackend } = await import("../../queue/backend.js");
        const { QueueClient } = await import("../../queue/queue-client.js");
        const client = new QueueClient(
          chooseBackend(settings.redisUrl, database.url),
          subscriberQueueName(name),
        );
        await client.use((queue) => queue.obliterate({ force: true })).finally(() => client.close());
      }
      await print(`Removed ${name}.`);
    },
    { usesQueue: true },
  );
}

export function declare(command: Command): void {
  command.description("list subscribers and what each is owed").addOption(jsonOption()).action(subscribers);
  command
    .command("add")
    .description("give a name a queue, for a plain BullMQ worker to read")
    .argument("<name>")
    .addOption(listOption("--type <types>", "only these", NOTIFICATION_TYPES))
    .option("--after <cursor>", "replay from this cursor, 0 for all that is kept", wholeNumber)
    .option("--historical", "also send notifications about long-past mail")
    .action(addSubscriber);
  command
    .command("remove")
    .description("drop a subscriber, its queue and all it is owed")
    .argument("<name>")
    .action(dropSubscriber);
}
