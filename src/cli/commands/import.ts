import { loadSettings } from "../../config/settings.js";
import { describeOverridden, forImport, READING_KEYS } from "../../config/stored-settings.js";
import { sizeOfMailFiles } from "../../sources/files.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { type FormatOptions, printResult } from "../terminal/listing.js";
import { count, printWarning } from "../terminal/output.js";

const SHOWN_REASONS = 5;

async function importFiles(paths: string[], options: FormatOptions): Promise<void> {
  const { importMail } = await import("../../app/actions/import-mail.js");
  const [settings, totalBytes] = [loadSettings(), sizeOfMailFiles(paths)];
  const { failures, reasons, ...counts } = await withApp(
    (app) => importMail({ ...app, settings: forImport(settings, app.settings) }, { paths, totalBytes }),
    {
      settings,
      makes: true,
      usesQueue: true,
      progress: "Importing",
      onOverruled: (own) => READING_KEYS.includes(own.key) || printWarning(describeOverridden(own)),
    },
  );
  const total = Object.values(counts).reduce((sum, part) => sum + part, 0);
  const parts = Object.entries(counts).map(([status, part]) => `${part} ${status}`);
  await printResult(options, counts, `${count(total, "mail")}: ${parts.join(", ")}.`);
  if (counts.quarantined > 0) printWarning("`domainpost quarantine` lists the held mail with its cause.");
  for (const [reason, times] of reasons.slice(0, SHOWN_REASONS)) printWarning(`${times} ignored: ${reason}`);
  if (reasons.length > SHOWN_REASONS)
    printWarning("For the rest, `domainpost parse` says why a mail is ignored.");
  for (const failure of failures) printWarning(failure);
  if (failures.length > 0) process.exitCode = 1;
}

export function declare(command: Command): void {
  command
    .description("store mail from files")
    .argument(
      "<path...>",
      ".eml or .msg files, mboxes, Maildirs, or folders or zips of them; - is standard input",
    )
    .json()
    .action(importFiles);
}
