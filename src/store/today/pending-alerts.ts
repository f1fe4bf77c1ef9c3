/**
 * Urgent news is whatever is open now and has not been told, or has got worse since. Going by what is open rather
 * than by what happened means that old mail, an upgrade and `reprocess` have nothing to say about the past.
 */

import { type ItemSummary, RECENT_DAYS, type TodayItemKind } from "../../state/today/items.js";
import { IS_SUSPECT } from "../columns.js";
import { hasRows, select, type Transaction } from "../connection/postgres.js";
import { CREDIT_RUNS_OUT, type SourceSettings, sourcesFor, stageBy, summaryColumns } from "./sources.js";

/** A kind of item that raises an alert. All but the first two fields are SQL. */
interface AlertRule {
  readonly kind: TodayItemKind;
  /** What it is on record as, if not as its kind. */
  readonly name?: string;
  /** Which items of that kind do. */
  readonly only?: string;
  /** What makes one of them a new matter, if not its id. */
  readonly key?: string;
  /** It alerts again when its stage falls, or when it has a new cause. */
  readonly stage?: string;
  readonly causes?: string;
  /** An outage's end is news too. */
  readonly isOutage?: true;
  /** While this is false, the news waits. */
  readonly when?: string;
}

const IS_RECENT = `greatest(sent_at, received_at) > now() - interval '${RECENT_DAYS} days'`;

const ALERT_RULES: readonly AlertRule[] = [
  { kind: "mailbox", only: "announced_unreachable", isOutage: true },
  {
    kind: "domain",
    stage: stageBy("harm_on"),
    causes: "domain_states.causes",
  },
  // A channel that stumbles is usually back within a few tries.
  { kind: "channel", only: "(attempts >= 5 OR since < now() - interval '2 minutes')" },
  { kind: "bank", isOutage: true },
  { kind: "held_mail", only: `${IS_RECENT} AND NOT ${IS_SUSPECT}` },
  {
    kind: "held_mail",
    name: "suspect",
    only: `${IS_RECENT} AND ${IS_SUSPECT}`,
    // Any stranger can send these, so they alert once a day at most.
    when: "NOT EXISTS (SELECT FROM domainpost.alert_schedule WHERE suspects_told_at > now() - interval '24 hours')",
  },
  { kind: "blind_spot", only: "cause IN ('registrar', 'underived', 'undelivered', 'stuck')" },
  {
    kind: "credit",
    stage: stageBy(CREDIT_RUNS_OUT),
    causes: "CASE WHEN shortfall IS NULL THEN '{}' ELSE '{short}' END::text[]",
  },
  { kind: "tracked" },
  { kind: "bill", only: "not_payable = 'amount_changed'", key: "id || ' ' || amount" },
  { kind: "proposal", only: "'amount_changed' = ANY (objections)" },
  { kind: "order" },
  { kind: "failure", key: "id || ' ' || CASE WHEN status = 'failed' THEN code::text ELSE 'test' END" },
];

/** An outage that comes and goes alerts once. Within six hours of its recovery it alerts again only if it stays down for half an hour. */
const WAS_ALERTED_ALREADY =
  "(told.ended_at IS NULL OR (told.ended_at > now() - interval '6 hours' AND failing_since > now() - interval '30 minutes'))";

interface Queries {
  readonly rule: AlertRule;
  readonly name: string;
  readonly id: string;
  readonly entries: string;
  /** Each of these two ends in a WHERE clause. */
  readonly untold: string;
  readonly ended: string;
  /** Notes as told those of `untold` that meet a condition. */
  note(condition: string): string;
}

export type Scope = "all" | "outages";

