/** Since when each receiving server has passed each sender, and the mail that came without a pass after that. */

import type { MailRecord } from "../../mail/record.js";
import type { QuarantinedMail } from "../../state/rows.js";
import { QUARANTINE_COLUMNS } from "../columns.js";
import { hasRows, select, type Transaction } from "../connection/postgres.js";

const KEEP_THE_EARLIER = `ON CONFLICT (server, sender) DO UPDATE SET since = excluded.since, message_id = excluded.message_id
  WHERE (excluded.since, excluded.message_id) < (known.since, known.message_id)`;

/** Returns whether any pass is the first of its server and sender, or earlier than the known one. */
export async function recordPasses(tx: Transaction, records: readonly MailRecord[]): Promise<boolean> {
  const passed = records.filter(({ auth, receivedBy }) => auth === "pass" && receivedBy);
  if (passed.length === 0) return false;
  return hasRows(
    tx,
    `INSERT INTO domainpost.confirmed_senders AS known (server, sender, since, message_id)
     SELECT DISTINCT ON (1, 2) "receivedBy", coalesce("forwardedBy", sender), to_timestamp("receivedAt" / 1000), id
     FROM jsonb_to_recordset($1) AS given (id text, sender text, "forwardedBy" text, "receivedBy" text, "receivedAt" float8)
     WHERE coalesce("forwardedBy", sender) IS NOT NULL AND EXISTS (SELECT FROM domainpost.messages m WHERE m.id = given.id)
     ORDER BY 1, 2, 3, 4 ${KEEP_THE_EARLIER}`,
    [JSON.stringify(passed, ["id", "sender", "forwardedBy", "receivedBy", "receivedAt"])],
  );
}

/**
 * Makes the passes follow from the mail as it is stored now. Only one delivery of a mail is stored, so what
 * another server said of a passed mail cannot be read again, and stands for as long as that mail does.
 */
export async function recountPasses(tx: Transaction): Promise<void> {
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

/** An SQL condition: `quarantineWithoutPass` has held the mail, and would not now. */
export const NEEDS_NO_PASS = `status = 'quarantined' AND lacks_pass AND NOT EXISTS (
  SELECT FROM domainpost.confirmed_senders c
  WHERE (c.server, c.sender) = (received_by, coalesce(forwarded_by, messages.sender)) AND c.since <= received_at)`;

/**
 * Holds those of the mails that came without a pass after one with, and takes their events away. Null
 * stands for all stored mail. The caller has the state lock. A row that another transaction has locked
 * is skipped, which cannot deadlock: that transaction will come here for its own rows. `why` has a `%s` for the
 * server and one for the sender.
 */
export function quarantineWithoutPass(
  tx: Transaction,
  ids: readonly string[] | null,
  why: string,
): Promise<(QuarantinedMail & { topics: string[] })[]> {
  return select(
    tx,
    `WITH suspect AS (
       SELECT m.id AS suspect_id, c.server, c.sender AS passed FROM domainpost.messages m
       JOIN domainpost.confirmed_senders c ON (c.server, c.sender) = (m.received_by, coalesce(m.forwarded_by, m.sender))
       WHERE EXISTS (SELECT FROM domainpost.confirmed_senders) AND ($1::text[] IS NULL OR m.id = ANY ($1))
         AND m.awaits_confirmation AND m.received_at >= c.since AND m.status <> 'quarantined' AND m.released_at IS NULL
       FOR NO KEY UPDATE OF m SKIP LOCKED),
     removed AS (
       DELETE FROM domainpost.events WHERE message_id = ANY (ARRAY(SELECT suspect_id FROM suspect)) RETURNING id, message_id, topic, data),
     lines AS (
       SELECT message_id, array_agg(topic) AS topics, jsonb_agg(jsonb_build_object('topic', topic, 'data', data) ORDER BY length(id), id) AS events
       FROM removed GROUP BY message_id)
     UPDATE domainpost.messages SET status = 'quarantined', lacks_pass = true, held_events = lines.events,
       problems = jsonb_build_array(jsonb_build_object('code', 'sender_auth_failed', 'message',
         format($2, server, passed)))
     FROM suspect LEFT JOIN lines ON message_id = suspect_id WHERE id = suspect_id
     RETURNING ${QUARANTINE_COLUMNS}, coalesce(topics, '{}') AS topics`,
    [ids, why],
  );
}
