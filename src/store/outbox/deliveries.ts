/** What each subscriber is still owed. Postgres keeps this list, so a queue may forget anything. */

import type { FailedDelivery, Notification } from "../../state/notifications.js";
import {
  hasRows,
  LOCKS,
  type Queryable,
  select,
  selectOne,
  type Transaction,
} from "../connection/postgres.js";
import { NOTIFICATION_COLUMNS } from "./notifications.js";
import { takesType, WEBHOOK } from "./subscribers.js";

const FAN_OUT_PAGE = 20_000;

/** Of the notification `n` and the subscriber `s`. */
const IS_TAKEN = `(s.historical OR NOT n.historical) AND ${takesType("n.type")} AND coalesce(only_for = s.name, true)`;

const RESET_ATTEMPTS =
  "status = 'waiting', attempts = 0, next_attempt_at = now(), last_error = NULL, has_hung = false";

/** Lists new notifications as owed to the subscriber. Returns whether more may be waiting. */
export async function fanOut(db: Queryable, name: string): Promise<boolean> {
  const [row] = await select<{ size: number }>(
    db,
    `WITH subscriber AS (SELECT * FROM domainpost.subscribers WHERE name = $1 FOR NO KEY UPDATE),
     page AS (
       SELECT cursor, type, historical, only_for FROM domainpost.notifications
       WHERE cursor > (SELECT cursor FROM subscriber) ORDER BY cursor LIMIT ${FAN_OUT_PAGE}),
     owed AS (
       INSERT INTO domainpost.deliveries (subscriber, cursor)
       SELECT s.name, n.cursor FROM page n, subscriber s
       WHERE ${IS_TAKEN}
       ON CONFLICT DO NOTHING)
     UPDATE domainpost.subscribers SET cursor = (SELECT max(cursor) FROM page) WHERE name = $1 AND EXISTS (SELECT FROM page)
     RETURNING (SELECT count(*) FROM page) AS size`,
    [name],
  );
  return row?.size === FAN_OUT_PAGE;
}

/** One instance at a time feeds a subscriber's queue, so that in calm times nothing is sent twice. */
export function tryLockRelay(tx: Transaction, name: string): Promise<boolean> {
  return hasRows(tx, "SELECT WHERE pg_try_advisory_xact_lock($1, hashtext($2))", [LOCKS.relay, name]);
}

/** `retries` are those of them that had been put off here before. */
export function countQueued(db: Queryable, name: string): Promise<{ all: number; retries: number }> {
  return selectOne(
    db,
    `SELECT count(*) AS "all", count(*) FILTER (WHERE attempts > 0) AS retries FROM domainpost.deliveries
     WHERE subscriber = $1 AND status = 'queued'`,
    [name],
  );
}

const DUE = "domainpost.deliveries WHERE subscriber = $1 AND status = 'waiting' AND next_attempt_at <= now()";

export type Attempted = Notification & { readonly attempts: number };

export function markQueued(
  tx: Transaction,
  name: string,
  untried: number,
  retries: number,
): Promise<Attempted[]> {
  return select(
    tx,
    `WITH taken AS (
       UPDATE domainpost.deliveries SET status = 'queued' WHERE subscriber = $1 AND cursor = ANY (
         ARRAY(SELECT cursor FROM domainpost.deliveries WHERE subscriber = $1 AND status = 'waiting' AND attempts = 0 ORDER BY cursor LIMIT $2)
         || ARRAY(SELECT cursor FROM ${DUE} AND attempts > 0 AND last_error IS NOT NULL ORDER BY attempts, cursor LIMIT $3))
       RETURNING cursor, attempts)
     SELECT ${NOTIFICATION_COLUMNS}, attempts FROM taken JOIN domainpost.notifications n USING (cursor) ORDER BY cursor`,
    [name, untried, retries],
  );
}

export async function markUnqueued(tx: Transaction, name: string): Promise<void> {
  await tx.query(
    "UPDATE domainpost.deliveries SET status = 'waiting' WHERE subscriber = $1 AND status = 'queued'",
    [name],
  );
}

const firstDue = (condition: string, order: string, count: string): string =>
  `SELECT cursor FROM ${DUE} AND ${condition} ORDER BY ${order} LIMIT ${count} FOR UPDATE SKIP LOCKED`;
const IS_REFUSING =
  "EXISTS (SELECT FROM domainpost.deliveries WHERE subscriber = $1 AND last_error IS NOT NULL AND status = 'waiting')";

/**
 * Takes deliveries that are due, the least tried first. They come due again after the lease, in case this instance
 * dies. While the endpoint refuses some, a quarter of the places go to the newest, which it may well accept.
 */
export function claimDue(
  db: Queryable,
  name: string,
  limit: number,
  leaseSeconds: number,
): Promise<Attempted[]> {
  return select(
    db,
    `WITH newest AS MATERIALIZED (${firstDue(`attempts = 0 AND ${IS_REFUSING}`, "cursor DESC", "$2::int / 4")}),
     oldest AS MATERIALIZED (${firstDue("last_error IS NULL AND cursor NOT IN (TABLE newest)", "cursor", "$2 - (SELECT count(*) FROM newest)")}),
     again AS MATERIALIZED (${firstDue("last_error IS NOT NULL", "attempts, cursor", "$2 - (SELECT count(*) FROM newest) - (SELECT count(*) FROM oldest)")}),
     taken AS (
       UPDATE domainpost.deliveries SET attempts = attempts + 1, next_attempt_at = now() + $3 * interval '1 second'
       WHERE subscriber = $1 AND cursor = ANY (ARRAY(TABLE newest UNION TABLE oldest UNION TABLE again)) RETURNING cursor, attempts)
     SELECT ${NOTIFICATION_COLUMNS}, attempts FROM taken JOIN domainpost.notifications n USING (cursor) ORDER BY cursor`,
    [name, limit, leaseSeconds],
  );
}

