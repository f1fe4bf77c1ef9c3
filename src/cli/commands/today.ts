import { type Command, Option } from "commander";
import { channelNames } from "../../config/alerts.js";
import { describeDeadline } from "../../words/describe.js";
import { describeNeed, describeWatch, needAsJson, summarise } from "../../words/needs.js";
import { ENGLISH } from "../../words/words.js";
import { csvOption, jsonOption } from "../arguments.js";
import type { Context } from "../context.js";
import { withDatabase } from "../context.js";
import { type FormatOptions, printRows } from "../terminal/listing.js";
import { print } from "../terminal/output.js";
import { onEachChannel } from "./alerts.js";

const FIELDS = ["kind", "id", "domain", "risk", "title", "evidence", "advice", "actBy"] as const;
const ALL = 2 ** 31;

/** Through the outbox, so that the service sends later what a channel does not take now. */
async function sendDigest({ pool, settings }: Context, options: FormatOptions): Promise<void> {
  const { deliver } = await import("../../alerts/deliver.js");
  const { digestMessage, MAX_ENTRIES } = await import("../../alerts/message.js");
  const { queueMessage } = await import("../../store/alerts/messages.js");
  const { findToday } = await import("../../store/reads/attention.js");
  await queueMessage(
    pool,
    channelNames(settings.alerts),
    digestMessage(await findToday(pool, settings, MAX_ENTRIES), settings, Date.now()),
  );
  await onEachChannel(settings, options, (channel) => deliver(pool, channel));
}

async function today(options: FormatOptions & { send?: boolean }): Promise<void> {
  const { reviewDomains } = await import("../../store/domains/review.js");
  const { findToday } = await import("../../store/reads/attention.js");
  return withDatabase(async (context) => {
    const { pool, settings } = context;
    await reviewDomains(pool);
    if (options.send) return sendDigest(context, options);
    const isForPrograms = options.json || options.csv;
    const { needs, counts, total, watch } = await findToday(pool, settings, isForPrograms ? ALL : undefined);
    if (isForPrograms)
      return printRows(needs.map(needAsJson), { columns: [], fields: FIELDS, whenEmpty: "" }, options);
    const items = needs.map((need) => {
      const { title, evidence, advice, actBy } = describeNeed(need, ENGLISH);
      return `${title}\n  ${evidence}\n  ${advice} ${actBy ? describeDeadline(actBy, ENGLISH) : ""}`.trimEnd();
    });
    const rest = total > needs.length && `And ${total - needs.length} more, which --json lists.`;
    await print(
      [summarise(counts, ENGLISH), ...items, rest, counts.domain === 0 && describeWatch(watch, ENGLISH)]
        .filter(Boolean)
        .join("\n\n"),
    );
  });
}

export function declare(command: Command): void {
  command
    .description("say what needs a person, the most urgent first")
    .addOption(new Option("--send", "send it as a digest now, on every channel").conflicts("csv"))
    .addOption(jsonOption())
    .addOption(csvOption())
    .action(today);
}
