import type { Queryable } from "../connection/postgres.js";

export interface StrayMail {
  readonly folder: string;
  readonly sender: string;
  /** Epoch milliseconds. */
  readonly sentAt: number;
  /** The header of that name, or empty. */
  readonly messageId: string;
}

export async function saveStrayMail(
  db: Queryable,
  account: string,
  mails: readonly StrayMail[],
): Promise<void> {
  await db.query(
    `WITH old AS (DELETE FROM domainpost.stray_mail WHERE account = $1)
     INSERT INTO domainpost.stray_mail
     SELECT $1, folder, sender, to_timestamp("sentAt" / 1000), "messageId"
     FROM jsonb_to_recordset($2) AS given (folder text, sender text, "sentAt" float8, "messageId" text)`,
    [account, JSON.stringify(mails)],
  );
}
