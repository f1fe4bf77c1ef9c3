/** The outbox for people. */

import type { ChannelHealth } from "../../state/today/items.js";
import { hasRows, type Queryable, select } from "../connection/postgres.js";

export interface Waiting<Message> {
  readonly id: number;
  readonly message: Message;
  readonly attempts: number;
}

export async function queueMessage(
  db: Queryable,
  channels: readonly string[],
  message: object,
): Promise<void> {
  await db.query("INSERT INTO domainpost.alert_messages (channel, message) SELECT unnest($1::text[]), $2", [
    channels,
    message,
  ]);
}

export async function nextMessage<Message extends object>(
  db: Queryable,
  channel: string,
): Promise<Waiting<Message> | undefined> {
  const [row] = await select<Waiting<Message>>(
    db,
    `SELECT id, message, attempts FROM domainpost.alert_messages WHERE channel = $1 AND (retry_at IS NULL OR retry_at <= now())
ORDER BY CASE WHEN is_refused OR retry_at IS NOT NULL THEN attempts ELSE 0 END, id LIMIT 1`,
    [channel],
  );
  return row;
}

/** The newest message that has had a tenth of the tries of the one before it, or none. */
export async function nextPast<Message extends object>(
  db: Queryable,
  channel: string,
  { id, attempts }: Waiting<Message>,
): Promise<Waiting<Message> | undefined> {
  const [row] = await select<Waiting<Message>>(
    db,
    `SELECT id, message, attempts FROM domainpost.alert_messages
     WHERE channel = $1 AND id <> $2 AND attempts <= $3::int / 10 AND retry_at IS NULL ORDER BY attempts, id DESC LIMIT 1`,
    [channel, id, attempts],
  );
  return row;
}

export async function markSent(db: Queryable, id: number): Promise<void> {
  await db.query("DELETE FROM domainpost.alert_messages WHERE id = $1", [id]);
}

export async function markUnsent(
  db: Queryable,
  id: number,
  error: string,
  isRefused: boolean,
): Promise<void> {
  await db.query(
    "UPDATE domainpost.alert_messages SET attempts = attempts + 1, attempted_at = now(), last_error = $2, is_refused = is_refused OR $3 WHERE id = $1",
    [id, error, isRefused],
  );
}

/** For a message that fails while others go through. */
export async function markRefused(db: Queryable, id: number): Promise<void> {
  await db.query("UPDATE domainpost.alert_messages SET is_refused = true WHERE id = $1", [id]);
}

/** Keeps the message for the recipients that do not have it yet. */
export async function markPostponed(
  db: Queryable,
  id: number,
  error: string,
  onlyTo: readonly string[],
  seconds: number,
): Promise<void> {
  await db.query(
    `UPDATE domainpost.alert_messages SET attempts = attempts + 1, attempted_at = now(), last_error = $2, message = message || $3,
       retry_at = now() + $4 * interval '1 second' WHERE id = $1`,
    [id, error, { onlyTo }, seconds],
  );
}

/** Whether something needs a person, and every channel has failed to say so. With `isLasting`, one stumble does not count. */
export function areAllChannelsFailing(
  db: Queryable,
  channels: readonly string[],
  isLasting: boolean,
): Promise<boolean> {
  return hasRows(
    db,
    `SELECT FROM domainpost.alert_messages m WHERE channel = ANY ($1) AND retry_at IS NULL AND (message ->> 'total')::int > 0
       AND EXISTS (SELECT FROM domainpost.alert_messages tried WHERE tried.channel = m.channel AND tried.retry_at IS NULL
         AND (attempts > $2::int OR attempted_at < now() - interval '20 seconds'))
     GROUP BY message ->> 'id' HAVING count(DISTINCT channel) = cardinality($1) LIMIT 1`,
    [channels, isLasting ? 1 : 0],
  );
}

/** The channels that messages wait for. One that nobody has tried for two days is no longer in use. */
const CHANNELS = `SELECT channel, count(*) AS waiting, sum(attempts) AS attempts, min(created_at) AS since,
    (array_agg(last_error ORDER BY attempted_at DESC NULLS LAST))[1] AS "lastError"
  FROM domainpost.alert_messages GROUP BY channel
  HAVING coalesce(max(attempted_at), max(created_at)) > now() - interval '2 days'`;

export const FAILING_CHANNELS = `(${CHANNELS}) channels WHERE "lastError" IS NOT NULL`;

export function listChannels(db: Queryable): Promise<ChannelHealth[]> {
  return select(db, `SELECT channel, waiting, "lastError" FROM (${CHANNELS}) channels ORDER BY channel`);
}

/** A channel that is set again later must not start with old news. */
export async function dropMessagesOfUnusedChannels(db: Queryable, inUse: readonly string[]): Promise<void> {
  await db.query(
    `DELETE FROM domainpost.alert_messages WHERE channel IN (
       SELECT channel FROM domainpost.alert_messages WHERE channel <> ALL ($1) GROUP BY channel
       HAVING coalesce(max(attempted_at), max(created_at)) < now() - interval '2 days')`,
    [inUse],
  );
}
