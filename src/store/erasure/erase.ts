/** Finds and removes all that is stored about a domain, an id or a mail. */
import { type Queryable, select, selectOne, selectValues, type Transaction } from "../connection/postgres.js";
import { WITH_WORDS } from "../mail/words.js";

export function selectMailWithWords(db: Queryable, words: string): Promise<string[]> {
  return selectValues(db, WITH_WORDS, [words]);
}

export interface MailAbout {
  readonly id: string;
  readonly isHeld: boolean;
  /** It has lines about another topic. */
  readonly isShared: boolean;
}

/** Locks the topic's mail, and the mail with the ids. */
export function lockMailAbout(
  tx: Transaction,
  topic: string | null,
  ids: readonly string[],
): Promise<MailAbout[]> {
  return select(
    tx,
    `SELECT id, status = 'quarantined' AS "isHeld",
       EXISTS (SELECT FROM domainpost.events WHERE message_id = m.id AND topic <> $1)
         OR EXISTS (SELECT FROM jsonb_array_elements(held_events) line WHERE line ->> 'topic' <> $1) AS "isShared"
     FROM domainpost.messages m WHERE id = ANY ($2::text[] || ARRAY(
       SELECT message_id::text FROM domainpost.events WHERE topic = $1
       UNION SELECT unnest(mail_ids) COLLATE "C" FROM domainpost.tracked_states WHERE object = $1
       UNION SELECT id FROM domainpost.messages WHERE status = 'quarantined' AND held_events @> jsonb_build_array(jsonb_build_object('topic', $1::text))))
     ORDER BY id FOR UPDATE`,
    [topic, ids],
  );
}

/** Of a shared mail only the row is left, for the others' events. No copy of any is stored again. Returns the topics of the erased events. */
export async function eraseMail(
  tx: Transaction,
  topic: string | null,
  mails: readonly MailAbout[],
  by: string,
): Promise<string[]> {
  const idsOf = (isShared: boolean): string[] =>
    mails.flatMap((mail) => (mail.isShared === isShared ? mail.id : []));
  const topics = await selectValues<string>(
    tx,
    "DELETE FROM domainpost.events WHERE topic = $1 OR message_id = ANY ($2) RETURNING topic",
    [topic, idsOf(false)],
  );
  await tx.query(
    `WITH gone AS (DELETE FROM domainpost.messages WHERE id = ANY ($1)),
           unnamed AS (UPDATE domainpost.actions SET subject = '' WHERE subject = ANY ($1::text[] || $2::text[])),
      unmarked AS (DELETE FROM domainpost.item_marks WHERE item_id = ANY ($1::text[] || $2::text[])),
      emptied AS (
       UPDATE domainpost.messages SET raw = '', subject = NULL, warnings = '[]', held_events = NULL, awaits_confirmation = false WHERE id = ANY ($2))
     INSERT INTO domainpost.purged_mails (id, auth, purged_by) SELECT unnest($1::text[] || $2::text[]), 'pass', $3
     ON CONFLICT (id) DO UPDATE SET auth = 'pass', purged_by = $3, purged_at = now()`,
    [idsOf(false), idsOf(true), by],
  );
  return topics;
}

const BY_TOPIC = {
  domain_notes: "domain",
  domain_looks: "domain",
  domain_listings: "domain",
  entered_bills: "topic",
  payment_marks: "topic",
  payment_acceptances: "topic",
  alerts_told: "key",
  faults: "subject",
  stopped_requests: "object",
};

export interface Erased {
  readonly tracked: number;
  readonly isKnown: boolean;
  readonly isInUse: boolean;
}

/** All that is not mail. The derived rows go when the topic is next derived. */
export function eraseRecords(tx: Transaction, topic: string): Promise<Erased> {
  return selectOne(
    tx,
    `WITH ${Object.entries(BY_TOPIC).map(([table, column]) => `${table} AS (DELETE FROM domainpost.${table} WHERE ${column} = $1)`)},
     tracked AS (DELETE FROM domainpost.tracked_states WHERE object = $1 RETURNING reference),
     unnamed AS (UPDATE domainpost.actions SET subject = '' WHERE subject IN (
         SELECT reference FROM tracked UNION ALL SELECT request ->> 'reference' FROM domainpost.stopped_requests WHERE object = $1)),
       marks AS (DELETE FROM domainpost.item_marks WHERE item_id IN ($1, 'notice:' || $1) OR item_id IN (SELECT 'tracked:' || reference FROM tracked)),
     orderings AS (UPDATE domainpost.payment_orders SET topic = NULL WHERE topic = $1),
     orders AS (
       UPDATE domainpost.orders SET items = (
         SELECT jsonb_agg(CASE WHEN item ->> 'domain' = $1 THEN item || '{"domain": "erased"}' ELSE item END ORDER BY place)
         FROM jsonb_array_elements(items) WITH ORDINALITY AS each (item, place))
       WHERE items @> jsonb_build_array(jsonb_build_object('domain', $1::text)))
     SELECT (SELECT count(*) FROM tracked) AS tracked,
       EXISTS (SELECT FROM domainpost.domain_states WHERE domain = $1) OR EXISTS (SELECT FROM domainpost.domain_notes WHERE domain = $1) AS "isKnown",
       EXISTS (SELECT FROM domainpost.domain_states WHERE domain = $1 AND standing = 'active')
         OR EXISTS (SELECT FROM domainpost.payment_requests WHERE topic = $1 AND status = 'open') AS "isInUse"`,
    [topic],
  );
}

export function selectLastCursor(db: Queryable): Promise<{ cursor: number }> {
  return selectOne(db, "SELECT coalesce(max(cursor), 0) AS cursor FROM domainpost.notifications");
}

/** Returns them, each with the subscribers in whose queue it lies. */
export function eraseNotifications(
  tx: Transaction,
  topic: string | null,
  mailIds: readonly string[],
): Promise<{ id: string; cursor: number; queues: string[] }[]> {
  return select(
    tx,
    `WITH gone AS (
       DELETE FROM domainpost.notifications WHERE subject = ANY ($2) OR $1::text IN (data ->> 'domain', data ->> 'object') RETURNING id, cursor),
     owed AS (DELETE FROM domainpost.deliveries WHERE cursor IN (SELECT cursor FROM gone) RETURNING cursor, subscriber, status)
     SELECT id, cursor, ARRAY(SELECT subscriber FROM owed WHERE owed.cursor = gone.cursor AND status = 'queued') AS queues FROM gone`,
    [topic, mailIds],
  );
}
