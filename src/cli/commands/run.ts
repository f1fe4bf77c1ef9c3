import { runService } from "../../library/run-service.js";
import { ROLES, type Role } from "../../service/options.js";
import type { Command } from "../command.js";
import { stopSignal } from "../signals.js";
import { withProgress } from "../terminal/progress.js";

function run({ once, role }: { once?: boolean; role?: Role[] }): Promise<void> {
  const signal = stopSignal();
  return withProgress("Reading mail", (onProgress) => runService({ once, roles: role, signal, onProgress }));
}

export function declare(command: Command): void {
  command
    .description("watch the mailbox and keep the database up to date")
    .option("--once", "catch up, wait until all is stored, and exit")
    .someOf("--role <roles>", "what this instance does, by default all of", ROLES)
    .action(run);
}
