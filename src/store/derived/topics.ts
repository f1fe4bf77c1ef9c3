/** Which topics are to be derived, and those of a backlog that wait for the rest of their mail. */

import { VALID_BILLS, WAITING_PROPOSALS } from "../columns.js";
import {
  hasRows,
  type Queryable,
  selectOne,
  selectValues,
  type Transaction,
} from "../connection/postgres.js";

const WAITING = "SELECT unnest(topics) FROM domainpost.stale_topics";

export async function noteBacklog(db: Queryable, source: string, topics: readonly string[]): Promise<void> {
  const sql = "INSERT INTO domainpost.stale_topics (source, topics) VALUES ($1, $2)";
  if (topics.length > 0) await db.query(sql, [source, [...new Set(topics)]]);
}

export interface Backlog {
  readonly noteIds: readonly string[];
  readonly topics: readonly string[];
}

/** Of the source, or else of all that have been silent for so long or loading for ten minutes. */
export function selectBacklog(
  db: Queryable,
  of: { source: string } | { silentSeconds: number },
): Promise<Backlog> {
  return selectOne(
    db,
    `WITH notes AS (
       SELECT id, topics FROM domainpost.stale_topics WHERE source = $1 OR $1 IS NULL AND source IN (
         SELECT source FROM domainpost.stale_topics GROUP BY source
         HAVING max(noted_at) <= now() - $2 * interval '1 second' OR min(noted_at) < now() - interval '10 minutes'))
     SELECT ARRAY(SELECT id FROM notes) AS "noteIds", to_json(ARRAY(SELECT DISTINCT unnest(topics) COLLATE "C" FROM notes ORDER BY 1)) AS topics`,
    "source" in of ? [of.source, null] : [null, of.silentSeconds],
  );
}

export async function forgetBacklog(db: Queryable, { noteIds }: Backlog): Promise<void> {
  if (noteIds.length > 0)
    await db.query("DELETE FROM domainpost.stale_topics WHERE id = ANY ($1)", [noteIds]);
}

export function isBacklogLoading(db: Queryable): Promise<boolean> {
  return hasRows(db, "SELECT FROM domainpost.stale_topics LIMIT 1");
}

/** The domains whose rows time has outdated, in either direction. Instances' clocks may differ a little. */
export function topicsDueBy(db: Queryable, now: Date): Promise<string[]> {
  return selectValues(
    db,
    `SELECT domain FROM domainpost.domain_states WHERE review_at <= $1 OR holds_since > $1::timestamptz + interval '5 minutes'
     EXCEPT ${WAITING} EXCEPT SELECT subject FROM domainpost.faults WHERE kind = 'topic' ORDER BY 1`,
    [now],
  );
}

/** Null stands for all that can be at risk. */
export async function markDue(tx: Transaction, domains: readonly string[] | null): Promise<void> {
  await tx.query(
    "UPDATE domainpost.domain_states SET review_at = 'epoch' WHERE domain = ANY ($1) OR $1 IS NULL AND standing IN ('active', 'requested')",
    [domains],
  );
}

const TOPICS = {
  proposed: `SELECT DISTINCT unnest(topics) FROM ${WAITING_PROPOSALS}`,
  all: `SELECT topic FROM domainpost.events UNION SELECT topic FROM domainpost.entered_bills
    UNION SELECT domain FROM domainpost.domain_states UNION SELECT topic FROM domainpost.payment_orders WHERE topic IS NOT NULL`,
  withSubjects:
    "SELECT DISTINCT topic FROM domainpost.events WHERE data ->> 'requestSubject' IS NOT NULL OR data -> 'subprocess' = 'true'",
  tracked: "SELECT DISTINCT object FROM domainpost.tracked_states WHERE ended_at IS NULL",
  atRisk: "SELECT domain FROM domainpost.domain_states WHERE risk IS NOT NULL",
  ordered: "SELECT DISTINCT topic FROM domainpost.payment_states WHERE debt_ordered_at IS NOT NULL",
  billed: `SELECT DISTINCT topic FROM ${VALID_BILLS}`,
  openAndLookedUp: `SELECT DISTINCT topic FROM ${VALID_BILLS} AND topic IN (SELECT domain FROM domainpost.domain_looks)`,
  billedAndWaiting: `SELECT DISTINCT topic FROM ${VALID_BILLS} AND topic IN (${WAITING})`,
};

export function selectTopics(db: Queryable, which: keyof typeof TOPICS): Promise<string[]> {
  return selectValues(db, TOPICS[which]);
}
