/** Reads stored mail again, and writes what comes of it in place of what was there. */

import { readUnderLimits } from "../../mail/readers/under-limits.js";
import { type MailRecord, type ReadSettings, toRecord } from "../../mail/record.js";
import type { Problem } from "../../protocol/findings.js";
import type { Transaction } from "../../store/connection/postgres.js";
import { withChangedEvents, writeEvents } from "../../store/mail/events.js";
import { lockMail, type RawMail, selectRawMail, updateMessages } from "../../store/mail/stored.js";
import type { App } from "../app.js";
import { changeWithin } from "../changes/change.js";
import { withProse } from "./prose.js";
import { quarantineUnconfirmed } from "./quarantine.js";

/** A stored mail, and what it reads as now. */
export interface ReparsedMail {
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
export async function reparseMail(
  { pool, settings }: App,
  ids: readonly string[],
  { isReleased }: { isReleased?: boolean } = {},
): Promise<ReparsedMail[]> {
  const read = async (stored: RawMail): Promise<ReparsedMail> => ({
    stored,
    record: await recordOf(stored, settings, isReleased ?? stored.isReleased),
  });
  return Promise.all((await selectRawMail(pool, ids)).map(read));
}

/** Locks the mails, and returns those that no one has changed since they were read. */
export async function lockUnchanged(
  tx: Transaction,
  rereads: readonly ReparsedMail[],
): Promise<ReparsedMail[]> {
  const ids = rereads.map(({ stored }) => stored.id);
  const versions = new Map((await lockMail(tx, ids)).map(({ id, version }) => [id, version]));
  return rereads.filter(({ stored }) => versions.get(stored.id) === stored.version);
}

/** The caller has locked the mails. Returns the ids of those that are held now. */
export async function saveReparsed(
  tx: Transaction,
  rereads: readonly ReparsedMail[],
): Promise<ReadonlySet<string>> {
  const records = rereads.map(({ record }) => record);
  const statusBefore = new Map<string, string>(rereads.map(({ stored }) => [stored.id, stored.status]));
  await updateMessages(tx, records);
  const written = await writeEvents(tx, await withChangedEvents(tx, records));
  return changeWithin(tx, async () => {
    const { ids, topics, announcements } = await withProse(
      tx,
      records,
      await quarantineUnconfirmed(tx, records, records),
    );
    return {
      topics: [...written, ...topics],
      announcements: announcements.filter(
        ({ type, subject }) =>
          statusBefore.get(subject) !== (type === "mail.quarantined" ? "quarantined" : "no_lines"),
      ),
      result: () => ids,
    };
  });
}
