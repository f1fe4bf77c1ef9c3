import type { Role } from "../../service/options.js";
import { runService } from "../../service/run-service.js";
import { withProgress } from "../terminal/progress.js";

export function run({ once, role }: { once?: boolean; role?: Role[] }, signal: AbortSignal): Promise<void> {
  return withProgress("Reading mail", (onProgress) => runService({ once, roles: role, signal, onProgress }));
}
