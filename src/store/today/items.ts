/** Reads what needs a person: first the facts that rank each item, then the full rows of those that are shown. */

import { groupBy } from "../../state/group-by.js";
import {
  type BlindSpot,
  ITEM_KINDS,
  type ItemMark,
  type ItemSummary,
  type Today,
  type TodayItem,
  type TodayItemKind,
  type WatchStatus,
} from "../../state/today/items.js";
import { type ItemFacts, summaryOf } from "../../state/today/ranking.js";
import { VALID_BILLS } from "../columns.js";
import { pipelined, type Queryable, select, selectOne, type Transaction } from "../connection/postgres.js";
import { isFirstScan } from "../mailboxes/folders.js";
import { type SourceSettings, sourcesFor } from "./sources.js";

/** No payable bill raises an alert, and there may be thousands. So those can be left out. */
export async function selectItemFacts(
  db: Queryable,
  settings: SourceSettings,
  kinds: readonly TodayItemKind[],
  bills: "all" | "not payable" = "all",
): Promise<ItemFacts[]> {
  const sources = sourcesFor(settings);
  const lists = kinds.map((kind) => {
    const { id, facts, from, order } = sources[kind];
    const only = kind === "bill" && bills === "not payable" ? "not_payable IS NOT NULL" : "true";
    return select<ItemFacts>(
      db,
      `SELECT '${kind}' AS kind, ${id} AS id, ${facts} FROM ${from} AND ${only} ORDER BY ${order}`,
    );
  });
  return (await pipelined(...lists)).flat();
}

/** The views go by the database's clock, so ranking does too. */
const selectToday = (db: Queryable): Promise<{ today: string }> => selectOne(db, "SELECT domainpost.today()");

export async function selectItemSummaries(
  db: Queryable,
  settings: SourceSettings,
  kinds: readonly TodayItemKind[] = ITEM_KINDS,
): Promise<ItemSummary[]> {
  const [items, { today }] = await Promise.all([selectItemFacts(db, settings, kinds), selectToday(db)]);
  return items.map((item) => summaryOf(item, today));
}

/**
 * Most items are payable bills that share their domain with no other item, and that nobody has put aside. Those all
 * fall into one group, so only the `shown` most urgent of them are read, and the rest are counted.
 */
export async function selectFirstItems(
  db: Queryable,
  settings: SourceSettings,
  shown: number,
): Promise<{ entries: ItemSummary[]; moreToPay: number }> {
  const [others, { today }] = await Promise.all([
    selectItemSummaries(
      db,
      settings,
      ITEM_KINDS.filter((kind) => kind !== "bill"),
    ),
    selectToday(db),
  ]);
  const { facts, from, order } = sourcesFor(settings).bill;
  const limit = Math.min(Math.max(shown, 1), Number.MAX_SAFE_INTEGER);
  const bills = await select<ItemFacts & { kind: "bill"; alone: number }>(
    db,
    `WITH listed AS (
       SELECT id, pay_by, not_payable IS NULL AND (domain IS NULL OR count(*) OVER (PARTITION BY domain COLLATE "C") = 1
         AND domain NOT IN (SELECT unnest($1::text[]))) AND id NOT IN (SELECT item_id FROM domainpost.item_marks) AS is_alone
       FROM ${from})
     SELECT 'bill' AS kind, id, ${facts}, (SELECT count(*) FROM listed WHERE is_alone) AS alone
     FROM domainpost.payment_states WHERE id = ANY (ARRAY(
       SELECT id FROM listed WHERE NOT is_alone
       UNION ALL (SELECT id FROM listed WHERE is_alone ORDER BY pay_by NULLS FIRST, id LIMIT $2)))
     ORDER BY ${order}`,
    [others.flatMap(({ domain }) => domain ?? []), limit],
  );
  return {
    entries: [...others, ...bills.map((bill) => summaryOf(bill, today))],
    moreToPay: Math.max(0, (bills[0]?.alone ?? 0) - limit),
  };
}

export async function loadItems(
  db: Queryable,
  entries: readonly ItemSummary[],
  settings: SourceSettings,
): Promise<Map<ItemSummary, TodayItem>> {
  const sources = sourcesFor(settings);
  const items = new Map<ItemSummary, TodayItem>();
  const loading = [...groupBy(entries, ({ kind }) => kind)].map(async ([kind, wanted]) => {
    const { id, columns, from } = sources[kind];
    const rows = await select<{ entryId: string }>(
      db,
      `SELECT ${id} AS "entryId", ${columns} FROM ${from} AND ${id} = ANY ($1)`,
      [wanted.map((entry) => entry.id)],
    );
    const byId = new Map(rows.map(({ entryId, ...row }) => [entryId, row]));
    for (const entry of wanted)
      if (byId.has(entry.id)) items.set(entry, { kind, row: byId.get(entry.id) } as TodayItem);
  });
  await Promise.all(loading);
  return items;
}

export function selectWatch(db: Queryable, settings: SourceSettings): Promise<WatchStatus> {
  return selectOne(
    db,
    `SELECT count(*) AS watched, count(*) FILTER (WHERE expires_on IS NULL) AS undated,
       count(*) FILTER (WHERE checked_at > now() - interval '7 days') AS checked, max(checked_at) AS "checkedAt",
       coalesce(array_agg(DISTINCT substring(domain from '[.](.*)')) FILTER (WHERE lacks_rdap), '{}') AS "tldsWithoutRdap",
       (SELECT least(99, 100 * sum(checkpoint) / (sum(highest_uid) + 1))::integer FROM domainpost.folders
        WHERE ${isFirstScan(settings.deadlines.mailboxAlertSeconds)} HAVING count(*) > 0) AS "firstScanPercent"
     FROM domainpost.domain_states WHERE standing = 'active'`,
  );
}

export function selectItemMarks(db: Queryable): Promise<ItemMark[]> {
  return select(
    db,
    "SELECT kind, item_id AS id, until, causes, stage, recorded_by AS by, recorded_at AS at FROM domainpost.item_marks ORDER BY item_marks.id",
  );
}

export function selectBlindSpots(
  db: Queryable,
  settings: SourceSettings,
): Promise<(BlindSpot & { id: string })[]> {
  const { id, columns, from, order } = sourcesFor(settings).blind_spot;
  return select(db, `SELECT ${id} AS id, ${columns} FROM ${from} ORDER BY ${order}`);
}

export function selectPayableTotals(db: Queryable): Promise<Today["totals"][number][]> {
  return select(
    db,
    `SELECT currency, sum(amount_due) AS amount, count(*) FROM ${VALID_BILLS} AND not_payable IS NULL GROUP BY currency ORDER BY currency`,
  );
}

export function countAwaitingDebit(db: Queryable): Promise<{ ordered: number }> {
  return selectOne(
    db,
    `SELECT count(*) AS ordered FROM ${VALID_BILLS} AND not_payable = 'ordered' AND debit_due_at > now()`,
  );
}

export async function insertItemMarks(
  tx: Transaction,
  items: readonly ItemSummary[],
  until: string | null,
  by: string,
): Promise<void> {
  await tx.query(
    `INSERT INTO domainpost.item_marks (kind, item_id, causes, stage, until, recorded_by)
     SELECT kind, id, causes, stage, $2, $3 FROM jsonb_to_recordset($1) AS given (kind text, id text, causes text[], stage smallint)`,
    [JSON.stringify(items), until, by],
  );
}
