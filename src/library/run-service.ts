import type { ServiceOptions } from "../service/options.js";

/**
 * Runs the service until the signal comes. Outages are waited out; only bad settings, or a failure
 * under `once`, make it throw.
 *
 * ```ts
 * const stop = new AbortController();
 * process.once("SIGTERM", () => stop.abort());
 * await runService({ signal: stop.signal });
 * ```
 */
export async function runService(options: ServiceOptions = {}): Promise<void> {
  // Loaded only now, so that importing the parser brings in no database or queue code.
  const { run } = await import("../service/run.js");
  await run(options);
}
