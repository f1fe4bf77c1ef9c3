import type { Logger } from "../../runtime/log.js";
import { keepRunning } from "../../runtime/retry.js";
import { Bell } from "../../runtime/waiting.js";
import { EVENTS_CHANNEL, type Listener } from "../../store/connection/listener.js";

const IDLE_INTERVAL_MS = 1000;

/** Runs `pass` on each new notification, each second, and again at once while it returns true. */
export async function pump(
  part: string,
  pass: () => Promise<boolean>,
  listener: Listener,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  const news = new Bell();
  const stopListening = listener.on(EVENTS_CHANNEL, news.ring);
  await keepRunning(part, log, signal, async () => {
    while (!signal.aborted) {
      if (!(await pass())) await news.wait(IDLE_INTERVAL_MS, signal);
    }
  });
  stopListening();
}
