import { loadSettings } from "../../config/settings.js";
import { parseMailOrLines } from "../../mail/parse.js";
import { describeFinding } from "../../protocol/findings.js";
import { UserError } from "../../runtime/errors.js";
import { findMailFiles, readMailFile } from "../../sources/files.js";
import type { Command } from "../command.js";
import { printJson, printWarning } from "../terminal/output.js";

async function parse(paths: string[]): Promise<void> {
  const { policy } = loadSettings();
  for (const path of paths) {
    try {
      for (const file of findMailFiles([path])) {
        for await (const delivery of readMailFile(file)) {
          const mail = await parseMailOrLines(delivery, policy);
          await printJson([{ file: file.path, ...mail }]);
          const causes = mail.status === "ignored" ? mail.warnings : mail.problems;
          if (causes.length > 0)
            printWarning(`${file.path}: ${mail.status}. ${causes.map(describeFinding).join(" ")}`);
          if (mail.status === "quarantined") process.exitCode = 1;
        }
      }
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      printWarning(error.message);
      process.exitCode = 1;
    }
  }
}

export function declare(command: Command): void {
  command
    .description("print what a mail says, as JSON; needs no database")
    .argument("<file...>", "mails, mboxes or pasted machine lines; - is standard input")
    .json(true)
    .action(parse);
}
