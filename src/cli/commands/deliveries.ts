import type { FailedDelivery } from "../../state/notifications.js";
import { pragueTime } from "../../words/formats.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { type FormatOptions, type ListLayout, printRows } from "../terminal/listing.js";
import { count, print } from "../terminal/output.js";

const DELIVERIES: ListLayout<FailedDelivery> = {
  columns: [
    "id",
    "subscriber",
    "type",
    ["attempts", "attempts", "right"],
    ["next", ({ nextAttemptAt }) => (nextAttemptAt ? pragueTime(nextAttemptAt) : "given up")],
    ["error", "lastError"],
  ],
  whenEmpty: "No delivery has failed.",
};

async function deliveries(options: FormatOptions): Promise<void> {
  const { selectFailedDeliveries } = await import("../../app/queries/notifications.js");
  await printRows(await withApp(selectFailedDeliveries), DELIVERIES, options);
}

async function retry(ids: string[], { subscriber }: { subscriber?: string }): Promise<void> {
  const { retryDeliveries } = await import("../../app/actions/subscribers.js");
  const retried = await withApp((app) => retryDeliveries(app, { ids, subscriber }));
  await print(`The notifier will send ${count(retried, "delivery", "deliveries")} again.`);
}

export function declare(command: Command): void {
  command.description("list deliveries that failed").json().action(deliveries);
  command
    .sub("retry", "send failed deliveries again")
    .argument("[id...]", "notification ids, by default all")
    .option("--subscriber <name>", "only to this subscriber")
    .action(retry);
}
