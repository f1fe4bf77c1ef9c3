/** The requests that programs and people track. What became of them is derived with their object. */

import { UsageError } from "../../runtime/errors.js";
import type { PageRequest, RowPage, TrackedRequest, TrackedStatus } from "../../state/rows.js";
import { IS_OVERDUE, namesReference, TRACKED_COLUMNS } from "../columns.js";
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

export async function deleteTracked(tx: Transaction, key: string): Promise<void> {
  await tx.query("DELETE FROM domainpost.tracked_states WHERE key = $1", [key]);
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
