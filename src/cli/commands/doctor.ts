import { loadSettings } from "../../config/settings.js";
import { createLogger } from "../../runtime/log.js";
import type { Command } from "../command.js";
import type { FormatOptions } from "../terminal/listing.js";
import { print, printJson } from "../terminal/output.js";

async function doctor({ json }: FormatOptions): Promise<void> {
  const settings = loadSettings();
  const { diagnose } = await import("../../service/doctor/diagnose.js");
  for await (const diagnosis of diagnose(settings, createLogger("error"))) {
    await (json
      ? printJson([diagnosis])
      : print(`${diagnosis.result.padEnd(8)} ${diagnosis.check}: ${diagnosis.message}`));
    if (diagnosis.result === "failed") process.exitCode = 1;
  }
}

export function declare(command: Command): void {
  command.description("try every setting and say how to mend what fails").json().action(doctor);
}
