import { topicsDueBy } from "../../store/derived/topics.js";
import type { App } from "../app.js";

/**
 * Derives the domains that the passing of time may have changed, by this process's clock, which the rules go by.
 * While mail waits to be read, it may be what averts a risk. Mostly none is due, and the rules are not even loaded.
 */
export async function updateStaleDomains({
  pool,
  isCaughtUp,
}: Pick<App, "pool" | "isCaughtUp">): Promise<void> {
  const due = isCaughtUp() ? await topicsDueBy(pool, new Date()) : [];
  if (due.length > 0) await (await import("./topics.js")).deriveTopics(pool, due);
}
