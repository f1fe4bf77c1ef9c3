import { loadSettings } from "../../config/settings.js";
import { emptyKeysOf } from "../../config/stored-settings.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { type FormatOptions, printResult } from "../terminal/listing.js";
import { count, printWarning } from "../terminal/output.js";

async function reprocessAll(options: FormatOptions): Promise<void> {
  const { reprocess } = await import("../../app/actions/maintenance.js");
  const settings = loadSettings();
  const report = await withApp((app) => reprocess(app, {}), {
    settings,
    overrides: true,
    resets: emptyKeysOf(settings),
    progress: "Reprocessing",
  });
  const { accepted, no_lines, quarantined, changed, refused } = report;
  const summary = `${accepted} accepted, ${no_lines} no_lines, ${quarantined} quarantined. ${changed} changed status.`;
  await printResult(options, report, `${count(accepted + no_lines + quarantined, "mail")}: ${summary}`);
  for (const { id, error } of refused)
    printWarning(`${id} stays as it was, because the database refused it: ${error}`);
  if (refused.length > 0) process.exitCode = 1;
}

export function declare(command: Command): void {
  command
    .description("read all stored mail again, after a changed setting or an upgrade")
    .json()
    .action(reprocessAll);
}