type Sent = Pick<Notification, "cursor" | "id">;

/** By id as well as cursor, since a queue may hold jobs from before an older release's restore, which used cursors again. */
export async function markDelivered(db: Queryable, name: string, sent: readonly Sent[]): Promise<void> {
  if (sent.length === 0) return;
  await db.query(
    `WITH sent AS (SELECT cursor FROM domainpost.notifications WHERE cursor = ANY ($2) AND id::text = ANY ($3)),
     again AS (UPDATE domainpost.deliveries SET ${RESET_ATTEMPTS}, is_replayed = false WHERE subscriber = $1 AND cursor = ANY (ARRAY(TABLE sent)) AND is_replayed)
     DELETE FROM domainpost.deliveries WHERE subscriber = $1 AND cursor = ANY (ARRAY(TABLE sent)) AND NOT is_replayed`,
    [name, sent.map(({ cursor }) => cursor), sent.map(({ id }) => id)],
  );
}

export async function markHung(db: Queryable, name: string, cursors: readonly number[]): Promise<void> {
  if (cursors.length > 0)
    await db.query(
      "UPDATE domainpost.deliveries SET has_hung = true WHERE subscriber = $1 AND cursor = ANY ($2) AND NOT has_hung",
      [name, cursors],
    );
}

/** Sets the subscriber back. Returns how many notifications it will get, or undefined if it is not known. */
export async function rewindSubscriber(
  db: Queryable,
  name: string,
  after: number,
): Promise<number | undefined> {
  const [row] = await select<{ count: number }>(
    db,
    `WITH failed AS (UPDATE domainpost.deliveries SET ${RESET_ATTEMPTS} WHERE subscriber = $1 AND cursor > $2 AND last_error IS NOT NULL),
     sent AS (UPDATE domainpost.deliveries SET is_replayed = true WHERE subscriber = $1 AND cursor > $2 AND last_error IS NULL AND (status = 'queued' OR attempts > 0))
     UPDATE domainpost.subscribers s SET cursor = least(cursor, $2) WHERE name = $1
     RETURNING (SELECT count(*) FROM domainpost.notifications n WHERE n.cursor > $2 AND ${IS_TAKEN}) AS count`,
    [name, after],
  );
  return row?.count;
}

export function selectAttempts(
  db: Queryable,
  name: string,
  cursors: readonly number[],
): Promise<{ cursor: number; attempts: number }[]> {
  return select(
    db,
    "SELECT cursor, attempts FROM domainpost.deliveries WHERE subscriber = $1 AND cursor = ANY ($2)",
    [name, cursors],
  );
}

export interface FailedAttempt {
  readonly cursor: number;
  readonly attempts: number;
  readonly error: string;
  /** Left out when the attempts have run out. */
  readonly retryInSeconds?: number | undefined;
}

export async function markFailures(
  db: Queryable,
  name: string,
  failures: readonly FailedAttempt[],
): Promise<void> {
  if (failures.length === 0) return;
  await db.query(
    `UPDATE domainpost.deliveries d SET attempts = given.attempts, last_error = error,
       status = CASE WHEN "retryInSeconds" IS NULL THEN 'failed' ELSE 'waiting' END,
       next_attempt_at = now() + coalesce("retryInSeconds", 0) * interval '1 second'
     FROM jsonb_to_recordset($2) AS given (cursor bigint, attempts integer, error text, "retryInSeconds" float8)
     WHERE subscriber = $1 AND d.cursor = given.cursor`,
    [name, JSON.stringify(failures)],
  );
}

export function selectFailedDeliveries(db: Queryable): Promise<FailedDelivery[]> {
  return select(
    db,
    `SELECT n.id, subscriber, n.type, CASE status WHEN 'failed' THEN status ELSE 'retrying' END AS status, attempts,
       CASE WHEN status <> 'failed' THEN greatest(next_attempt_at, (SELECT free_at FROM domainpost.server_turns WHERE server = subscriber AND server = '${WEBHOOK}')) END AS "nextAttemptAt", last_error AS "lastError"
     FROM domainpost.deliveries JOIN domainpost.notifications n USING (cursor)
     WHERE last_error IS NOT NULL ORDER BY cursor`,
  );
}

/** Makes failed deliveries due now with a fresh set of attempts. No ids means all. Returns how many. */
export async function resetDeliveries(
  db: Queryable,
  ids: readonly string[],
  subscriber: string | undefined,
): Promise<number> {
  const { rowCount } = await db.query(
    `UPDATE domainpost.deliveries d SET ${RESET_ATTEMPTS}
     FROM domainpost.notifications n
     WHERE n.cursor = d.cursor AND last_error IS NOT NULL AND subscriber = coalesce($2, subscriber)
       AND (cardinality($1::text[]) = 0 OR n.id::text = ANY ($1))`,
    [ids, subscriber],
  );
  return rowCount ?? 0;
}
