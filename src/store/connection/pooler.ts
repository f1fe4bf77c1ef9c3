import type pg from "pg";
import { UsageError } from "../../runtime/errors.js";
import { connect, disconnect, type Pool, selectOne } from "./postgres.js";

const backendOf = async (client: pg.ClientBase): Promise<number> =>
  (await selectOne<{ pid: number }>(client, "SELECT pg_backend_pid() AS pid")).pid;

/** A pooler greets its clients with a process id of its own making. */
async function isDirect(pool: Pool): Promise<boolean> {
  const client = await pool.connect();
  const pid = await backendOf(client).finally(() => client.release());
  return pid === (client as { processID?: number }).processID;
}

/** Whether one client keeps its server process while another is at work, whichever idle one the pooler prefers. */
async function keepsSessions(one: pg.Client, other: pg.Client): Promise<boolean> {
  const own = await backendOf(one);
  await other.query("BEGIN");
  if ((await backendOf(other)) === own || (await backendOf(one)) !== own) return false;
  await other.query("COMMIT");
  // Twice, since a pooler that takes its servers in turn may come round to the same one once.
  return (await backendOf(one)) === own && (await backendOf(one)) === own;
}

/** In transaction mode a pooler breaks session locks and LISTEN, without any error. */
export async function refuseTransactionPooler(pool: Pool, url: string): Promise<void> {
  if (await isDirect(pool)) return;
  const one = await connect(url);
  try {
    const other = await connect(url);
    if (await keepsSessions(one, other).finally(() => disconnect(other))) return;
  } catch (error) {
    // PgBouncer's answer to BEGIN in statement mode.
    if (!/statement pooling/.test(String(error))) throw error;
  } finally {
    disconnect(one);
  }
  throw new UsageError(
    "DATABASE_URL leads to a pooler in transaction mode, where locks and LISTEN do not work. Connect to Postgres directly, or use the pooler's session mode (in PgBouncer, pool_mode = session).",
  );
}
