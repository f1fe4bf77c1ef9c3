/** How asking the registrar's API has gone, for all instances. */
import { hash } from "node:crypto";
import type { RegistrarSettings } from "../../config/types.js";
import { hasRows, type Queryable, select } from "../connection/postgres.js";

/** Another login is asked with at once, whatever became of the last. */
export async function openRegistrarFeed(
  db: Queryable,
  { url, user, password }: RegistrarSettings,
): Promise<void> {
  await db.query(
    `INSERT INTO domainpost.registrar_feed AS feed (login_mark) VALUES ($1)
     ON CONFLICT (only_row) DO UPDATE SET login_mark = $1, due_at = now(), last_error = NULL, failing_since = NULL, needs_person = false
     WHERE feed.login_mark <> $1`,
    [hash("sha256", `${url} ${user} ${password}`).slice(0, 4)],
  );
}

/** Of several instances one gets the sync that is due. Should it die, another tries in five minutes. */
export function claimSync(db: Queryable): Promise<boolean> {
  return hasRows(
    db,
    "UPDATE domainpost.registrar_feed SET due_at = now() + interval '5 minutes' WHERE due_at <= now()",
  );
}

/**
 * For how many seconds the registrar must be left alone. Two final errors block a client until the minute ends, and
 * six until the hour does. So after one, only a login that is new is tried within the minute, and after five, none.
 */
export async function secondsToWait(db: Queryable): Promise<number> {
  const [row] = await select<{ seconds: number | null }>(
    db,
    `SELECT ceil(date_part('epoch', greatest(waits_until, final_errors[CASE WHEN last_error IS NULL THEN 2 ELSE 1 END] + interval '1 minute',
       final_errors[5] + interval '1 hour') - now())) AS seconds
     FROM domainpost.registrar_feed`,
  );
  return Math.max(0, row?.seconds ?? 0);
}

export type FailureKind = "refused" | "final" | "temporary" | "other";

/** A refused login is not tried again by itself. Any other fault needs a person only after a day. */
export async function markRegistrarFailing(db: Queryable, kind: FailureKind, error: string): Promise<void> {
  await db.query(
    `UPDATE domainpost.registrar_feed SET last_error = $2, failing_since = coalesce(failing_since, now()),
       needs_person = needs_person OR $1 = 'refused' OR coalesce(failing_since < now() - interval '1 day', false),
       final_errors = CASE WHEN $1 IN ('refused', 'final') THEN (now() || final_errors)[1:5] ELSE final_errors END,
       waits_until = CASE WHEN $1 = 'temporary' THEN now() + interval '5 minutes' END,
       due_at = CASE $1 WHEN 'refused' THEN 'infinity' WHEN 'final' THEN now() + interval '6 hours' ELSE now() + interval '15 minutes' END`,
    [kind, error],
  );
}

/** A list that is in doubt is asked for again sooner. */
export async function markSynced(db: Queryable, credit: object | null, isDoubted: boolean): Promise<void> {
  await db.query(
    `UPDATE domainpost.registrar_feed SET synced_at = now(), credit = $1, failing_since = NULL, last_error = NULL, needs_person = false,
       due_at = now() + CASE WHEN $2 THEN interval '6 hours' ELSE interval '1 day' END`,
    [credit, isDoubted],
  );
}

export async function forgetRegistrar(db: Queryable): Promise<void> {
  await db.query("DELETE FROM domainpost.registrar_feed");
}
