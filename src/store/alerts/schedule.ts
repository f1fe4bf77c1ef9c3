/** When people were last told things, and which instance decides what they are told next. */
import { type Pool, select, type Transaction, transaction } from "../connection/postgres.js";

export interface Schedule {
  /** For how long there has been urgent news. */
  readonly gatheredSeconds: number | null;
  readonly digestOn: string | null;
}

/** One instance at a time decides what to send. The others skip their turn. */
export function withSchedule(
  pool: Pool,
  work: (tx: Transaction, schedule: Schedule) => Promise<void>,
): Promise<void> {
  return transaction(pool, async (tx) => {
    await tx.query("SET LOCAL enable_seqscan = on");
    const [schedule] = await select<Schedule>(
      tx,
      `SELECT date_part('epoch', now() - gathering_since) AS "gatheredSeconds", digest_on AS "digestOn"
       FROM domainpost.alert_schedule FOR UPDATE SKIP LOCKED`,
    );
    if (schedule) await work(tx, schedule);
  });
}

export async function setGathering(tx: Transaction, isGathering: boolean): Promise<void> {
  await tx.query(
    "UPDATE domainpost.alert_schedule SET gathering_since = CASE WHEN $1 THEN now() END WHERE (gathering_since IS NULL) = $1",
    [isGathering],
  );
}

export async function setDigestDay(tx: Transaction, day: string): Promise<void> {
  await tx.query("UPDATE domainpost.alert_schedule SET digest_on = $1", [day]);
}

export async function setSuspectsAlerted(tx: Transaction): Promise<void> {
  await tx.query("UPDATE domainpost.alert_schedule SET suspects_told_at = now()");
}
