/** What keeps failing, so that a person hears of it. */
import { type Queryable, selectValues } from "./connection/postgres.js";

export type FaultKind = "job" | "topic";

/** A job that no instance has tried for so long is no longer in use. */
const IS_FORGOTTEN = "(faults.kind = 'job' AND faults.tried_at < now() - interval '15 minutes')";

export const stuckJobs = (seconds: number): string =>
  `domainpost.faults WHERE kind = 'job' AND NOT ${IS_FORGOTTEN} AND tried_at >= failing_since + ${seconds} * interval '1 second'`;

export async function noteFault(
  db: Queryable,
  kind: FaultKind,
  subject: string,
  error: string,
): Promise<void> {
  await db.query(
    `INSERT INTO domainpost.faults (kind, subject, last_error) VALUES ($1, $2, $3) ON CONFLICT (kind, subject) DO UPDATE
     SET last_error = $3, tried_at = now(), failing_since = CASE WHEN ${IS_FORGOTTEN} THEN now() ELSE faults.failing_since END`,
    [kind, subject, error],
  );
}

export async function clearFault(db: Queryable, kind: FaultKind, subject: string): Promise<void> {
  await db.query("DELETE FROM domainpost.faults WHERE kind = $1 AND subject = $2", [kind, subject]);
}

/** A few at a time, the longest untried first. */
export function selectTopicsToRetry(db: Queryable): Promise<string[]> {
  return selectValues(
    db,
    "SELECT subject FROM domainpost.faults WHERE kind = 'topic' ORDER BY tried_at LIMIT 100",
  );
}

export function selectStuckJobs(db: Queryable, seconds: number): Promise<string[]> {
  return selectValues(db, `SELECT subject FROM ${stuckJobs(seconds)}`);
}
