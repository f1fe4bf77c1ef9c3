/** Filtered lists, newest first, in keyset pages. */

import { toDomain } from "../../protocol/domain-name.js";
import { UsageError } from "../../runtime/errors.js";
import type {
  PageRequest,
  PaymentFilter,
  PaymentRequest,
  Process,
  ProcessFilter,
  QuarantinedMail,
  RowPage,
} from "../../state/rows.js";
import { wordsOf } from "../../text/whole-words.js";
import { PAYMENT_COLUMNS, PROCESS_COLUMNS, QUARANTINE_COLUMNS } from "../columns.js";
import { type Queryable, select } from "../connection/postgres.js";

function readPosition(after: string | undefined): readonly [time: string, id: string] {
  if (after === undefined) return ["infinity", ""];
  const [, time = "", id = ""] =
    /^([12]\d{3}-\S+Z) (\w+)$/.exec(Buffer.from(after, "base64url").toString()) ?? [];
  if (new Date(time).toJSON() !== time)
    throw new UsageError("`after` must be the `next` of an earlier page.");
  return [time, id];
}

/** `source` ends in a WHERE clause, and numbers its values from $4. */
export async function selectPage<Row extends { id: string }>(
  db: Queryable,
  source: string,
  values: unknown[],
  [column, field]: readonly [string, keyof Row],
  { limit, after }: PageRequest,
): Promise<RowPage<Row>> {
  const sql = `${source} AND (${column}, id) < ($1, $2) ORDER BY ${column} DESC, id DESC LIMIT $3`;
  const rows = await select<Row>(db, sql, [...readPosition(after), limit + 1, ...values]);
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit),
    next: last ? Buffer.from(`${last[field]} ${last.id}`).toString("base64url") : null,
  };
}

/** A domain or an id as someone typed it, in the form that is stored. */
export function toTopic(typed: string): string {
  return toDomain(typed) ?? typed.toUpperCase();
}

const DAY_PAID = "coalesce(paid_on, (fulfilled_at AT TIME ZONE 'Europe/Prague')::date)";

export function selectBills(
  db: Queryable,
  filter: PaymentFilter & PageRequest,
): Promise<RowPage<PaymentRequest>> {
  return selectPage(
    db,
    `SELECT ${PAYMENT_COLUMNS} FROM domainpost.payment_requests
     WHERE ($4::text[] IS NULL OR status = ANY ($4)) AND ($5::text IS NULL OR kind = upper($5))
       AND ($6::text IS NULL OR topic = $6) AND ($7::bigint IS NULL OR symbol = $7) AND ($8::text IS NULL OR domainpost.folded(customer) = domainpost.folded($8))
       AND ($9::date IS NULL OR ${DAY_PAID} >= $9) AND ($10::date IS NULL OR ${DAY_PAID} <= $10)`,
    [
      filter.status,
      filter.kind,
      filter.domain && toTopic(filter.domain),
      filter.variableSymbol,
      filter.customer,
      filter.from,
      filter.to,
    ],
    ["requested_at", "requestedAt"],
    filter,
  );
}

export function selectProcesses(
  db: Queryable,
  filter: ProcessFilter & PageRequest,
): Promise<RowPage<Process>> {
  return selectPage(
    db,
    `SELECT ${PROCESS_COLUMNS} FROM domainpost.processes
     WHERE ($4::text[] IS NULL OR status = ANY ($4)) AND ($5::text IS NULL OR operation = upper($5))
       AND ($6::text IS NULL OR object = $6) AND ($7::text IS NULL OR $7 <> '' AND position($7 IN subject_words) > 0)`,
    [
      filter.status,
      filter.operation,
      filter.object && toTopic(filter.object),
      filter.subject && wordsOf(filter.subject),
    ],
    ["updated_at", "updatedAt"],
    filter,
  );
}

const PUT_AWAY = { dismissed: "dismissed_at IS NOT NULL", released: "released_at IS NOT NULL" };

/** Held or not. */
export function selectPutAway(
  db: Queryable,
  how: keyof typeof PUT_AWAY,
  page: PageRequest,
): Promise<RowPage<QuarantinedMail>> {
  return selectPage(
    db,
    `SELECT ${QUARANTINE_COLUMNS} FROM domainpost.messages WHERE ${PUT_AWAY[how]}`,
    [],
    ["sent_at", "sentAt"],
    page,
  );
}

export function selectHeldMail(
  db: Queryable,
  filter: { readonly dismissed?: boolean | undefined } & PageRequest,
): Promise<RowPage<QuarantinedMail>> {
  return selectPage(
    db,
    `SELECT ${QUARANTINE_COLUMNS} FROM domainpost.messages WHERE status = 'quarantined' AND (dismissed_at IS NOT NULL) = $4`,
    [filter.dismissed ?? false],
    ["sent_at", "sentAt"],
    filter,
  );
}
