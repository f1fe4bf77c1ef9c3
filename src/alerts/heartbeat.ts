/** For the one failure that the service cannot report: its own. */
import { describeError } from "../runtime/errors.js";
import { send } from "../runtime/http.js";
import type { Logger } from "../runtime/log.js";
import { sleep } from "../runtime/waiting.js";

const INTERVAL_MS = 60_000;

export async function sendHeartbeat(url: string, isWell: boolean, log: Logger): Promise<void> {
  const target = new URL(url);
  // Uptime Kuma takes the verdict as a parameter, and Healthchecks and its like as a path.
  if (target.pathname.includes("/api/push/")) {
    target.searchParams.set("status", isWell ? "up" : "down");
    if (!isWell) target.searchParams.set("msg", "Mail is not being read, or alerts reach no one");
  } else if (!isWell) target.pathname = `${target.pathname.replace(/\/$/, "")}/fail`;
  const error = await send(target).then(
    ({ ok, status }) => (ok ? null : `It answered ${status}.`),
    describeError,
  );
  if (error !== null) log.warn({ error }, "the heartbeat did not get through");
}

export async function runHeartbeat(
  url: string,
  isWell: () => Promise<boolean>,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    const verdict = await isWell();
    if (signal.aborted) return;
    await Promise.all([sendHeartbeat(url, verdict, log), sleep(INTERVAL_MS, signal)]);
  }
}
