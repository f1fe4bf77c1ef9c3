import { DAY_MS } from "../../protocol/calendar.js";
import { UserError } from "../../runtime/errors.js";
import type { SnapshotOptions } from "../../state/snapshots.js";
import { instant } from "../arguments.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { count, print, printJson, printWarning } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";

/** Each file stands or falls by itself. */
async function importSnapshots(
  paths: string[],
  options: SnapshotOptions & { json?: boolean },
): Promise<void> {
  const { importSnapshot } = await import("../../app/snapshots.js");
  return withApp(
    async (app) => {
      for (const path of paths) {
        try {
          const changes = await withProgress("Importing", (onProgress) =>
            importSnapshot(app, path, { ...options, onProgress }),
          );
          const lines = changes.map(
            ({ tld, names, snapshotAt, added, freed }) =>
              `${tld}: ${count(names, "name")} as of ${snapshotAt}, ${added} added, ${freed} freed.`,
          );
          await (options.json ? printJson(changes) : print(lines.join("\n")));
          if (changes.some(({ snapshotAt }) => Date.parse(snapshotAt) > Date.now() + DAY_MS)) {
            printWarning(`${path} is dated in the future, so the next real snapshot will need --force.`);
          }
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
          printWarning(`${error.message} Nothing of it was imported.`);
          process.exitCode = 1;
        }
      }
    },
    { makes: true },
  );
}

async function exportFiles(folder: string, { tld }: { tld?: string }): Promise<void> {
  const { exportSnapshots } = await import("../../availability/snapshots/export-files.js");
  return withApp(async (app) => print((await exportSnapshots(app.url, folder, tld)).join("\n")));
}

export function declare(command: Command): void {
  command.description("import and export registries' unavailable-names files");
  command
    .sub("import <file...>", "replace the snapshot of each TLD in the files")
    .option("--as-of <time>", "when a renamed file was made, in UTC", instant)
    .option("--strict", "refuse whatever departs from the format")
    .option("--force", "replace a snapshot with an older one")
    .json()
    .action(importSnapshots);
  command
    .sub("export <folder>", "write one conforming file for each TLD")
    .option("--tld <tld>", "only this one")
    .action(exportFiles);
}
