import type { Command } from "commander";
import { findMailFiles } from "../../sources/files.js";
import { jsonOption } from "../arguments.js";
import { withDatabase } from "../context.js";
import { complain, count, print, printJson } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";

async function importMail(paths: string[], { json }: { json?: boolean }): Promise<void> {
  const { Lane } = await import("../../app/mail/way.js");
  const { withPipeline } = await import("../../app/pipeline.js");
  const { importFiles } = await import("../../app/actions/import-mail.js");
  // This first walk also finds a mistyped path before anything is stored.
  let totalBytes = 0;
  for (const { size } of findMailFiles(paths)) totalBytes += size;

  const { failures, ...tally } = await withDatabase(
    async ({ database, settings, log }) => {
      const report = await withPipeline(
        database,
        settings,
        log,
        { hasWorker: true, isAttended: true },
        ({ dispatcher }) => {
          const lane = new Lane(
            dispatcher,
            database.pool,
            `import ${crypto.randomUUID()}`,
            new AbortController().signal,
          );
          return withProgress("Importing", (update) =>
            importFiles(findMailFiles(paths), lane, settings, (bytes) => update(bytes, totalBytes)),
          );
        },
      );
      await (await import("../../store/bank/prices.js")).reviewPrices(database.pool);
      return report;
    },
    { makes: true, usesQueue: true },
  );
  const total = Object.values(tally).reduce((sum, part) => sum + part, 0);
  const parts = Object.entries(tally).map(([status, part]) => `${part} ${status}`);
  await (json ? printJson([tally]) : print(`${count(total, "mail")}: ${parts.join(", ")}.`));
  if (tally.quarantined > 0) complain("`domainpost quarantine` lists the held mail with its cause.");
  if (total > 0 && tally.ignored === total) complain("`domainpost parse` says why a mail is ignored.");
  for (const failure of failures) complain(failure);
  if (failures.length > 0) process.exitCode = 1;
}

export function declare(command: Command): void {
  command
    .description("store mail from files")
    .argument(
      "<path...>",
      ".eml or .msg files, mboxes, Maildirs, or folders or zips of them; - is standard input",
    )
    .addOption(jsonOption())
    .action(importMail);
}
