import { STRAY_CHANNEL } from "../connection/listener.js";
import type { Queryable } from "../connection/postgres.js";
import { selectValues } from "../connection/postgres.js";

export interface StrayMail {
  readonly folder: string;
  readonly sender: string;
  /** Epoch milliseconds. */
  readonly sentAt: number;
  /** The header of that name, or empty. */
  readonly messageId: string;
}

const GIVEN = `SELECT folder, sender, to_timestamp("sentAt" / 1000) AS sent_at, "messageId" AS message_id, place
  FROM jsonb_to_recordset($2) AS given (folder text, sender text, "sentAt" float8, "messageId" text, place integer)`;
const IS_SAME =
  "s.account = $1 AND (s.folder, s.sender, s.sent_at, s.message_id) = (g.folder, g.sender, g.sent_at, g.message_id)";

const asJson = (mails: readonly StrayMail[]): string =>
  JSON.stringify(mails.map((mail, place) => ({ ...mail, place })));

/** Makes these the account's only ones. Returns those among them that a person wants read. */
export async function saveStrayMail<Mail extends StrayMail>(
  db: Queryable,
  account: string,
  mails: readonly Mail[],
): Promise<Mail[]> {
  const places = await selectValues<number>(
    db,
    `WITH g AS (${GIVEN}),
     gone AS (DELETE FROM domainpost.stray_mail s WHERE account = $1 AND NOT EXISTS (SELECT FROM g WHERE ${IS_SAME})),
     added AS (INSERT INTO domainpost.stray_mail SELECT DISTINCT $1, folder, sender, sent_at, message_id FROM g
       WHERE NOT EXISTS (SELECT FROM domainpost.stray_mail s WHERE ${IS_SAME}))
     SELECT DISTINCT place FROM g JOIN domainpost.stray_mail s ON ${IS_SAME} WHERE status = 'wanted'`,
    [account, asJson(mails)],
  );
  return places.flatMap((place) => mails[place] ?? []);
}

export async function markStrayRead(
  db: Queryable,
  account: string,
  mails: readonly StrayMail[],
): Promise<void> {
  await db.query(`UPDATE domainpost.stray_mail s SET status = 'read' FROM (${GIVEN}) g WHERE ${IS_SAME}`, [
    account,
    asJson(mails),
  ]);
}

/** `place` is an account and a folder, with a slash. Returns how many mails are wanted, and wakes the pollers. */
export async function wantStrayMail(db: Queryable, place: string | undefined): Promise<number> {
  const { rowCount } = await db.query(
    `UPDATE domainpost.unread_stray_mail SET status = 'wanted' WHERE coalesce(account || '/' || folder = $1, true)`,
    [place],
  );
  await db.query(`NOTIFY ${STRAY_CHANNEL}`);
  return rowCount ?? 0;
}
