import type { Announcement, Notification, NotificationType } from "../../state/notifications.js";
import { EVENTS_CHANNEL } from "../connection/listener.js";
import { hasRows, type Queryable, select, selectOne, type Transaction } from "../connection/postgres.js";

/** The caller holds the state lock. Whether a bill has expired, and so is payable, is for its view to say. */
export async function announce(tx: Transaction, announcements: readonly Announcement[]): Promise<void> {
  if (announcements.length === 0) return;
  // Several changes of one row follow each other, and its data is sent and parsed once.
  const rows: (Omit<Announcement, "type"> & { types: string[] })[] = [];
  for (const { type, subject, historical, data } of announcements) {
    const last = rows.at(-1);
    if (last?.data === data && last.historical === historical) last.types.push(type);
    else rows.push({ types: [type], subject, historical, data });
  }
  await tx.query(
    `WITH added AS (
       INSERT INTO domainpost.notifications (type, subject, historical, data)
       SELECT unnest(types), subject, historical, data || coalesce((
           SELECT jsonb_build_object('status', status, 'payable', payable) FROM domainpost.payment_requests WHERE data ? 'amount' AND id = subject), '{}')
       FROM jsonb_to_recordset($1) AS given (types text[], subject text, historical boolean, data jsonb)
       RETURNING cursor)
     SELECT pg_notify('${EVENTS_CHANNEL}', max(cursor)::text) FROM added`,
    [JSON.stringify(rows)],
  );
}

/** The caller holds the state lock. With `onlyFor`, no other subscriber gets it. */
export function insertTest(
  tx: Transaction,
  { type, subject, data }: Announcement,
  onlyFor: string | undefined,
): Promise<Notification> {
  return selectOne(
    tx,
    `WITH n AS (
       INSERT INTO domainpost.notifications (type, subject, historical, data, test, only_for) VALUES ($1, $2, false, $3, true, $4) RETURNING *)
     SELECT ${NOTIFICATION_COLUMNS} FROM n, pg_notify('${EVENTS_CHANNEL}', cursor::text)`,
    [type, subject, data, onlyFor],
  );
}

/** Gives a `Notification` from the table aliased `n`. */
export const NOTIFICATION_COLUMNS = `'1.0' AS specversion, n.id,
  (SELECT 'urn:uuid:' || id FROM domainpost.installation) AS source, n.type, n.subject, n.created_at AS time,
  'application/json' AS datacontenttype, n.cursor, n.cursor AS version, n.historical, n.test, n.data`;

export interface NotificationFilter {
  readonly after: number;
  readonly types?: readonly NotificationType[] | undefined;
  readonly limit: number;
}

export function selectNotifications(
  db: Queryable,
  { after, types, limit }: NotificationFilter,
): Promise<Notification[]> {
  return select(
    db,
    `SELECT ${NOTIFICATION_COLUMNS} FROM domainpost.notifications n
     WHERE cursor > $1 AND only_for IS NULL AND ($2::text[] IS NULL OR type = ANY ($2)) ORDER BY cursor LIMIT $3`,
    [after, types, limit],
  );
}

const PRUNED_AT_ONCE = 20_000;

/** Removes old notifications, but none that a subscriber is still owed. */
export async function pruneNotifications(db: Queryable, keepDays: number): Promise<void> {
  // Its idea of the time moves a week a run at most, so that one run under a wrong clock erases little.
  await db.query(
    "UPDATE domainpost.installation SET pruned_at = least(now(), pruned_at + interval '7 days')",
  );
  for (let removed = PRUNED_AT_ONCE; removed === PRUNED_AT_ONCE; ) {
    ({ removed } = await selectOne<{ removed: number }>(
      db,
      `WITH gone AS (
         DELETE FROM domainpost.notifications WHERE cursor IN (
           SELECT cursor FROM domainpost.notifications n
           WHERE created_at < (SELECT pruned_at FROM domainpost.installation) - $1::float8 * interval '1 day'
             AND cursor <= ALL (SELECT cursor FROM domainpost.subscribers)
             AND NOT EXISTS (SELECT FROM domainpost.deliveries d WHERE d.cursor = n.cursor)
           LIMIT ${PRUNED_AT_ONCE}) RETURNING type, cursor),
       noted AS (
         UPDATE domainpost.installation SET pruned_cursors = pruned_cursors || (
           SELECT jsonb_object_agg(type, greatest(last, (pruned_cursors ->> type)::bigint)) FROM (SELECT type, max(cursor) AS last FROM gone GROUP BY type) types)
         WHERE EXISTS (TABLE gone))
       SELECT count(*) AS removed FROM gone`,
      [keepDays],
    ));
  }
}

/**
 * Whether notifications of those types that came after the cursor are no longer kept. Zero stands for all that is kept.
 * Until pruning has been recorded, the oldest notification is all there is to go by.
 */
export function hasPrunedAfter(
  db: Queryable,
  { after, types }: Omit<NotificationFilter, "limit">,
): Promise<boolean> {
  return hasRows(
    db,
    `SELECT FROM domainpost.installation WHERE $1::bigint > 0 AND (
       EXISTS (SELECT FROM jsonb_each_text(pruned_cursors) WHERE value::bigint > $1 AND ($2::text[] IS NULL OR key = ANY ($2)))
       OR pruned_cursors = '{}' AND $1 + 1 < (SELECT min(cursor) FROM domainpost.notifications))`,
    [after, types],
  );
}

/** The cursor to start after, for all that has been announced since a time. */
export async function selectCursorBefore(db: Queryable, time: string): Promise<number> {
  return (
    await selectOne<{ cursor: number }>(
      db,
      `SELECT coalesce(min(cursor) FILTER (WHERE created_at >= $1) - 1, max(cursor), 0) AS cursor FROM domainpost.notifications`,
      [time],
    )
  ).cursor;
}

/** What held mail had put into notifications goes with it. */
export async function scrubNotifications(tx: Transaction, mailIds: readonly string[]): Promise<void> {
  await tx.query(
    `UPDATE domainpost.notifications SET data = data || '{"subject": null, "problems": []}' WHERE type = 'mail.quarantined' AND subject = ANY ($1)`,
    [mailIds],
  );
}
