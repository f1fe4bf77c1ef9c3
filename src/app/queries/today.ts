/** What needs a person. */

import { pragueDay } from "../../protocol/calendar.js";
import type { ItemMark } from "../../state/today/items.js";
import {
  type BlindSpot,
  countByKind,
  type Group,
  groupItems,
  type ItemSummary,
  type Overview,
  type Today,
  withMoreToPay,
  withoutSnoozed,
} from "../../state/today/items.js";
import { summaryOf } from "../../state/today/ranking.js";
import { selectActivityAbout } from "../../store/reads/activity.js";
import { selectPutAway } from "../../store/reads/lists.js";
import {
  countAwaitingDebit,
  loadItems,
  selectBlindSpots,
  selectFirstItems,
  selectItemMarks,
  selectPayableTotals,
  selectWatch,
} from "../../store/today/items.js";
import type { App } from "../app.js";
import { updateCreditStatus } from "../changes/credit.js";
import { updateStaleDomains } from "../changes/stale-domains.js";

/** `shown` is how many items of each group are read whole. One that has ended meanwhile is left out. */
export async function overviewOf(
  { pool, settings }: App,
  entries: readonly ItemSummary[],
  shown: number,
  only?: string,
  marks: readonly ItemMark[] = [],
): Promise<Overview> {
  const arranged = groupItems(entries)
    .filter(({ key }) => only === undefined || key === only)
    .map((group) => ({ ...group, items: group.items.slice(0, shown) }));
  const wanted = arranged.flatMap(({ items }) => items.flatMap(({ lead, folded }) => [lead, ...folded]));
  const loaded = await loadItems(pool, wanted, settings);
  const groups = arranged.map(
    (group): Group => ({
      ...group,
      items: group.items.flatMap(({ lead, folded, ...item }) => {
        const whole = loaded.get(lead);
        const mark = marks.findLast(({ kind, id }) => kind === lead.kind && id === lead.id);
        return whole
          ? {
              lead: whole,
              mark: mark && { until: mark.until, by: mark.by, at: mark.at },
              folded: folded.flatMap((entry) => loaded.get(entry) ?? []),
              ...item,
            }
          : [];
      }),
    }),
  );
  return { groups: groups.filter(({ items }) => items.length > 0), counts: countByKind(entries) };
}

/** Those that nobody has put aside. */
export async function findBlindSpots(app: App): Promise<BlindSpot[]> {
  const { pool, settings } = app;
  await updateStaleDomains(app);
  await updateCreditStatus(app);
  const [spots, marks] = await Promise.all([selectBlindSpots(pool, settings), selectItemMarks(pool)]);
  const today = pragueDay(Date.now());
  const items = spots.map((spot) => ({ ...spot, ...summaryOf({ kind: "blind_spot", ...spot }, today) }));
  return withoutSnoozed(items, marks, today);
}

const MOST_DISMISSED = 100;

async function findDismissedMail({ pool }: App): Promise<NonNullable<Today["dismissedMail"]>> {
  const { items } = await selectPutAway(pool, "dismissed", { limit: MOST_DISMISSED });
  const dismissals = await selectActivityAbout(
    pool,
    items.map(({ id }) => id),
    ["dismiss_mail"],
  );
  return items.map((mail) => {
    const last = dismissals.findLast(({ subject }) => subject === mail.id);
    return { ...mail, mark: last && { until: null, by: last.actor, at: last.at } };
  });
}

export interface TodayView {
  /** How many items of each group are read whole. */
  readonly shown: number;
  /** The key of the one group that is wanted. */
  readonly only?: string | undefined;
  /** Only what is snoozed or dismissed, in place of all else. */
  readonly isPutAside?: boolean | undefined;
}

export async function findToday(app: App, { shown, only, isPutAside }: TodayView): Promise<Today> {
  const { pool, settings } = app;
  await updateStaleDomains(app);
  const credit = await updateCreditStatus(app);
  const [{ entries: all, moreToPay }, marks, watch, totals, { ordered }] = await Promise.all([
    selectFirstItems(pool, settings, shown),
    selectItemMarks(pool),
    selectWatch(pool, settings),
    selectPayableTotals(pool),
    countAwaitingDebit(pool),
  ]);
  const open = withoutSnoozed(all, marks, pragueDay(Date.now()));
  const isOpen = new Set(open.length < all.length ? open : undefined);
  const aside = open.length < all.length ? all.filter((entry) => !isOpen.has(entry)) : [];
  const putAside = groupItems(aside).reduce((sum, { count }) => sum + count, 0);
  const overview = await overviewOf(app, isPutAside ? aside : open, shown, only, isPutAside ? marks : []);
  return {
    ...(isPutAside ? overview : withMoreToPay(overview, moreToPay)),
    watch,
    totals,
    ordered,
    putAside,
    ...(isPutAside && { dismissedMail: await findDismissedMail(app) }),
    credit,
  };
}
