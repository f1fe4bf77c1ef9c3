/** The rule of `SENDER_AUTH=auto` that spans mails: after a server has confirmed a sender, it must always do so. */

import type { MailRecord } from "../../mail/record.js";
import type { QuarantinedMail } from "../../state/rows.js";
import { QUARANTINE_COLUMNS } from "../columns.js";
import { select, type Transaction } from "../connection/postgres.js";
import { lockState } from "../outbox/notifications.js";

type Confirmation = Pick<MailRecord, "id" | "auth" | "sender" | "forwardedBy" | "receivedBy" | "receivedAt">;

const KEEP_THE_EARLIER = `ON CONFLICT (server, sender) DO UPDATE SET since = excluded.since, message_id = excluded.message_id
  WHERE (excluded.since, excluded.message_id) < (known.since, known.message_id)`;

/** Returns whether any confirmation is new, or earlier than the known one. */
export async function recordPasses(db: Transaction, records: readonly Confirmation[]): Promise<boolean> {
  const confirmed = records.filter(({ auth, receivedBy }) => auth === "pass" && receivedBy);
  if (confirmed.length === 0) return false;
  const { rowCount } = await db.query(
    `INSERT INTO domainpost.confirmed_senders AS known (server, sender, since, message_id)
     SELECT DISTINCT ON (server, sender) server, sender, to_timestamp(at / 1000), id
     FROM unnest($1::text[], $2::text[], $3::float8[], $4::text[]) AS given (server, sender, at, id)
     WHERE sender IS NOT NULL AND EXISTS (SELECT FROM domainpost.messages m WHERE m.id = given.id)
     ORDER BY server, sender, at, id ${KEEP_THE_EARLIER}`,
    [
      confirmed.map(({ receivedBy }) => receivedBy),
      confirmed.map(({ sender, forwardedBy }) => forwardedBy ?? sender),
      confirmed.map(({ receivedAt }) => receivedAt),
      confirmed.map(({ id }) => id),
    ],
  );
  return rowCount !== 0;
}

/**
 * Makes the confirmations follow from the mail as it is stored now. Only one delivery of a mail is stored, so what
 * another server said of a confirmed mail cannot be read again, and stands for as long as that mail does.
 */
export async function recountPasses(tx: Transaction): Promise<void> {
  await lockState(tx);
  await tx.query(
    `DELETE FROM domainpost.confirmed_senders c WHERE NOT EXISTS (
       SELECT FROM domainpost.messages m WHERE m.id = c.message_id AND m.auth = 'pass' AND m.received_by <> c.server)`,
  );
  await tx.query(
    `INSERT INTO domainpost.confirmed_senders AS known (server, sender, since, message_id)
     SELECT DISTINCT ON (1, 2) received_by, coalesce(forwarded_by, sender), received_at, id FROM domainpost.messages
     WHERE auth = 'pass' AND received_by IS NOT NULL AND sender IS NOT NULL ORDER BY 1, 2, 3, 4 ${KEEP_THE_EARLIER}`,
  );
}

const UNCONFIRMED = "The receiving server (%s) has confirmed earlier mail from %s, but not this one.";

/** An SQL condition: `holdUnconfirmed` has held the mail, and would not now. */
export const NO_LONGER_UNCONFIRMED = `status = 'quarantined' AND awaits_confirmation
  AND problems -> 0 ->> 'message' LIKE '${UNCONFIRMED.replaceAll("%s", "%")}'
  AND NOT EXISTS (
    SELECT FROM domainpost.confirmed_senders c
    WHERE (c.server, c.sender) = (received_by, coalesce(forwarded_by, messages.sender)) AND c.since <= received_at)`;

export interface HeldMail extends QuarantinedMail {
  readonly topics: readonly string[];
}

/**
 * Holds those of the mails that came unconfirmed after a confirmation, and takes their events away. Null
 * stands for all stored mail. The caller has the state lock. A row that another transaction has locked
 * is skipped, which cannot deadlock: that transaction will come here for its own rows.
 */
export function holdUnconfirmed(tx: Transaction, ids: readonly string[] | null): Promise<HeldMail[]> {
  return select(
    tx,
    `WITH suspect AS (
       SELECT m.id AS suspect_id, c.server, c.sender AS confirmed FROM domainpost.messages m
       JOIN domainpost.confirmed_senders c ON (c.server, c.sender) = (m.received_by, coalesce(m.forwarded_by, m.sender))
       WHERE EXISTS (SELECT FROM domainpost.confirmed_senders) AND ($1::text[] IS NULL OR m.id = ANY ($1))
         AND m.awaits_confirmation AND m.received_at >= c.since AND m.status <> 'quarantined' AND m.released_at IS NULL
       FOR NO KEY UPDATE OF m SKIP LOCKED),
     removed AS (
       DELETE FROM domainpost.events WHERE message_id = ANY (ARRAY(SELECT suspect_id FROM suspect)) RETURNING id, message_id, topic, data),
     lines AS (
       SELECT message_id, array_agg(topic) AS topics, jsonb_agg(jsonb_build_object('topic', topic, 'data', data) ORDER BY length(id), id) AS events
       FROM removed GROUP BY message_id)
     UPDATE domainpost.messages SET status = 'quarantined', held_events = lines.events,
       problems = jsonb_build_array(jsonb_build_object('code', 'sender_auth_failed', 'message',
         format('${UNCONFIRMED}', server, confirmed)))
     FROM suspect LEFT JOIN lines ON message_id = suspect_id WHERE id = suspect_id
     RETURNING ${QUARANTINE_COLUMNS}, coalesce(topics, '{}') AS topics`,
    [ids],
  );
}
