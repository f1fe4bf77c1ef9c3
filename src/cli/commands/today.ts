import type { Command } from "commander";
import { describeDeadline } from "../../words/describe.js";
import { describeNeed, describeWatch, needAsJson, summarise } from "../../words/needs.js";
import { ENGLISH } from "../../words/words.js";
import { csvOption, jsonOption } from "../arguments.js";
import { withDatabase } from "../context.js";
import { type FormatOptions, printRows } from "../terminal/listing.js";
import { print } from "../terminal/output.js";

const FIELDS = ["kind", "id", "domain", "risk", "title", "evidence", "advice", "actBy"] as const;
const ALL = 2 ** 31;

async function today(options: FormatOptions): Promise<void> {
  const { reviewDomains } = await import("../../store/domains/review.js");
  const { findToday } = await import("../../store/reads/attention.js");
  return withDatabase(async ({ pool, settings }) => {
    await reviewDomains(pool);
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
    .addOption(jsonOption())
    .addOption(csvOption())
    .action(today);
}
