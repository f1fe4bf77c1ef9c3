/**
 * A backlog's batches only note their topics, in the commit that stores their events. The state is derived once,
 * when the backlog has loaded, so no row passes through states that the next batch would overturn.
 */

import { describeError } from "../../runtime/errors.js";
import type { QuarantinedMail } from "../../state/rows.js";
import { QUARANTINE_COLUMNS } from "../../store/columns.js";
import {
  isDataFault,
  type Pool,
  type Queryable,
  select,
  type Transaction,
  transaction,
} from "../../store/connection/postgres.js";
import { announceHeld } from "../../store/outbox/notifications.js";
import { type Cause, refreshInSlices, refreshState } from "./changes.js";

/** Bounds memory, and how long new mail waits for the state lock. */
export const TOPICS_AT_ONCE = 4000;

export async function noteStale(db: Queryable, source: string, topics: readonly string[]): Promise<void> {
  if (topics.length > 0)
    await db.query("INSERT INTO domainpost.stale_topics (source, topics) VALUES ($1, $2)", [
      source,
      [...new Set(topics)],
    ]);
}

/** Holds the topic's mail, the last stored first, until the database takes the state of what is left. */
async function holdRefused(pool: Pool, topic: string, cause: unknown): Promise<void> {
  const mails = await select<{ id: string }>(
    pool,
    "SELECT id FROM domainpost.messages WHERE id IN (SELECT message_id FROM domainpost.events WHERE topic = $1) ORDER BY stored_at DESC, id",
    [topic],
  );
  const problems = JSON.stringify([
    { code: "unreadable", message: `The database refused this mail: ${describeError(cause)}` },
  ]);
  async function hold(tx: Transaction, ids: readonly string[]): Promise<void> {
    const held = await select<QuarantinedMail>(
      tx,
      `UPDATE domainpost.messages SET status = 'quarantined', problems = $2 WHERE id = ANY ($1) RETURNING ${QUARANTINE_COLUMNS}`,
      [ids, problems],
    );
    const removed = await select<{ topic: string }>(
      tx,
      "DELETE FROM domainpost.events WHERE message_id = ANY ($1) RETURNING topic",
      [ids],
    );
    await refreshState(tx, { topics: [topic, ...removed.map((event) => event.topic)] });
    announceHeld(tx, held);
  }
  for (let count = 1; count <= mails.length; count++) {
    try {
      return await transaction(pool, (tx) =>
        hold(
          tx,
          mails.slice(0, count).map(({ id }) => id),
        ),
      );
    } catch (error) {
      if (!isDataFault(error) || count === mails.length) throw error;
    }
  }
}

/** Derives the topics a share at a time. One that the database refuses is narrowed down, and blocks no other. */
export async function refreshTopics(
  pool: Pool,
  topics: readonly string[],
  cause: Cause = "records",
  share = TOPICS_AT_ONCE,
): Promise<void> {
  for (let start = 0; start < topics.length; start += share) {
    const some = topics.slice(start, start + share);
    await transaction(pool, (tx) => refreshInSlices(tx, some, cause)).catch((error: unknown) => {
      if (!isDataFault(error)) throw error;
      return some.length > 1
        ? refreshTopics(pool, some, cause, Math.ceil(some.length / 2))
        : holdRefused(pool, some.join(), error);
    });
  }
}

/** The notes go only afterwards, so a crash in between costs nothing but time. */
async function settle(pool: Pool, condition: string, values: unknown[], last?: LastBatch): Promise<void> {
  const [{ ids, topics } = { ids: [], topics: [] }] = await select<{ ids: string[]; topics: string[] }>(
    pool,
    `WITH notes AS (SELECT id, topics FROM domainpost.stale_topics WHERE ${condition})
     SELECT ARRAY(SELECT id FROM notes) AS ids,
       to_json(ARRAY(SELECT DISTINCT unnest(topics) COLLATE "C" FROM notes ORDER BY 1)) AS topics`,
    values,
  );
  const ofLast = new Set(last?.topics);
  const shared = topics.filter((topic) => ofLast.has(topic));
  await refreshTopics(
    pool,
    topics.filter((topic) => !ofLast.has(topic)),
  );
  // A batch derives nothing for mail that is known already, or that the database refuses.
  if ((await last?.store()) === false) await refreshTopics(pool, shared);
  if (ids.length > 0) await pool.query("DELETE FROM domainpost.stale_topics WHERE id = ANY ($1)", [ids]);
}

export interface LastBatch {
  readonly topics: readonly string[];
  /** Returns whether all of its mail was new and went in as it was read. */
  store(): Promise<boolean>;
}

/** Ends a source's backlog. Its last batch is stored last and derives its own topics, so the state is whole with it. */
export function settleSource(pool: Pool, source: string, last?: LastBatch): Promise<void> {
  return settle(pool, "source = $1", [source], last);
}

/** For a source that has died, and for one whose backlog takes very long. */
export function settleAbandoned(pool: Pool, silentSeconds = 20): Promise<void> {
  return settle(
    pool,
    `source IN (SELECT source FROM domainpost.stale_topics GROUP BY source
       HAVING max(noted_at) <= now() - $1 * interval '1 second' OR min(noted_at) < now() - interval '10 minutes')`,
    [silentSeconds],
  );
}

export async function isBacklogLoading(db: Queryable): Promise<boolean> {
  return (await select(db, "SELECT FROM domainpost.stale_topics LIMIT 1")).length > 0;
}
