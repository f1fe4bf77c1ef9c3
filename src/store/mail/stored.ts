/** Stored mail, for showing it and for reading it again. */

import type { MailRecord, SourcedDelivery, StoredMail } from "../../mail/record.js";
import { QUARANTINE_COLUMNS } from "../columns.js";
import { type Queryable, select, selectValues, type Transaction } from "../connection/postgres.js";
import { epochMs } from "../row-sql.js";
import { NEEDS_NO_PASS } from "./sender-passes.js";

type WithRaw = Omit<StoredMail, "text" | "attachments"> & { raw: Buffer };

export async function selectMail(db: Queryable, id: string): Promise<WithRaw | undefined> {
  const [row] = await select<WithRaw>(
    db,
    `SELECT ${QUARANTINE_COLUMNS}, warnings, auth, forwarded_by AS "forwardedBy", source, released_at AS "releasedAt",
       released_by AS "releasedBy", dismissed_at AS "dismissedAt", raw
     FROM domainpost.messages WHERE id = $1`,
    [id],
  );
  return row;
}

export interface RawMail extends SourcedDelivery, Pick<StoredMail, "id" | "status" | "problems"> {
  readonly isReleased: boolean;
  /** Changes whenever the row does. */
  readonly version: string;
}

/** Without those whose text has been erased. */
export function selectRawMail(db: Queryable, ids: readonly string[]): Promise<RawMail[]> {
  return select(
    db,
    `SELECT id, status, problems, raw, size, source, ${epochMs("arrived_at")} AS "arrivedAt",
       released_at IS NOT NULL AS "isReleased", xmin::text AS version
     FROM domainpost.messages WHERE id = ANY ($1) AND length(raw) > 0`,
    [ids],
  );
}

export function lockMail(
  tx: Transaction,
  ids: readonly string[],
): Promise<Pick<RawMail, "id" | "version">[]> {
  return select(
    tx,
    "SELECT id, xmin::text AS version FROM domainpost.messages WHERE id = ANY ($1) ORDER BY id FOR UPDATE",
    [ids],
  );
}

const COLUMNS = `m.status, m.sender, m.subject, m.sent_at, m.problems, m.warnings, m.auth, m.forwarded_by,
  m.received_by, m.received_at, m.awaits_confirmation, m.held_events`;
const VALUES = `g.status, g.sender, g.subject, to_timestamp(g."sentAt" / 1000), g.problems, g.warnings, g.auth, g."forwardedBy",
  g."receivedBy", to_timestamp(g."receivedAt" / 1000), g."awaitsConfirmation", g."heldEvents"`;

export async function updateMessages(tx: Transaction, records: readonly MailRecord[]): Promise<void> {
  await tx.query(
    `UPDATE domainpost.messages m SET (${COLUMNS.replaceAll("m.", "")}) = (${VALUES}), lacks_pass = false
     FROM jsonb_to_recordset($1) AS g (id text, status text, sender text, subject text, "sentAt" float8, problems jsonb,
       warnings jsonb, auth text, "forwardedBy" text, "receivedBy" text, "receivedAt" float8, "awaitsConfirmation" boolean,
       "heldEvents" jsonb)
     WHERE m.id = g.id AND (${COLUMNS}) IS DISTINCT FROM (${VALUES})`,
    [JSON.stringify(records.map((record) => ({ ...record, events: undefined })))],
  );
}

/** Changes only what the receiving server is taken to have said. */
export async function updateVerdicts(tx: Transaction, records: readonly MailRecord[]): Promise<void> {
  await tx.query(
    `UPDATE domainpost.messages m SET auth = g.auth, received_by = "receivedBy", received_at = to_timestamp("receivedAt" / 1000)
     FROM jsonb_to_recordset($1) AS g (id text, auth text, "receivedBy" text, "receivedAt" float8)
     WHERE m.id = g.id AND (m.auth, received_by) IS DISTINCT FROM (g.auth, "receivedBy")`,
    [JSON.stringify(records, ["id", "auth", "receivedBy", "receivedAt"])],
  );
}

const KINDS = {
  all: "true",
  withoutLines: "status = 'no_lines'",
  passed: "auth = 'pass'",
  forged: "status = 'quarantined' AND auth = 'fail'",
  needingNoPass: NEEDS_NO_PASS,
};
const PAGE_MAILS = 500;
const PAGE_BYTES = 8 * 1024 * 1024;

/** Ids, in pages that fit in memory. With `senders`, only of mail whose sender and forwarder are among them. */
export async function* pagesOfMail(
  db: Queryable,
  kind: keyof typeof KINDS,
  senders?: readonly string[],
): AsyncGenerator<string[]> {
  for (let after: string | undefined = ""; after !== undefined; ) {
    const page: string[] = await selectValues(
      db,
      `SELECT id FROM (
         SELECT id, sum(length(raw)) OVER (ORDER BY id) - length(raw) AS bytes_before FROM domainpost.messages
         WHERE id > $1 AND ${KINDS[kind]} AND ($2::text[] IS NULL OR ARRAY[sender, coalesce(forwarded_by, sender)] <@ $2)
         ORDER BY id LIMIT ${PAGE_MAILS}) page
       WHERE bytes_before < ${PAGE_BYTES} ORDER BY id`,
      [after, senders],
    );
    if (page.length > 0) yield page;
    after = page.at(-1);
  }
}
