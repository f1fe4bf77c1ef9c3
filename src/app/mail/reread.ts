/** Reads stored mail again, and writes what comes of it in place of what was there. */
import { readUnderLimits } from "../../mail/readers/under-limits.js";
import {
  type MailRecord,
  type ReadSettings,
  type SourcedDelivery,
  type StoredStatus,
  toRecord,
} from "../../mail/record.js";
import type { Problem } from "../../protocol/findings.js";
import { type Queryable, select, type Transaction } from "../../store/connection/postgres.js";
import { writeEvents } from "../../store/mail/events.js";

interface RawMail extends SourcedDelivery {
  readonly id: string;
  readonly status: StoredStatus;
  readonly isReleased: boolean;
  /** Changes whenever the row does. */
  readonly version: string;
}

/** A stored mail, and what it reads as now. */
export interface Reread {
  readonly stored: RawMail;
  readonly record: MailRecord;
}

async function recordOf(mail: RawMail, settings: ReadSettings, isReleased: boolean): Promise<MailRecord> {
  const reading = { ...(await readUnderLimits(mail, { policy: settings.policy, isReleased })), id: mail.id };
  if (reading.status !== "ignored") return toRecord(reading, reading.status, mail, settings);
  // Stored mail is never dropped, so one whose sender is no longer admitted is held instead.
  const problems = reading.warnings.map(({ message }): Problem => ({ code: "wrong_sender", message }));
  return toRecord({ ...reading, problems, warnings: [] }, "quarantined", mail, settings);
}

/** Reading may take seconds, so it is done outside any transaction. */
export async function readAgain(
  db: Queryable,
  ids: readonly string[],
  settings: ReadSettings,
  { isReleased }: { isReleased?: boolean } = {},
): Promise<Reread[]> {
  const mails = await select<RawMail>(
    db,
    `SELECT id, status, raw, size, source, round(date_part('epoch', arrived_at) * 1000) AS "arrivedAt",
       released_at IS NOT NULL AS "isReleased", xmin::text AS version
     FROM domainpost.messages WHERE id = ANY ($1)`,
    [ids],
  );
  return Promise.all(
    mails.map(async (stored) => ({
      stored,
      record: await recordOf(stored, settings, isReleased ?? stored.isReleased),
    })),
  );
}

/** Locks the mails, and returns those that no one has changed since they were read. */
export async function lockUnchanged(tx: Transaction, rereads: readonly Reread[]): Promise<Reread[]> {
  const rows = await select<{ id: string; version: string }>(
    tx,
    "SELECT id, xmin::text AS version FROM domainpost.messages WHERE id = ANY ($1) ORDER BY id FOR UPDATE",
    [rereads.map(({ stored }) => stored.id)],
  );
  const versions = new Map(rows.map(({ id, version }) => [id, version]));
  return rereads.filter(({ stored }) => versions.get(stored.id) === stored.version);
}

const COLUMNS = `m.status, m.sender, m.subject, m.sent_at, m.problems, m.warnings, m.auth, m.forwarded_by,
  m.received_by, m.received_at, m.awaits_confirmation, m.held_events`;
const VALUES = `g.status, g.sender, g.subject, to_timestamp(g."sentAt" / 1000), g.problems, g.warnings, g.auth, g."forwardedBy",
  g."receivedBy", to_timestamp(g."receivedAt" / 1000), g."awaitsConfirmation", g."heldEvents"`;

/** The caller has locked the mails. Returns them with the status that they now have. */
export async function rewrite(tx: Transaction, rereads: readonly Reread[]): Promise<Reread[]> {
  const records = rereads.map(({ record }) => record);
  await tx.query(
    `UPDATE domainpost.messages m SET (${COLUMNS.replaceAll("m.", "")}) = (${VALUES})
     FROM jsonb_to_recordset($1) AS g (id text, status text, sender text, subject text, "sentAt" float8, problems jsonb,
       warnings jsonb, auth text, "forwardedBy" text, "receivedBy" text, "receivedAt" float8, "awaitsConfirmation" boolean,
       "heldEvents" jsonb)
     WHERE m.id = g.id AND (${COLUMNS}) IS DISTINCT FROM (${VALUES})`,
    [JSON.stringify(records.map((record) => ({ ...record, events: undefined })))],
  );
  const held = await writeEvents(tx, {
    written: records,
    seen: records,
    replacedIds: records.map(({ id }) => id),
    announcedIds: new Set(
      rereads.flatMap(({ stored }) => (stored.status === "quarantined" ? stored.id : [])),
    ),
  });
  return rereads.map(({ stored, record }) => ({
    stored,
    record: held.has(record.id) ? { ...record, status: "quarantined" } : record,
  }));
}
