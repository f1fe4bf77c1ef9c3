import { timeLimit } from "../../runtime/waiting.js";
import type { MailboxHealth } from "../../state/rows.js";
import { MAILBOX_COLUMNS } from "../columns.js";
import { hasRows, LOCKS, type Queryable, select } from "../connection/postgres.js";

/** First and last UID, both included. */
export type UidRange = readonly [first: number, last: number];

/** The UIDs of a folder that a batch settles. */
export interface Progress {
  readonly folderId: number;
  readonly generation: number;
  readonly ranges: readonly UidRange[];
}

export async function registerFolder(db: Queryable, account: string, folder: string): Promise<number> {
  const [row] = await select<{ id: number }>(
    db,
    "SELECT id FROM domainpost.folders WHERE account = $1 AND folder = $2",
    [account, folder],
  );
  if (row) return row.id;
  await db.query("INSERT INTO domainpost.folders (account, folder) VALUES ($1, $2) ON CONFLICT DO NOTHING", [
    account,
    folder,
  ]);
  return registerFolder(db, account, folder);
}

/** Held by the session until it ends. */
export function tryLockFolder(session: Queryable, folderId: number): Promise<boolean> {
  return hasRows(session, "SELECT WHERE pg_try_advisory_lock($1, $2)", [LOCKS.folder, folderId]);
}

export interface ScanPlan {
  readonly generation: number;
  /** What is still to be looked at. The last gap has no end. */
  readonly gaps: readonly (readonly [first: number, last: number | null])[];
}

const IS_SAME_SCAN = "(uid_validity = $2 AND senders @> $4)";

/** New UIDs, or a sender whose mail was passed over until now, make the whole folder unread again. UIDs below `shownFrom` stay open. */
export async function planScan(
  db: Queryable,
  folderId: number,
  { uidValidity, uidNext }: { uidValidity: bigint; uidNext: number },
  senders: readonly string[],
  shownFrom: number | null,
): Promise<ScanPlan> {
  const [plan] = await select<ScanPlan>(
    db,
    `UPDATE domainpost.folders SET
       generation = CASE WHEN ${IS_SAME_SCAN} THEN generation ELSE generation + 1 END,
       done = CASE WHEN ${IS_SAME_SCAN} THEN done ELSE '{[0,1)}' END,
       highest_uid = CASE WHEN ${IS_SAME_SCAN} THEN greatest(highest_uid, $3::bigint - 1) ELSE $3 - 1 END,
       uid_validity = $2, senders = $4, shown_from = $5,
       advanced_at = CASE WHEN rests_until IS NULL THEN advanced_at ELSE now() END, rests_until = NULL
     WHERE id = $1
     RETURNING generation,
       (SELECT json_agg(json_build_array(lower(gap), upper(gap) - 1)) 
        FROM unnest(int8multirange(int8range(coalesce(shown_from, 0), NULL)) - done) gap) AS gaps`,
    [folderId, uidValidity.toString(), uidNext, senders, shownFrom],
  );
  if (!plan) throw new Error("The folder was forgotten while it was being read.");
  return plan;
}

export async function recordProgress(
  db: Queryable,
  { folderId, generation, ranges }: Progress,
): Promise<void> {
  await db.query(
    // Only in a first scan does getting on count. Any later poll keeps new mail waiting.
    `UPDATE domainpost.folders SET done = done + $3::int8multirange, advanced_at = CASE WHEN checked_at IS NULL THEN now() ELSE advanced_at END
     WHERE id = $1 AND generation = $2`,
    [folderId, generation, `{${ranges.map(([first, last]) => `[${first},${last}]`).join(",")}}`],
  );
}

/** Without `restSeconds`, no further poll is promised. */
export async function markChecked(db: Queryable, folderId: number, restSeconds?: number): Promise<void> {
  await db.query(
    `UPDATE domainpost.folders SET checked_at = now(), failing_since = NULL, last_error = NULL, advanced_at = now(),
       rests_until = coalesce(now() + $2::float8 * interval '1 second', '9999-01-01') WHERE id = $1`,
    [folderId, restSeconds],
  );
}

/** A folder fails also where nobody has met an error: its poller is gone, or waits for a reader, a queue or a worker. */
export async function markStalled(db: Queryable, seconds: number): Promise<void> {
  await db.query(
    `UPDATE domainpost.folders SET failing_since = advanced_at
     WHERE advanced_at <= now() - $1::float8 * interval '1 second' AND NOT announced_unreachable
       AND coalesce(failing_since > advanced_at, true) AND coalesce(rests_until < now() - interval '${timeLimit(5000)} ms', true)`,
    [seconds],
  );
}

export async function markFailing(db: Queryable, folderId: number, error: string): Promise<void> {
  await db.query(
    "UPDATE domainpost.folders SET failing_since = coalesce(failing_since, now()), last_error = $2 WHERE id = $1",
    [folderId, error],
  );
}

export async function markVanished(db: Queryable, account: string, folder: string): Promise<void> {
  await db.query("UPDATE domainpost.folders SET vanished_at = now() WHERE (account, folder) = ($1, $2)", [
    account,
    folder,
  ]);
}

/** A folder's first scan may take hours, and is well for as long as it gets on. */
export const isFirstScan = (seconds: number): string =>
  `(checked_at IS NULL AND failing_since IS NULL AND advanced_at > now() - ${seconds} * interval '1 second')`;

const overdueAfter = (seconds: number): string =>
  `(checked_at IS NULL OR checked_at < now() - ${seconds} * interval '1 second')`;

export const unreadFolders = (seconds: number): string =>
  `domainpost.folders WHERE (failing_since IS NOT NULL OR ${overdueAfter(seconds)}) AND NOT ${isFirstScan(seconds)}`;

export function selectMailboxes(db: Queryable, alertSeconds: number): Promise<MailboxHealth[]> {
  return select(
    db,
    `SELECT ${MAILBOX_COLUMNS}, ${overdueAfter(alertSeconds)} AS "isOverdue", ${isFirstScan(alertSeconds)} AS "isFirstScan" FROM domainpost.folders ORDER BY account, folder`,
  );
}

/** Returns how many folders it forgot. Their mail stays. */
export async function deleteFolders(
  db: Queryable,
  account: string,
  folder: string | undefined,
): Promise<number> {
  const { rowCount } = await db.query(
    "DELETE FROM domainpost.folders WHERE account = $1 AND folder = coalesce($2, folder)",
    [account, folder],
  );
  return rowCount ?? 0;
}

/** Folders that never could be read, and that nobody tries any more: a setting had a typo, and has been corrected. */
export async function deleteMistyped(db: Queryable, configured: readonly string[]): Promise<void> {
  await db.query(
    `DELETE FROM domainpost.folders WHERE uid_validity IS NULL AND checked_at IS NULL AND last_error IS NOT NULL AND account || '/' || folder <> ALL ($1)
       AND NOT EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND (classid::bigint, objid::bigint) = ($2, folders.id)
         AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))`,
    [configured, LOCKS.folder],
  );
}
