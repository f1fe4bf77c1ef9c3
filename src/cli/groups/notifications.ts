import type { Command } from "commander";
import { NOTIFICATION_TYPES } from "../../state/notifications.js";
import { jsonOption, listOption, wholeNumber } from "../arguments.js";
import { lazy } from "../lazy.js";

export function addNotificationCommands(program: Command): void {
  const notifications = () => import("../commands/subscribers.js");
  program.commandsGroup("Notifications:");
  program
    .command("events")
    .description("print notifications as JSON lines, oldest first")
    .option("--after <cursor>", "only those after this cursor", wholeNumber)
    .option("--follow", "go on printing new ones")
    .addOption(listOption("--type <types>", "only these", NOTIFICATION_TYPES))
    .addOption(jsonOption().hideHelp())
    .action(lazy(notifications, "events"));
  const subscribers = program
    .command("subscribers")
    .description("list subscribers and what each is owed")
    .addOption(jsonOption())
    .action(lazy(notifications, "subscribers"));
  subscribers
    .command("add")
    .description("give a name a queue, for a plain BullMQ worker to read")
    .argument("<name>")
    .addOption(listOption("--type <types>", "only these", NOTIFICATION_TYPES))
    .option("--after <cursor>", "replay from this cursor, 0 for all that is kept", wholeNumber)
    .option("--historical", "also send notifications about long-past mail")
    .action(lazy(notifications, "addSubscriber"));
  subscribers
    .command("remove")
    .description("drop a subscriber, its queue and all it is owed")
    .argument("<name>")
    .action(lazy(notifications, "dropSubscriber"));
  program
    .command("deliveries")
    .description("list deliveries that failed")
    .addOption(jsonOption())
    .action(lazy(notifications, "deliveries"))
    .command("retry")
    .description("send failed deliveries again")
    .argument("[id...]", "notification ids, by default all")
    .option("--subscriber <name>", "only to this subscriber")
    .action(lazy(notifications, "retry"));
}
