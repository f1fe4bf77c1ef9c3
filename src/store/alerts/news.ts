/**
 * Urgent news is whatever is open now and has not been told, or has got worse since. Going by what is open rather
 * than by what happened means that old mail, an upgrade and `reprocess` have nothing to say about the past.
 */

import type { Need } from "../../state/today.js";
import { RECENT_DAYS } from "../../state/today.js";
import { FAILING_FEED, FEED_COLUMNS } from "../bank/feed.js";
import { type Pool, select, type Transaction, transaction } from "../connection/postgres.js";
import { BY_URGENCY } from "../domains/reads.js";
import { DOMAINS_AT_RISK, RECENT_TROUBLES } from "../reads/attention.js";
import {
  DOMAIN_COLUMNS,
  HELD_FOR_A_PERSON,
  IS_SUSPECT,
  MAILBOX_COLUMNS,
  PROCESS_COLUMNS,
  QUARANTINE_COLUMNS,
} from "../reads/columns.js";

interface Matter {
  readonly kind: Need["kind"] | "suspect";
  /** Ends in a WHERE clause. */
  readonly source: string;
  readonly columns: string;
  readonly key: string;
  readonly order: string;
  /** Lower is worse. */
  readonly rank?: string;
  /** An outage's end is news too. */
  readonly isOutage?: true;
  /** An SQL condition. While it is false, the news waits. */
  readonly when?: string;
}

const LATELY_HELD = `${HELD_FOR_A_PERSON} AND greatest(sent_at, received_at) > now() - interval '${RECENT_DAYS} days'`;

/** The most urgent first. */
const MATTERS: readonly Matter[] = [
  {
    kind: "mailbox",
    source: "domainpost.folders WHERE announced_unreachable",
    columns: MAILBOX_COLUMNS,
    key: "account || '/' || folder",
    order: "id",
    isOutage: true,
  },
  {
    kind: "domain",
    source: DOMAINS_AT_RISK,
    columns: DOMAIN_COLUMNS,
    key: "domain",
    rank: "urgency",
    order: BY_URGENCY,
  },
  { kind: "bank", source: FAILING_FEED, columns: FEED_COLUMNS, key: "'bank'", order: "1", isOutage: true },
  {
    kind: "held_mail",
    source: `${LATELY_HELD} AND NOT ${IS_SUSPECT}`,
    columns: QUARANTINE_COLUMNS,
    key: "id",
    order: "sent_at DESC, id",
  },
  {
    kind: "suspect",
    source: `${LATELY_HELD} AND ${IS_SUSPECT}`,
    columns: "id",
    key: "id",
    order: "id",
    // Any stranger can send these, so they ring once a day at most.
    when: "NOT EXISTS (SELECT FROM domainpost.alert_schedule WHERE suspects_told_at > now() - interval '24 hours')",
  },
  {
    kind: "failure",
    source: `${RECENT_TROUBLES} AND status = 'failed'`,
    columns: PROCESS_COLUMNS,
    key: "id || ' ' || code",
    order: "updated_at DESC, id",
  },
];

/** What comes and goes rings once. Within six hours of its recovery it rings again only if it stays down for half an hour. */
const IS_STILL_TOLD =
  "(told.ended_at IS NULL OR (told.ended_at > now() - interval '6 hours' AND failing_since > now() - interval '30 minutes'))";

function untold({ kind, source, key, rank = "0", isOutage, when = "true" }: Matter): string {
  return `${source} AND ${when} AND NOT EXISTS (
    SELECT FROM domainpost.alerts_told told
    WHERE told.kind = '${kind}' AND told.key = ${key} AND told.rank <= ${rank} ${isOutage ? `AND ${IS_STILL_TOLD}` : ""})`;
}

const ended = ({ kind, source, key }: Matter): string =>
  `kind = '${kind}' AND ended_at IS NULL AND NOT EXISTS (SELECT FROM ${source} AND ${key} = alerts_told.key)`;

export interface News {
  readonly needs: readonly Need[];
  /** How many more mails have failed the sender check. */
  readonly suspects: number;
  /** The outages that have ended. */
  readonly recoveries: readonly { readonly kind: Need["kind"]; readonly key: string }[];
}

/** A forgotten folder or bank has not recovered: it is just no longer watched. */
async function forgetWhatEnded(tx: Transaction): Promise<void> {
  for (const matter of MATTERS.filter(({ isOutage }) => !isOutage))
    await tx.query(`DELETE FROM domainpost.alerts_told WHERE ${ended(matter)}`);
  await tx.query(
    `DELETE FROM domainpost.alerts_told WHERE kind = 'mailbox' AND key NOT IN (SELECT account || '/' || folder FROM domainpost.folders)
       OR kind = 'bank' AND NOT EXISTS (SELECT FROM domainpost.bank_feed)`,
  );
}

export async function hasNews(tx: Transaction): Promise<boolean> {
  await forgetWhatEnded(tx);
  const tests = MATTERS.flatMap((matter) => [
    untold(matter),
    ...(matter.isOutage ? [`domainpost.alerts_told WHERE ${ended(matter)}`] : []),
  ]);
  return (
    (await select(tx, `SELECT WHERE ${tests.map((source) => `EXISTS (SELECT FROM ${source})`).join(" OR ")}`))
      .length > 0
  );
}

/** Returns the news and notes it as told, which commits with the message that tells it. */
export async function takeNews(tx: Transaction): Promise<News> {
  const needs: Need[][] = [];
  const recoveries: News["recoveries"][] = [];
  let suspects = 0;
  for (const matter of MATTERS) {
    const { kind, columns, key, rank = "0", order, isOutage } = matter;
    const rows = await select<Need["row"]>(
      tx,
      `WITH noted AS (
         INSERT INTO domainpost.alerts_told (kind, key, rank) SELECT '${kind}', ${key}, ${rank} FROM ${untold(matter)}
         ON CONFLICT (kind, key) DO UPDATE SET rank = excluded.rank, ended_at = NULL)
       SELECT ${columns} FROM ${untold(matter)} ORDER BY ${order}`,
    );
    if (kind === "suspect") suspects = rows.length;
    else needs.push(rows.map((row) => ({ kind, row }) as Need));
    if (isOutage)
      recoveries.push(
        await select(
          tx,
          `UPDATE domainpost.alerts_told SET ended_at = now() WHERE ${ended(matter)} RETURNING kind, key`,
        ),
      );
  }
  if (suspects > 0) await tx.query("UPDATE domainpost.alert_schedule SET suspects_told_at = now()");
  return { needs: needs.flat(), suspects, recoveries: recoveries.flat() };
}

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
