import type { Command } from "commander";
import { NotFoundError } from "../../runtime/errors.js";
import type { FailedDelivery } from "../../store/outbox/deliveries.js";
import { pragueTime } from "../../words/formats.js";
import { jsonOption } from "../arguments.js";
import { withDatabase } from "../context.js";
import type { FormatOptions, ListLayout } from "../terminal/listing.js";
import { printRows } from "../terminal/listing.js";
import { count, print } from "../terminal/output.js";

const DELIVERIES: ListLayout<FailedDelivery> = {
  columns: [
    ["id", ({ id }) => id],
    ["subscriber", ({ subscriber }) => subscriber],
    ["type", ({ type }) => type],
    ["attempts", ({ attempts }) => attempts, "right"],
    ["next", ({ nextAttemptAt }) => (nextAttemptAt ? pragueTime(nextAttemptAt) : "given up")],
    ["error", ({ lastError }) => lastError],
  ],
  whenEmpty: "No delivery has failed.",
};

async function deliveries(options: FormatOptions): Promise<void> {
  const { listFailedDeliveries } = await import("../../store/outbox/deliveries.js");
  return withDatabase(async ({ pool }) => printRows(await listFailedDeliveries(pool), DELIVERIES, options));
}

async function retry(ids: string[], { subscriber }: { subscriber?: string }): Promise<void> {
  const { retryDeliveries } = await import("../../store/outbox/deliveries.js");
  return withDatabase(async ({ pool }) => {
    const retried = await retryDeliveries(pool, ids, subscriber);
    if (retried === 0 && ids.length > 0)
      throw new NotFoundError("No failed delivery has that id. `domainpost deliveries` lists them.");
    await print(`The notifier will send ${count(retried, "delivery", "deliveries")} again.`);
  });
}

export function declare(command: Command): void {
  command.description("list deliveries that failed").addOption(jsonOption()).action(deliveries);
  command
    .command("retry")
    .description("send failed deliveries again")
    .argument("[id...]", "notification ids, by default all")
    .option("--subscriber <name>", "only to this subscriber")
    .action(retry);
}
