import type { StoredStatus } from "../../mail/record.js";
import type { AuthVerdict } from "../../mail/trust/results.js";
import { HELD_FOR_A_PERSON } from "../columns.js";
import { type Queryable, select, selectOne } from "../connection/postgres.js";

export interface MailFigures extends Record<StoredStatus, number> {
  /** Quarantined and not dismissed. */
  readonly held: number;
  /** Of those, the ones that do more than repeat stored events. */
  readonly needed: number;
  /** Seconds from arrival to stored at the 50th, 95th and 100th percentile, or null without recent mail. */
  readonly delays: readonly number[] | null;
}

/** The delays are those of mail that both arrived and was stored within the last day. */
export function mailFigures(db: Queryable): Promise<MailFigures> {
  return selectOne(
    db,
    `SELECT count(*) FILTER (WHERE status = 'accepted') AS accepted, count(*) FILTER (WHERE status = 'no_lines') AS no_lines,
       count(*) FILTER (WHERE status = 'quarantined') AS quarantined,
       (SELECT count(*) FROM domainpost.messages WHERE status = 'quarantined' AND dismissed_at IS NULL) AS held,
       (SELECT count(*) FROM ${HELD_FOR_A_PERSON}) AS needed,
       (SELECT percentile_disc('{0.5,0.95,1}'::float8[]) WITHIN GROUP (ORDER BY greatest(0, date_part('epoch', stored_at - arrived_at)))
        FROM domainpost.messages WHERE stored_at > now() - interval '24 hours' AND arrived_at > now() - interval '24 hours') AS delays
     FROM domainpost.messages`,
  );
}

/** What the receiving server said of the newest stored mail. */
export function recentVerdicts(db: Queryable): Promise<{ sender: string | null; auth: AuthVerdict }[]> {
  return select(
    db,
    "SELECT coalesce(forwarded_by, sender) AS sender, auth FROM domainpost.messages ORDER BY stored_at DESC LIMIT 100",
  );
}

export async function countMail(db: Queryable): Promise<number> {
  return (await selectOne<{ count: number }>(db, "SELECT count(*) FROM domainpost.messages")).count;
}

export interface SenderFigures {
  readonly sender: string;
  readonly mails: number;
  readonly withLines: number;
  readonly proposals: number;
  readonly receipts: number;
}

/** Of the last year's mail that is not held. */
export function selectSenderFigures(db: Queryable, senders: readonly string[]): Promise<SenderFigures[]> {
  return select(
    db,
    `SELECT address AS sender, count(id) AS mails, count(*) FILTER (WHERE m.status = 'accepted') AS "withLines",
       count(*) FILTER (WHERE purpose = 'bill') AS proposals, count(*) FILTER (WHERE purpose = 'receipt') AS receipts
     FROM unnest($1::text[]) address
     JOIN domainpost.messages m ON sender = address AND m.status <> 'quarantined' AND sent_at > now() - interval '1 year'
     LEFT JOIN domainpost.prose_readings ON message_id = id GROUP BY address ORDER BY address`,
    [senders],
  );
}
