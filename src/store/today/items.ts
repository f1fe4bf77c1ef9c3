/** Reads what needs a person: first a summary of each item, then the full rows of those that are shown. */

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
import { VALID_BILLS } from "../columns.js";
import { type Queryable, select, selectOne, type Transaction } from "../connection/postgres.js";
import { isFirstScan } from "../mailboxes/folders.js";
import { type SourceSettings, sourcesFor, summaryColumns } from "./sources.js";

export async function selectItemSummaries(
  db: Queryable,
  settings: SourceSettings,
  kinds: readonly TodayItemKind[] = ITEM_KINDS,
): Promise<ItemSummary[]> {
  const sources = sourcesFor(settings);
  const lists = kinds.map((kind) => {
    const source = sources[kind];
    return select<ItemSummary>(
      db,
      `SELECT '${kind}' AS kind, ${summaryColumns(source)} FROM ${source.from} ORDER BY ${source.order}`,
    );
  });
  return (await Promise.all(lists)).flat();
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
  const others = await selectItemSummaries(
    db,
    settings,
    ITEM_KINDS.filter((kind) => kind !== "bill"),
  );
  const source = sourcesFor(settings).bill;
  const limit = Math.min(Math.max(shown, 1), Number.MAX_SAFE_INTEGER);
  const bills = await select<ItemSummary & { alone: number }>(
    db,
    `WITH listed AS (
       SELECT id, pay_by, not_payable IS NULL AND (domain IS NULL OR count(*) OVER (PARTITION BY domain COLLATE "C") = 1
         AND domain NOT IN (SELECT unnest($1::text[]))) AND id NOT IN (SELECT item_id FROM domainpost.item_marks) AS is_alone
       FROM ${source.from})
     SELECT 'bill' AS kind, ${summaryColumns(source)}, (SELECT count(*) FROM listed WHERE is_alone) AS alone
     FROM domainpost.payment_states WHERE id = ANY (ARRAY(
       SELECT id FROM listed WHERE NOT is_alone
       UNION ALL (SELECT id FROM listed WHERE is_alone ORDER BY pay_by NULLS FIRST, id LIMIT $2)))
     ORDER BY ${source.order}`,
    [others.flatMap(({ domain }) => domain ?? []), limit],
  );
  return { entries: [...others, ...bills], moreToPay: Math.max(0, (bills[0]?.alone ?? 0) - limit) };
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
): Promise<(ItemSummary & BlindSpot)[]> {
  const source = sourcesFor(settings).blind_spot;
  return select(
    db,
    `SELECT 'blind_spot' AS kind, ${summaryColumns(source)}, ${source.columns} FROM ${source.from} ORDER BY ${source.order}`,
  );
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
