/** How fetching statements from the bank has gone. */
import { hash } from "node:crypto";
import { hasRows, type Queryable, selectOne } from "../connection/postgres.js";

export const FAILING_FEED = "domainpost.bank_feed WHERE needs_person";
export const FEED_COLUMNS = `last_error AS "lastError", failing_since AS "failingSince"`;

export interface Feed {
  /** The last day of the last period that was stored. */
  readonly fetchedOn: string | null;
  readonly isDue: boolean;
  /** It was first tried only minutes ago, and has not worked yet. */
  readonly isTokenNew: boolean;
}

/** Another token may be for another account, so it starts afresh, and at once. */
export async function openBankFeed(db: Queryable, token: string): Promise<Feed> {
  await db.query(
    `INSERT INTO domainpost.bank_feed AS feed (token_hash, token_since) VALUES ($1, now()) ON CONFLICT (only_row)
     DO UPDATE SET token_hash = $1, token_since = now(), fetched_on = NULL, due_at = now(), failures = 0 WHERE feed.token_hash <> $1`,
    [hash("sha256", token).slice(0, 16)],
  );
  return selectOne(
    db,
    `SELECT fetched_on AS "fetchedOn", due_at <= now() AS "isDue",
       (fetched_on IS NULL AND token_since > now() - interval '6 minutes') IS TRUE AS "isTokenNew" FROM domainpost.bank_feed`,
  );
}

/** Of several instances one gets the fetch that is due. Should it die, another tries in a minute. */
export function claimFetch(db: Queryable): Promise<boolean> {
  return hasRows(
    db,
    "UPDATE domainpost.bank_feed SET due_at = now() + interval '1 minute' WHERE due_at <= now()",
  );
}

export async function markFetched(db: Queryable, day: string): Promise<void> {
  await db.query(
    `UPDATE domainpost.bank_feed SET fetched_on = $1, due_at = now() + interval '1 hour', failures = 0,
       failing_since = NULL, last_error = NULL, needs_person = false`,
    [day],
  );
}

/** A fault that may pass needs a person only after a day. */
export async function markBankFailing(db: Queryable, error: string, needsPerson: boolean): Promise<void> {
  await db.query(
    `UPDATE domainpost.bank_feed SET last_error = $1, failures = failures + 1, failing_since = coalesce(failing_since, now()),
       due_at = now() + least(30 * 2 ^ least(failures, 7), 3600) * interval '1 second',
       needs_person = needs_person OR $2 OR coalesce(failing_since < now() - interval '1 day', false)`,
    [error, needsPerson],
  );
}

export async function forgetBank(db: Queryable): Promise<void> {
  await db.query("DELETE FROM domainpost.bank_feed");
}
