/** Finds all that is open. Little is read of each need until it is known which of them will be shown. */

import { pragueDay } from "../../protocol/calendar.js";
import { groupBy } from "../../state/group-by.js";
import type { BlindSpot } from "../../state/today.js";
import {
  arrange,
  type BriefNeed,
  countByKind,
  type Group,
  type ItemMark,
  NEED_KINDS,
  type Need,
  type Overview,
  type Today,
  type Watch,
  withoutMarked,
} from "../../state/today.js";
import { type Pool, type Queryable, select } from "../../store/connection/postgres.js";
import { findCredit } from "../../store/registrar/feed.js";
import {
  awaitsDebit,
  briefColumns,
  type SourceSettings,
  sourcesFor,
  VALID_BILLS,
} from "../../store/today/sources.js";
import { reviewDomains } from "../derive/review.js";

/** The notifier role reviews the rest, if more domains than this are due at once. */
const REVIEWED_WHILE_WAITING = 1000;

export async function findEntries(db: Queryable, settings: SourceSettings): Promise<BriefNeed[]> {
  const sources = sourcesFor(settings);
  const lists = NEED_KINDS.map((kind) => {
    const source = sources[kind];
    return select<BriefNeed>(
      db,
      `SELECT '${kind}' AS kind, ${briefColumns(source)} FROM ${source.from} ORDER BY ${source.order}`,
    );
  });
  return (await Promise.all(lists)).flat();
}

async function loadNeeds(
  db: Queryable,
  entries: readonly BriefNeed[],
  settings: SourceSettings,
): Promise<Map<BriefNeed, Need>> {
  const sources = sourcesFor(settings);
  const needs = new Map<BriefNeed, Need>();
  const loading = [...groupBy(entries, ({ kind }) => kind)].map(async ([kind, wanted]) => {
    const { id, columns, from } = sources[kind];
    const rows = await select<{ entryId: string }>(
      db,
      `SELECT ${id} AS "entryId", ${columns} FROM ${from} AND ${id} = ANY ($1)`,
      [wanted.map((entry) => entry.id)],
    );
    const byId = new Map(rows.map(({ entryId, ...row }) => [entryId, row]));
    for (const entry of wanted)
      if (byId.has(entry.id)) needs.set(entry, { kind, row: byId.get(entry.id) } as Need);
  });
  await Promise.all(loading);
  return needs;
}

/** `shown` is how many items of each group are read whole. One that has ended meanwhile is left out. */
export async function overviewOf(
  db: Queryable,
  entries: readonly BriefNeed[],
  settings: SourceSettings,
  shown: number,
  only?: string,
): Promise<Overview> {
  const arranged = arrange(entries)
    .filter(({ key }) => only === undefined || key === only)
    .map((group) => ({ ...group, items: group.items.slice(0, shown) }));
  const needs = await loadNeeds(
    db,
    arranged.flatMap(({ items }) => items.flatMap(({ lead, folded }) => [lead, ...folded])),
    settings,
  );
  const groups = arranged.map(
    (group): Group => ({
      ...group,
      items: group.items.flatMap(({ lead, folded, place }) => {
        const need = needs.get(lead);
        return need ? { lead: need, folded: folded.flatMap((entry) => needs.get(entry) ?? []), place } : [];
      }),
    }),
  );
  return { groups: groups.filter(({ items }) => items.length > 0), counts: countByKind(entries) };
}

/** Those that nobody has put aside. */
export async function findBlindSpots(db: Queryable, settings: SourceSettings): Promise<BlindSpot[]> {
  const source = sourcesFor(settings).blind_spot;
  const [entries, marks] = await Promise.all([
    select<BriefNeed & BlindSpot>(
      db,
      `SELECT 'blind_spot' AS kind, ${briefColumns(source)}, ${source.columns} FROM ${source.from} ORDER BY ${source.order}`,
    ),
    listMarks(db),
  ]);
  const open = withoutMarked(entries, marks, pragueDay(Date.now()));
  return entries.filter((entry) => open.includes(entry));
}

async function findWatch(db: Queryable): Promise<Watch> {
  const [watch] = await select<Watch>(
    db,
    `SELECT count(*) AS watched, count(*) FILTER (WHERE expires_on IS NULL) AS undated,
       count(*) FILTER (WHERE checked_at > now() - interval '7 days') AS checked, max(checked_at) AS "checkedAt",
       coalesce(array_agg(DISTINCT substring(domain from '[.](.*)')) FILTER (WHERE lacks_rdap), '{}') AS "tldsWithoutRdap"
     FROM domainpost.domain_states WHERE standing = 'active'`,
  );
  return watch as Watch;
}

function listMarks(db: Queryable): Promise<ItemMark[]> {
  return select(
    db,
    "SELECT kind, item_id AS id, until, causes, stage FROM domainpost.item_marks ORDER BY item_marks.id",
  );
}

export interface TodayView {
  /** How many items of each group are read whole. */
  readonly shown: number;
  /** The key of the one group that is wanted. */
  readonly only?: string | undefined;
  /** Only what is snoozed or dismissed, in place of all else. */
  readonly isPutAside?: boolean | undefined;
}

export async function findToday(
  pool: Pool,
  settings: SourceSettings,
  { shown, only, isPutAside }: TodayView,
): Promise<Today> {
  await reviewDomains(pool, REVIEWED_WHILE_WAITING);
  const [all, marks, watch, totals, [ordered], credit] = await Promise.all([
    findEntries(pool, settings),
    listMarks(pool),
    findWatch(pool),
    select<Today["totals"][number]>(
      pool,
      `SELECT currency, sum(amount) AS amount, count(*) FROM ${VALID_BILLS} AND not_payable IS NULL GROUP BY currency ORDER BY currency`,
    ),
    select<{ count: number }>(
      pool,
      `SELECT count(*) FROM ${VALID_BILLS} AND not_payable = 'ordered' AND ${awaitsDebit(settings)}`,
    ),
    findCredit(pool, settings.currency),
  ]);
  const open = withoutMarked(all, marks, pragueDay(Date.now()));
  const isOpen = new Set(open.length < all.length ? open : undefined);
  const aside = open.length < all.length ? all.filter((entry) => !isOpen.has(entry)) : [];
  const putAside = arrange(aside).reduce((sum, { count }) => sum + count, 0);
  return {
    ...(await overviewOf(pool, isPutAside ? aside : open, settings, shown, only)),
    watch,
    totals,
    ordered: ordered?.count ?? 0,
    putAside,
    credit,
  };
}
