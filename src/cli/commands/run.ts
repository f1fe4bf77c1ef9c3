import { setFlagsFromString } from "node:v8";
import { loadSettings } from "../../config/settings.js";
import { runService } from "../../library/run-service.js";
import { describeError } from "../../runtime/errors.js";
import { createLogger } from "../../runtime/log.js";
import { ROLES, type Role } from "../../service/options.js";
import type { Command } from "../command.js";
import { stopSignal } from "../signals.js";
import { withProgress } from "../terminal/progress.js";

/** BullMQ prints its warnings as plain text. Each goes into the log instead, once. */
function logStrayWarnings(): () => void {
  const { warn, error } = console;
  const seen = new Set<string>();
  function log(...parts: unknown[]): void {
    const text = parts.map(describeError).join(" ");
    if (!seen.has(text) && seen.add(text)) createLogger(loadSettings().logLevel).warn({}, text);
  }
  Object.assign(console, { warn: log, error: log });
  return () => Object.assign(console, { warn, error });
}

function run({ once, role }: { once?: boolean; role?: Role[] }): Promise<void> {
  // On a large machine V8 lets garbage grow to four times what is in use, which doubles the peak of an import.
  if (!once) setFlagsFromString("--heap-growing-percent=40");
  const signal = stopSignal();
  return withProgress("Reading mail", (onProgress) =>
    runService({ once, roles: role, signal, onProgress }),
  ).finally(logStrayWarnings());
}

export function declare(command: Command): void {
  command
    .description("watch the mailbox and keep the database up to date")
    .option("--once", "catch up, wait until all is stored, and exit")
    .someOf("--role <roles>", "what this instance does, by default all of", ROLES)
    .action(run);
}
