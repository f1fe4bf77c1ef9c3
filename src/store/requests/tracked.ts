/** The requests that programs and people track. What became of them is derived with their object. */

import { UsageError } from "../../runtime/errors.js";
import type {
  PageRequest,
  RowPage,
  TrackedRequest,
  TrackedStatus,
  TrackedWithHeld,
} from "../../state/rows.js";
import { IS_OVERDUE, namesReference, TRACKED_COLUMNS, TRACKED_WITH_HELD } from "../columns.js";
import { type Queryable, select, selectValues, type Transaction } from "../connection/postgres.js";

export async function insertTracked(
  tx: Transaction,
  key: string,
  {
    reference,
    operation,
    object,
    sentAt,
    dueAt,
    customer,
  }: Pick<TrackedRequest, "reference" | "operation" | "object" | "sentAt" | "dueAt" | "customer">,
  by: string,
): Promise<void> {
  await tx.query(
    "INSERT INTO domainpost.tracked_states (key, reference, operation, object, sent_at, due_at, tracked_by, customer) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
    [key, reference, operation, object, sentAt, dueAt, by, customer],
  );
}

/** What was said of it, and how it last stood, so that only what has changed since is announced. */
const KEPT = `key, reference, operation, object, sent_at, due_at, tracked_by, customer, retried_at, retried_ids, retried_after, announced_overdue,
  status, code, process_id, payment_id, nameserver_check, ended_at, process_ids, mail_ids, provisional, settled_by`;

export async function deleteTracked(tx: Transaction, key: string): Promise<void> {
  await tx.query(
    `WITH gone AS (DELETE FROM domainpost.tracked_states WHERE key = $1 RETURNING ${KEPT})
     INSERT INTO domainpost.stopped_requests SELECT key, object, to_jsonb(gone) FROM gone
     ON CONFLICT (key) DO UPDATE SET object = excluded.object, request = excluded.request`,
    [key],
  );
}

/** Returns its object, if it had been stopped. */
export function reinsertTracked(tx: Transaction, key: string): Promise<string[]> {
  return selectValues(
    tx,
    `WITH stopped AS (DELETE FROM domainpost.stopped_requests WHERE key = $1 RETURNING request)
     INSERT INTO domainpost.tracked_states (${KEPT}) SELECT ${KEPT} FROM stopped, jsonb_populate_record(NULL::domainpost.tracked_states, request)
     RETURNING object`,
    [key],
  );
}

/** Without a time to end in, it gets as long as it had before. */
export async function markRetried(tx: Transaction, key: string, withinMs: number | undefined): Promise<void> {
  await tx.query(
    `UPDATE domainpost.tracked_states SET retried_at = date_trunc('milliseconds', now()), announced_overdue = false,
       due_at = date_trunc('milliseconds', now()) + coalesce($2 * interval '1 millisecond', due_at - coalesce(retried_at, sent_at)),
       (retried_ids, retried_after) = (SELECT coalesce(array_agg(id), '{}'), max(updated_at) FROM domainpost.processes p WHERE id = ANY (process_ids) AND p.status = 'failed')
     WHERE key = $1`,
    [key, withinMs],
  );
}

/** Its sending moves back too, so that it keeps the time that it has to end in. */
export async function markDueNow(tx: Transaction, key: string): Promise<void> {
  await tx.query(
    `UPDATE domainpost.tracked_states SET (sent_at, retried_at, due_at) = (SELECT sent_at - ahead, retried_at - ahead, due_at - ahead
       FROM greatest(due_at - date_trunc('milliseconds', now()), interval '0') ahead) WHERE key = $1`,
    [key],
  );
}

export async function selectTrackedWithHeld(
  db: Queryable,
  key: string,
): Promise<TrackedWithHeld | undefined> {
  return (
    await select<TrackedWithHeld>(
      db,
      `SELECT ${TRACKED_WITH_HELD} FROM domainpost.tracked_states WHERE key = $1`,
      [key],
    )
  )[0];
}

export async function selectTrackedRequest(db: Queryable, key: string): Promise<TrackedRequest | undefined> {
  return (
    await select<TrackedRequest>(
      db,
      `SELECT ${TRACKED_COLUMNS} FROM domainpost.tracked_states WHERE key = $1`,
      [key],
    )
  )[0];
}

export interface TrackedFilter extends PageRequest {
  readonly status?: readonly (TrackedStatus | "overdue")[] | undefined;
}

/** The last tracked first. */
export async function selectTrackedPage(
  db: Queryable,
  { status, limit, after }: TrackedFilter,
): Promise<RowPage<TrackedRequest>> {
  if (!/^\d{1,15}$/.test(after ?? "0"))
    throw new UsageError("`after` must be the `next` of an earlier page.");
  const rows = await select<TrackedRequest & { id: number }>(
    db,
    `SELECT id, ${TRACKED_COLUMNS} FROM domainpost.tracked_states
     WHERE ($1::text[] IS NULL OR status = ANY ($1) OR 'overdue' = ANY ($1) AND ${IS_OVERDUE}) AND ($2::bigint IS NULL OR id < $2)
     ORDER BY id DESC LIMIT $3`,
    [status, after, limit + 1],
  );
  return {
    items: rows.slice(0, limit).map(({ id, ...row }) => row),
    next: rows.length > limit ? `${rows[limit - 1]?.id}` : null,
  };
}

/** Those with the key, and those about the objects that have one of the processes or whose object is `named`. */
export function selectTrackedMatches(
  db: Queryable,
  key: string,
  named: string,
  processes: readonly { id: string; object: string }[],
): Promise<TrackedRequest[]> {
  return select(
    db,
    `SELECT ${TRACKED_COLUMNS} FROM domainpost.tracked_states
     WHERE key = $1 OR object = $2 OR object = ANY ($3) AND process_ids && $4 ORDER BY sent_at DESC, key LIMIT 100`,
    [key, named, processes.map(({ object }) => object), processes.map(({ id }) => id)],
  );
}

export function selectNamedIn(
  db: Queryable,
  mailIds: readonly string[],
): Promise<{ mailId: string; reference: string; object: string }[]> {
  return select(
    db,
    `SELECT message_id AS "mailId", reference, object FROM domainpost.mail_words, LATERAL (
       SELECT key, reference, object FROM domainpost.tracked_states
       WHERE split_part(key, ' ', -1) = ANY (string_to_array(subject || ' ' || body, ' ') COLLATE "C") OFFSET 0) named
     WHERE message_id = ANY ($1) AND ${namesReference("key")} ORDER BY reference`,
    [mailIds],
  );
}

/** Of the requests that the mails were attached to when those were last derived. */
export function selectObjectsWithMail(db: Queryable, mailIds: readonly string[]): Promise<string[]> {
  return selectValues(db, "SELECT object FROM domainpost.tracked_states WHERE mail_ids && $1", [mailIds]);
}
