/** Holding mail, and what users do about it. Each of these locks rows of mail, which comes before the state lock. */

import type { Problem } from "../../protocol/findings.js";
import type { QuarantinedMail } from "../../state/rows.js";
import { QUARANTINE_COLUMNS } from "../columns.js";
import { hasRows, type Queryable, select, selectValues, type Transaction } from "../connection/postgres.js";

/** The topic's mail, the last stored first. */
export function selectMailAbout(db: Queryable, topic: string): Promise<string[]> {
  return selectValues(
    db,
    "SELECT id FROM domainpost.messages WHERE id IN (SELECT message_id FROM domainpost.events WHERE topic = $1) ORDER BY stored_at DESC, id",
    [topic],
  );
}

export function markHeld(
  tx: Transaction,
  ids: readonly string[],
  problem: Problem,
): Promise<QuarantinedMail[]> {
  return select(
    tx,
    `UPDATE domainpost.messages SET status = 'quarantined', problems = $2 WHERE id = ANY ($1) RETURNING ${QUARANTINE_COLUMNS}`,
    [ids, JSON.stringify([problem])],
  );
}

/** Null takes the release back. */
export async function markReleased(tx: Transaction, id: string, by: string | null): Promise<void> {
  await tx.query(
    `UPDATE domainpost.messages SET released_by = $2, released_at = CASE WHEN $2::text IS NOT NULL THEN now() END,
       dismissed_at = CASE WHEN $2 IS NULL THEN dismissed_at END WHERE id = $1`,
    [id, by],
  );
}

/** False unless the mail is held, or has only prose. */
export function markDismissed(tx: Transaction, id: string): Promise<boolean> {
  return hasRows(
    tx,
    "UPDATE domainpost.messages SET dismissed_at = coalesce(dismissed_at, now()) WHERE id = $1 AND status <> 'accepted'",
    [id],
  );
}

/** False unless the mail had been dismissed. */
export function clearDismissal(tx: Transaction, id: string): Promise<boolean> {
  return hasRows(
    tx,
    "UPDATE domainpost.messages SET dismissed_at = NULL WHERE id = $1 AND dismissed_at IS NOT NULL",
    [id],
  );
}

/** Returns their ids, which stay on record, so that reading the folder again does not bring them back. */
export function deleteHeld(
  tx: Transaction,
  which: readonly string[] | "dismissed",
  by: string,
): Promise<string[]> {
  return selectValues(
    tx,
    `WITH erased AS (
       DELETE FROM domainpost.messages WHERE id IN (
         SELECT id FROM domainpost.messages WHERE status = 'quarantined'
           AND (id = ANY ($2) OR $3 = 'dismissed' AND dismissed_at IS NOT NULL)
         ORDER BY id FOR UPDATE)
       RETURNING id, auth)
     INSERT INTO domainpost.purged_mails (id, auth, purged_by) SELECT id, auth, $1 FROM erased
     ON CONFLICT (id) DO UPDATE SET auth = excluded.auth, purged_by = excluded.purged_by, purged_at = now()
     RETURNING id`,
    typeof which === "string" ? [by, null, which] : [by, which, null],
  );
}

/** What forged mail takes up, by its day of arrival, counted from 1970. */
export function selectForgedBytes(
  db: Queryable,
  days: readonly number[],
): Promise<{ day: number; bytes: number }[]> {
  return select(
    db,
    `SELECT day, (SELECT coalesce(sum(length(raw) + coalesce(pg_column_size(held_events), 0)), 0) FROM domainpost.messages
       WHERE status = 'quarantined' AND auth = 'fail'
         AND arrived_at >= to_timestamp(day * 86400.0) AND arrived_at < to_timestamp((day + 1) * 86400.0)) AS bytes
     FROM unnest($1::integer[]) day`,
    [days],
  );
}
