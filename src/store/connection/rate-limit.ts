/** Keeps all instances together to an outside server's pace. */

import { sleep, timeLimit } from "../../runtime/waiting.js";
import { hasRows, type Queryable, select } from "./postgres.js";

/** The server's next turn is further off than the caller will wait. */
export class ServerPaused extends Error {
  readonly seconds: number;

  constructor(seconds: number) {
    super(`It has asked for a pause, which lasts another ${seconds} s.`);
    this.seconds = seconds;
  }
}

/** A turn lasts this long if its holder dies. It is extended for as long as the request runs. */
const LEASE_SECONDS = timeLimit(35_000) / 1000;
const RECHECK_MS = 200;

async function waitUntilFree(
  db: Queryable,
  server: string,
  patienceMs: number,
  signal: AbortSignal | undefined,
): Promise<void> {
  for (;;) {
    signal?.throwIfAborted();
    const [row] = await select<{ waitMs: number | null }>(
      db,
      `WITH taken AS (
         INSERT INTO domainpost.server_turns AS turn VALUES ($1, now() + interval '${LEASE_SECONDS} seconds')
         ON CONFLICT (server) DO UPDATE SET free_at = excluded.free_at WHERE turn.free_at <= now() RETURNING server)
       SELECT (SELECT date_part('epoch', free_at - now()) * 1000 FROM domainpost.server_turns WHERE server = $1) AS "waitMs"
       WHERE NOT EXISTS (SELECT FROM taken)`,
      [server],
    );
    if (!row) return;
    const waitMs = Math.max(0, row.waitMs ?? 0);
    if (waitMs > LEASE_SECONDS * 1000 + patienceMs) throw new ServerPaused(Math.ceil(waitMs / 1000));
    // The holder may be done long before its lease ends.
    await sleep(Math.min(waitMs, RECHECK_MS), signal);
  }
}

export interface RateLimit<Result> {
  readonly server: string;
  /** How long the server is left alone afterwards. There is no result if the request failed. */
  readonly pauseMs: (result?: Result) => number;
  readonly patienceMs: number;
  readonly signal?: AbortSignal | undefined;
}

/** The pause counts from the end of the request, so the server sees at least that much between any two. */
export async function rateLimited<Result>(
  db: Queryable,
  { server, pauseMs, patienceMs, signal }: RateLimit<Result>,
  request: () => Promise<Result>,
): Promise<Result> {
  await waitUntilFree(db, server, patienceMs, signal);
  let result: Result | undefined;
  let extending: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    extending = pauseServer(db, server, LEASE_SECONDS).catch(() => {});
  }, timeLimit(10_000));
  try {
    result = await request();
    return result;
  } finally {
    clearInterval(timer);
    await extending;
    await db.query(
      "UPDATE domainpost.server_turns SET free_at = now() + $2 * interval '1 millisecond' WHERE server = $1",
      [server, pauseMs(result)],
    );
  }
}

/** For a server that is asked several things at once, and so has no turns. */
export async function pauseServer(db: Queryable, server: string, seconds: number): Promise<void> {
  await db.query(
    `INSERT INTO domainpost.server_turns AS turn VALUES ($1, now() + $2 * interval '1 second')
     ON CONFLICT (server) DO UPDATE SET free_at = greatest(turn.free_at, excluded.free_at)`,
    [server, seconds],
  );
}

export function isPaused(db: Queryable, server: string): Promise<boolean> {
  return hasRows(db, "SELECT FROM domainpost.server_turns WHERE server = $1 AND free_at > now()", [server]);
}

export async function endPause(db: Queryable, server: string): Promise<void> {
  await db.query("DELETE FROM domainpost.server_turns WHERE server = $1", [server]);
}
