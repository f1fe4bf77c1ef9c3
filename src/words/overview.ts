/** Items, their groups and the whole day in words. */

import type { Risk } from "../state/domains/types.js";
import type {
  FoldedItem,
  Group,
  Overview,
  TodayItem,
  TodayItemKind,
  WatchStatus,
} from "../state/today/items.js";
import { asksToBePaid } from "../state/today/items.js";
import { riskName } from "./explain-risks.js";
import { readableName } from "./formats.js";
import { type Description, describeTodayItem, type EscapeForeign } from "./today-items.js";
import { ENGLISH, type Words } from "./words.js";

/** The lead's words, with the evidence of what is folded into it. There is one piece of advice, and one day. */
export function describeItem(
  { lead, folded }: FoldedItem,
  words: Words,
  foreign?: EscapeForeign,
): Description {
  const own = describeTodayItem(lead, words, foreign);
  const partlyPaid = [lead, ...folded].flatMap(({ kind, row }) =>
    kind === "bill" && row.paidOn ? row.id : [],
  );
  const isSaid = ({ kind, row }: TodayItem): boolean =>
    kind === "debit"
      ? row.outcome === "wrong_amount" && partlyPaid.includes(row.paymentId ?? "")
      : lead.kind === "domain" &&
        (kind === "expired_bill" || (kind === "failure" && row.operation === "DOMAINREN"));
  const more = folded
    .filter((each) => !isSaid(each))
    .slice(0, 5)
    .map((each) => ({ each, ...describeTodayItem(each, words, foreign) }));
  const sentences = more.map(({ each, title, evidence, advice }) =>
    asksToBePaid(each.kind) && lead.kind === "domain"
      ? evidence
      : `${title}: ${evidence.replace(/(?<!\.)$/, ".")} ${advice}`.trim(),
  );
  const [actBy = null] = [own, ...more].flatMap((said) => said.actBy ?? []).sort();
  return { ...own, evidence: [own.evidence, ...sentences].join(" "), actBy };
}

/** Whether it is snoozed or dismissed, by whom, and when it returns. */
export function describeMark(
  { until, by, at }: NonNullable<FoldedItem["mark"]>,
  { activity, pages, format }: Words,
  mayReturn = true,
): string {
  const what = `${pages.by(activity.actions[until ? "snooze" : "dismiss"], by)}, ${format.time(at)}.`;
  return mayReturn ? `${what} ${until ? activity.returnsOn(format.day(until)) : activity.staysAway}` : what;
}

export interface GroupWords {
  readonly title: string;
  /** Null if its items do not share any. */
  readonly advice: string | null;
}

export function describeGroup({ items, count, isPastSaving }: Group, words: Words): GroupWords {
  const { today, alerts } = words;
  const lead = items[0]?.lead;
  if (isPastSaving || !lead) return { title: today.pastSaving(count), advice: today.pastSavingAdvice };
  if (lead.kind === "held_mail" && lead.row.isSuspect)
    return { title: alerts.suspects(count), advice: alerts.suspectsAdvice };
  // Similar items share their advice, except that only some expired bills may have been in an order.
  const wereOrdered = new Set(
    items.map((item) => item.lead.kind === "expired_bill" && item.lead.row.notPayable === "ordered"),
  );
  const title =
    lead.kind === "domain"
      ? `${today.counts.domain(count)}: ${riskName(lead.row, words)}${lead.row.grounds?.outage?.hasBegun ? `, ${today.darkOnes}` : ""}`
      : lead.kind === "bill" && !lead.row.payable
        ? today.billsToCheck(count)
        : today.counts[lead.kind](count);
  return {
    title: title.replace(/^./, (first) => first.toUpperCase()),
    advice: wereOrdered.size === 1 ? describeTodayItem(lead, words).advice : null,
  };
}

/** The shortest name of an item, for a line that lists many. */
export function shortNameOf(item: FoldedItem, words: Words, foreign?: EscapeForeign): string {
  const { domain, title } = describeTodayItem(item.lead, words, foreign);
  return domain === null ? title : readableName(domain);
}

export interface ItemForPrograms extends Description {
  readonly risk: Risk | null;
  /** The id of the item that this one is folded into. */
  readonly within: string | null;
  readonly data: TodayItem["row"];
  readonly putAside?: FoldedItem["mark"];
}

/** For programs: every item in the order of urgency, with its words in English and the row that they are about. */
export function itemsAsJson({ groups }: Overview): ItemForPrograms[] {
  const asJson = (each: TodayItem, within: string | null): ItemForPrograms => ({
    ...describeTodayItem(each, ENGLISH),
    risk: each.kind === "domain" ? each.row.risk : null,
    within,
    data: each.row,
  });
  return groups
    .flatMap(({ items }) => items)
    .sort((a, b) => a.place - b.place)
    .flatMap(({ lead, folded, mark }) => {
      const first = { ...asJson(lead, null), ...(mark && { putAside: mark }) };
      return [first, ...folded.map((each) => asJson(each, first.id))];
    });
}

/** How many items each kind leads. A problem is counted once, whatever is folded into it. */
function countItems(groups: readonly Group[]): Map<TodayItemKind, number> {
  const counts = new Map<TodayItemKind, number>();
  for (const {
    items: [first],
    count,
    isPastSaving,
  } of groups)
    if (first && !isPastSaving) counts.set(first.lead.kind, (counts.get(first.lead.kind) ?? 0) + count);
  return counts;
}

export function summarise(
  { groups, watch }: Overview & { watch?: WatchStatus },
  { today, format }: Words,
): string {
  const phrases = [...countItems(groups)].map(([kind, count]) => today.counts[kind](count));
  const lost = groups.find(({ isPastSaving }) => isPastSaving);
  const sentences = [phrases.length > 0 && format.list(phrases), lost && today.pastSaving(lost.count)].filter(
    Boolean,
  );
  const percent = watch?.firstScanPercent ?? null;
  const said = [
    ...sentences.map((sentence) => `${sentence}.`),
    ...(percent === null ? [] : [today.firstScan(percent)]),
  ];
  return said.join(" ") || today.nothing;
}

/** What is said in place of the domains at risk when there are none. */
export function describeWatch({ watched, checkedAt }: WatchStatus, { domains, format }: Words): string {
  return watched === 0 ? domains.noneWatched : domains.watched(watched, checkedAt && format.time(checkedAt));
}
