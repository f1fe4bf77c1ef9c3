import type pg from "pg";
import { TaskGroup } from "../../runtime/task-group.js";
import { timeLimit, WakeSignal, withTimeout } from "../../runtime/waiting.js";
import { ABANDONED_AFTER_MS, connect, disconnect } from "./postgres.js";

const HEARTBEAT_MS = timeLimit(4000);
const HEARTBEAT_TIMEOUT_MS = timeLimit(10_000);

/**
 * Runs `work` beside a connection that holds its locks or listens for it. Heartbeats let both ends
 * notice when the other has gone silent; `work`'s signal then fires, and the session fails.
 */
export async function withSession(
  url: string,
  parent: AbortSignal,
  work: (client: pg.Client, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const client = await connect(url);
  const group = new TaskGroup(parent);
  const lost = new WakeSignal();
  client.on("end", lost.wake);
  group.start(async (signal) => {
    while (!signal.aborted) {
      await lost.wait(HEARTBEAT_MS, signal);
      if (!signal.aborted) await withTimeout(client.query(""), HEARTBEAT_TIMEOUT_MS, "Postgres");
    }
  });
  group.signal.addEventListener("abort", () => disconnect(client));
  try {
    await client.query(`SET idle_session_timeout = ${ABANDONED_AFTER_MS}`);
    await work(client, group.signal);
  } finally {
    await group.stop();
  }
}
