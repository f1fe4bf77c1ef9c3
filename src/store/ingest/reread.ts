/** Reads stored mail again, and writes what comes of it in place of what was there. */
import { readMail } from "../../mail/read-mail.js";
import type { Problem } from "../../protocol/findings.js";
import { select, type Transaction } from "../connection/postgres.js";
import { writeEvents } from "./events.js";
import {
  type MailRecord,
  type ReadSettings,
  type SourcedDelivery,
  type StoredStatus,
  toRecord,
} from "./mail-record.js";

export interface RawMail extends SourcedDelivery {
  readonly id: string;
  readonly status: StoredStatus;
  readonly isReleased: boolean;
}

export const RAW_MAILS = `SELECT id, status, raw, size, source, round(date_part('epoch', arrived_at) * 1000) AS "arrivedAt",
  released_at IS NOT NULL AS "isReleased" FROM domainpost.messages`;

export function lockMails(tx: Transaction, ids: readonly string[]): Promise<RawMail[]> {
  return select(tx, `${RAW_MAILS} WHERE id = ANY ($1) ORDER BY id FOR UPDATE`, [ids]);
}

export async function readAgain(mail: RawMail, settings: ReadSettings): Promise<MailRecord> {
  const reading = { ...(await readMail(mail, settings.policy, mail.isReleased)), id: mail.id };
  if (reading.status !== "ignored") return toRecord(reading, reading.status, mail, settings);
  // Stored mail is never dropped, so one whose sender is no longer admitted is held instead.
  const problems = reading.warnings.map(({ message }): Problem => ({ code: "wrong_sender", message }));
  return toRecord({ ...reading, problems, warnings: [] }, "quarantined", mail, settings);
}

const COLUMNS = `m.status, m.sender, m.subject, m.sent_at, m.problems, m.warnings, m.auth, m.forwarded_by,
  m.received_by, m.received_at, m.awaits_confirmation, m.held_events`;
const VALUES = `g.status, g.sender, g.subject, to_timestamp(g."sentAt" / 1000), g.problems, g.warnings, g.auth, g."forwardedBy",
  g."receivedBy", to_timestamp(g."receivedAt" / 1000), g."awaitsConfirmation", g."heldEvents"`;

/** Returns the new records. */
export async function rewrite(
  tx: Transaction,
  mails: readonly RawMail[],
  settings: ReadSettings,
): Promise<MailRecord[]> {
  const records: MailRecord[] = [];
  for (const mail of mails) records.push(await readAgain(mail, settings));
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
    announcedIds: new Set(mails.filter(({ status }) => status === "quarantined").map(({ id }) => id)),
  });
  return records.map((record) => (held.has(record.id) ? { ...record, status: "quarantined" } : record));
}
