import type { Command } from "commander";
import { jsonOption } from "../arguments.js";
import { withDatabase } from "../context.js";
import type { FormatOptions } from "../terminal/listing.js";
import { complain, count, print, printJson } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";

async function reprocessAll({ json }: FormatOptions): Promise<void> {
  const { reprocess } = await import("../../app/mail/reprocess.js");
  return withDatabase(
    async ({ pool, settings }) => {
      const report = await withProgress("Reprocessing", (update) => reprocess(pool, settings, update));
      await (await import("../../store/bank/prices.js")).reviewPrices(pool);
      await (await import("../../app/derive/review.js")).reviewDomains(pool);
      const { accepted, no_lines, quarantined, changed, refused } = report;
      const summary = `${accepted} accepted, ${no_lines} no_lines, ${quarantined} quarantined. ${changed} changed status.`;
      await (json
        ? printJson([report])
        : print(`${count(accepted + no_lines + quarantined, "mail")}: ${summary}`));
      for (const { id, error } of refused)
        complain(`${id} stays as it was, because the database refused it: ${error}`);
      if (refused.length > 0) process.exitCode = 1;
    },
    { setsThresholds: true },
  );
}

export function declare(command: Command): void {
  command
    .description("read all stored mail again, after a changed setting or an upgrade")
    .addOption(jsonOption())
    .action(reprocessAll);
}
