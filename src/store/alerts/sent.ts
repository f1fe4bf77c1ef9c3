/** The alerts that people have been sent, about matters that are still open or were outages. */

import type { Alert, AlertHistory, SentAlert } from "../../state/today/alerts.js";
import { pipelined, select, selectOne, type Transaction } from "../connection/postgres.js";
import { epochMs } from "../row-sql.js";

/** Null stands for all kinds. */
export async function selectAlertHistory(
  tx: Transaction,
  kinds: readonly string[] | null,
): Promise<AlertHistory> {
  const [sent, times] = await pipelined(
    select<SentAlert>(
      tx,
      `SELECT kind, key, rank AS stage, to_json(causes) AS causes, ended_at AS "endedAt" FROM domainpost.alerts_told WHERE $1::text[] IS NULL OR kind = ANY ($1)`,
      [kinds],
    ),
    selectOne<Omit<AlertHistory, "sent">>(
      tx,
      `SELECT ${epochMs("now()")} AS now, suspects_told_at AS "suspectsAlertedAt" FROM domainpost.alert_schedule`,
    ),
  );
  return { sent, ...times };
}

const GIVEN = "jsonb_to_recordset($1) AS given (kind text, key text, stage smallint, causes text[])";

async function runFor(tx: Transaction, alerts: readonly Alert[], sql: string): Promise<void> {
  if (alerts.length > 0) await tx.query(sql, [JSON.stringify(alerts)]);
}

export const markAlertsSent = (tx: Transaction, alerts: readonly Alert[]): Promise<void> =>
  runFor(
    tx,
    alerts,
    `INSERT INTO domainpost.alerts_told (kind, key, rank, causes) SELECT * FROM ${GIVEN}
     ON CONFLICT (kind, key) DO UPDATE SET rank = excluded.rank, causes = excluded.causes, ended_at = NULL`,
  );

const IS_GIVEN = `(kind, key) IN (SELECT kind, key FROM ${GIVEN})`;

export const markOutagesEnded = (tx: Transaction, alerts: readonly Alert[]): Promise<void> =>
  runFor(tx, alerts, `UPDATE domainpost.alerts_told SET ended_at = now() WHERE ${IS_GIVEN}`);

export const forgetAlerts = (tx: Transaction, alerts: readonly Alert[]): Promise<void> =>
  runFor(tx, alerts, `DELETE FROM domainpost.alerts_told WHERE ${IS_GIVEN}`);

/** A forgotten folder or bank has not recovered: it is just no longer watched. */
export async function forgetUnwatchedOutages(tx: Transaction): Promise<void> {
  await tx.query(
    `DELETE FROM domainpost.alerts_told WHERE kind = 'mailbox' AND key NOT IN (SELECT account || '/' || folder FROM domainpost.folders)
       OR kind = 'bank' AND NOT EXISTS (SELECT FROM domainpost.bank_feed)`,
  );
}