function queriesFor(settings: SourceSettings, scope: Scope = "all"): Queries[] {
  const sources = sourcesFor(settings);
  return ALERT_RULES.filter(({ isOutage }) => isOutage || scope === "all").map((rule) => {
    const source = sources[rule.kind];
    const { kind, name = kind, only = "true", when = "true", isOutage } = rule;
    const { key = source.id, stage = "0", causes = "'{}'::text[]" } = rule;
    const open = `${source.from} AND ${only}`;
    const untold = `${open} AND ${when} AND NOT EXISTS (
      SELECT FROM domainpost.alerts_told told
      WHERE told.kind = '${name}' AND told.key = ${key} AND told.rank <= ${stage} AND told.causes @> ${causes} AND ${isOutage ? WAS_ALERTED_ALREADY : "true"})`;
    return {
      rule,
      name,
      id: source.id,
      entries: `SELECT '${kind}' AS kind, ${summaryColumns(source)} FROM ${untold} ORDER BY ${source.order}`,
      untold,
      ended: `domainpost.alerts_told WHERE kind = '${name}' AND ended_at IS NULL AND NOT EXISTS (SELECT FROM ${open} AND ${key} = alerts_told.key)`,
      note: (
        condition,
      ) => `INSERT INTO domainpost.alerts_told (kind, key, rank, causes) SELECT '${name}', ${key}, ${stage}, ${causes} FROM ${untold} AND ${condition}
        ON CONFLICT (kind, key) DO UPDATE SET rank = excluded.rank, causes = excluded.causes, ended_at = NULL`,
    };
  });
}

export interface PendingAlerts {
  readonly entries: readonly ItemSummary[];
  /** The outages that have ended. */
  readonly recoveries: readonly { readonly kind: TodayItemKind; readonly key: string }[];
}

export async function hasPendingAlerts(
  tx: Transaction,
  settings: SourceSettings,
  scope?: Scope,
): Promise<boolean> {
  const queries = queriesFor(settings, scope);
  for (const { rule, ended } of queries) if (!rule.isOutage) await tx.query(`DELETE FROM ${ended}`);
  // A forgotten folder or bank has not recovered: it is just no longer watched.
  await tx.query(
    `DELETE FROM domainpost.alerts_told WHERE kind = 'mailbox' AND key NOT IN (SELECT account || '/' || folder FROM domainpost.folders)
       OR kind = 'bank' AND NOT EXISTS (SELECT FROM domainpost.bank_feed)`,
  );
  const tests = queries.flatMap(({ rule, untold, ended }) => (rule.isOutage ? [untold, ended] : [untold]));
  return hasRows(tx, `SELECT WHERE ${tests.map((from) => `EXISTS (SELECT FROM ${from})`).join(" OR ")}`);
}

/** Returns the news and notes it as told, which commits with the message that tells it. */
export async function takePendingAlerts(
  tx: Transaction,
  settings: SourceSettings,
  scope?: Scope,
): Promise<PendingAlerts> {
  const entries: ItemSummary[][] = [];
  const recoveries: PendingAlerts["recoveries"][] = [];
  for (const { rule, name, note, ended, ...queries } of queriesFor(settings, scope)) {
    const found = await select<ItemSummary>(tx, `WITH noted AS (${note("true")}) ${queries.entries}`);
    entries.push(found);
    if (name === "suspect" && found.length > 0)
      await tx.query("UPDATE domainpost.alert_schedule SET suspects_told_at = now()");
    if (rule.isOutage)
      recoveries.push(
        await select(
          tx,
          `UPDATE domainpost.alerts_told SET ended_at = now() WHERE (kind, key) IN (SELECT kind, key FROM ${ended}) RETURNING kind, key`,
        ),
      );
  }
  return { entries: entries.flat(), recoveries: recoveries.flat() };
}

/** What a person has just dealt with is no news to them. */
export async function markAlerted(
  tx: Transaction,
  entries: readonly ItemSummary[],
  settings: SourceSettings,
): Promise<void> {
  for (const { rule, id, note } of queriesFor(settings)) {
    const ids = entries.flatMap((entry) => (entry.kind === rule.kind ? entry.id : []));
    if (ids.length > 0) await tx.query(note(`${id} = ANY ($1)`), [ids]);
  }
}
