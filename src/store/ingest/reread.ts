/** Reads stored mail again: all of it after a changed setting or an upgrade, or one that a user releases. */
import type { Settings } from "../../config/types.js";
import { readMail } from "../../mail/read-mail.js";
import type { Problem } from "../../protocol/findings.js";
import { describeError, NotFoundError, UserError } from "../../runtime/errors.js";
import { isDataFault, type Pool, select, type Transaction, transaction } from "../connection/postgres.js";
import { announceQuarantine, writeEvents } from "./events.js";
import { type MailRecord, type SourcedDelivery, type StoredStatus, toRecord } from "./mail-record.js";

type ReadSettings = Pick<Settings, "policy" | "currency">;

interface LockedMail extends SourcedDelivery {
  readonly id: string;
  readonly status: StoredStatus;
  readonly isReleased: boolean;
}

function lockMails(tx: Transaction, ids: readonly string[]): Promise<LockedMail[]> {
  return select(
    tx,
    `SELECT id, status, raw, size, source, round(date_part('epoch', arrived_at) * 1000) AS "arrivedAt",
       released_at IS NOT NULL AS "isReleased"
     FROM domainpost.messages WHERE id = ANY ($1) ORDER BY id FOR UPDATE`,
    [ids],
  );
}

async function readAgain(mail: LockedMail, { policy, currency }: ReadSettings): Promise<MailRecord> {
  const reading = { ...(await readMail(mail, policy, mail.isReleased)), id: mail.id };
  if (reading.status !== "ignored") return toRecord(reading, reading.status, mail, currency);
  // Stored mail is never dropped, so one whose sender is no longer admitted is held instead.
  const problems = reading.warnings.map(({ message }): Problem => ({ code: "wrong_sender", message }));
  return toRecord({ ...reading, problems, warnings: [] }, "quarantined", mail, currency);
}

/** Returns the new records. */
async function rewrite(
  tx: Transaction,
  mails: readonly LockedMail[],
  settings: ReadSettings,
): Promise<MailRecord[]> {
  const records: MailRecord[] = [];
  for (const mail of mails) records.push(await readAgain(mail, settings));
  const columns = "m.status, m.sender, m.subject, m.sent_at, m.problems, m.warnings, m.auth, m.forwarded_by";
  const values = `g.status, g.sender, g.subject, to_timestamp(g."sentAt" / 1000), g.problems, g.warnings, g.auth, g."forwardedBy"`;
  await tx.query(
    `UPDATE domainpost.messages m SET (${columns.replaceAll("m.", "")}) = (${values})
     FROM jsonb_to_recordset($1) AS g (id text, status text, sender text, subject text, "sentAt" float8,
       problems jsonb, warnings jsonb, auth text, "forwardedBy" text)
     WHERE m.id = g.id AND (${columns}) IS DISTINCT FROM (${values})`,
    [JSON.stringify(records.map((record) => ({ ...record, events: undefined })))],
  );
  await writeEvents(
    tx,
    records,
    records.map(({ id }) => id),
  );
  await announceQuarantine(
    tx,
    records.filter((_, index) => mails[index]?.status !== "quarantined"),
  );
  return records;
}

export interface ReprocessReport extends Record<StoredStatus, number> {
  /** How many mails now have another status. */
  changed: number;
  /** Mails that the database refused, which stay as they were. */
  readonly refused: { readonly id: string; readonly error: string }[];
}

async function reprocessSome(
  pool: Pool,
  ids: readonly string[],
  settings: ReadSettings,
  report: ReprocessReport,
): Promise<void> {
  try {
    const [before, after] = await transaction(pool, async (tx) => {
      const mails = await lockMails(tx, ids);
      return [mails, await rewrite(tx, mails, settings)] as const;
    });
    for (const { status } of after) report[status]++;
    report.changed += after.filter(({ status }, index) => status !== before[index]?.status).length;
  } catch (error) {
    if (!isDataFault(error)) throw error;
    if (ids.length === 1) report.refused.push({ id: ids.join(), error: describeError(error) });
    else for (const id of ids) await reprocessSome(pool, [id], settings, report);
  }
}

const PAGE_MAILS = 500;
const PAGE_BYTES = 8 * 1024 * 1024;

/** Works page by page, so it can run beside the service and be stopped at any point. */
export async function reprocess(
  pool: Pool,
  settings: ReadSettings,
  onProgress: (done: number, total: number) => void,
): Promise<ReprocessReport> {
  const report: ReprocessReport = { accepted: 0, no_lines: 0, quarantined: 0, changed: 0, refused: [] };
  const [{ total = 0 } = {}] = await select<{ total: number }>(
    pool,
    "SELECT count(*) AS total FROM domainpost.messages",
  );
  for (let after: string | undefined = "", done = 0; after !== undefined; ) {
    const page: { id: string }[] = await select(
      pool,
      `SELECT id FROM (
         SELECT id, sum(length(raw)) OVER (ORDER BY id) - length(raw) AS bytes_before
         FROM domainpost.messages WHERE id > $1 ORDER BY id LIMIT ${PAGE_MAILS}) page
       WHERE bytes_before < ${PAGE_BYTES} ORDER BY id`,
      [after],
    );
    const ids = page.map(({ id }) => id);
    if (ids.length > 0) await reprocessSome(pool, ids, settings, report);
    done += ids.length;
    onProgress(done, total);
    after = ids.at(-1);
  }
  return report;
}

function notHeld(id: string): never {
  throw new NotFoundError(`No quarantined mail has the id ${id}. \`domainpost quarantine\` lists them.`);
}

/** Accepts a quarantined mail on a user's word, and records that so that it lasts. */
export function releaseMail(pool: Pool, id: string, by: string, settings: ReadSettings): Promise<MailRecord> {
  return transaction(pool, async (tx) => {
    const [mail] = await lockMails(tx, [id]);
    if (mail?.status !== "quarantined") return notHeld(id);
    await tx.query(
      "UPDATE domainpost.messages SET released_at = now(), released_by = $2, dismissed_at = NULL WHERE id = $1",
      [id, by],
    );
    const [record = notHeld(id)] = await rewrite(tx, [{ ...mail, isReleased: true }], settings);
    if (record.status !== "quarantined") return record;
    throw new UserError(
      `${id} has nothing that can be read with certainty: ${record.problems[0]?.message} ` +
        `Act on it by hand, then run \`domainpost quarantine dismiss ${id}\`.`,
    );
  });
}

/** Takes a mail off the quarantine list without accepting it. It stays stored. */
export async function dismissMail(pool: Pool, id: string): Promise<void> {
  const { rowCount } = await pool.query(
    "UPDATE domainpost.messages SET dismissed_at = coalesce(dismissed_at, now()) WHERE id = $1 AND status = 'quarantined'",
    [id],
  );
  if (rowCount === 0) notHeld(id);
}
