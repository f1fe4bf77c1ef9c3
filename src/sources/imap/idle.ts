import type { Connection } from "./connection.js";

/**
 * Waits in IDLE until there is news or the time is up, and returns whether there was. A NOOP now and
 * then keeps routers from forgetting the connection, and makes a dead one run into its timeout.
 */
export async function idleFor(connection: Connection, ms: number): Promise<boolean> {
  const { news, account, signal } = connection;
  const client = await connection.resume();
  const end = performance.now() + ms;
  const heartbeatMs = 0.75 * account.timeoutMs;
  client.on("close", news.wake);
  try {
    for (let left = ms; ; left = end - performance.now()) {
      // The next command ends the IDLE.
      if (!news.isWoken && left > 0) client.idle().catch(() => {});
      const hasRung = await news.wait(Math.max(0, Math.min(left, heartbeatMs)), signal);
      if (hasRung || left <= heartbeatMs || signal.aborted) return hasRung;
      await client.noop().catch(() => client.close());
    }
  } finally {
    client.off("close", news.wake);
  }
}
