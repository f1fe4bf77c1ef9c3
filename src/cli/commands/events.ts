import { Argument } from "commander";
import { NOTIFICATION_TYPES, type NotificationType } from "../../state/notifications.js";
import { wholeNumber } from "../arguments.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { stopSignal } from "../signals.js";
import { type FormatOptions, printResult } from "../terminal/listing.js";
import { printJson } from "../terminal/output.js";

export interface StreamOptions {
  readonly after?: number;
  readonly type?: NotificationType[];
}

async function events({ after = 0, type, follow }: StreamOptions & { follow?: boolean }): Promise<void> {
  const { streamNotifications } = await import("../../app/queries/notifications.js");
  await withApp(async (app) => {
    const pages = streamNotifications(app, { after, types: type }, follow ? stopSignal() : undefined);
    for await (const page of pages) await printJson(page);
  });
}

async function sendTest(type: NotificationType, options: FormatOptions & { to?: string }): Promise<void> {
  const { sendTestNotification } = await import("../../app/actions/subscribers.js");
  const { notification, subscribers } = await withApp((app) =>
    sendTestNotification(app, { type, to: options.to }),
  );
  const takers =
    subscribers.length > 0 ? `It goes to ${subscribers.join(", ")}.` : "No subscriber takes that type.";
  await printResult(options, notification, `Made the test ${notification.id}. ${takers}`);
}

export function declare(command: Command): void {
  command
    .description("print notifications as JSON lines, oldest first")
    .option("--after <cursor>", "only those after this cursor", wholeNumber)
    .option("--follow", "go on printing new ones")
    .someOf("--type <types>", "only these", NOTIFICATION_TYPES)
    .json(true)
    .action(events);
  command
    .sub("test", "send an invented notification, marked as a test")
    .addArgument(new Argument("<type>").choices(NOTIFICATION_TYPES))
    .option("--to <subscriber>", 'only to this one, or to "webhook"')
    .json()
    .action(sendTest);
}
