/** What needs a person today. The first page, `today`, the API, alerts and the digest all show this. */

import { addDays } from "../../protocol/calendar.js";
import type { Domain } from "../domains/types.js";
import { groupBy } from "../group-by.js";
import type { CreditStatus } from "../money/credit.js";
import type { MatchedTransaction } from "../money/debits.js";
import type { StoredOrder } from "../money/orders.js";
import type {
  Mailbox,
  PaymentRequest,
  Process,
  QuarantinedMail,
  TrackedWithHeld,
  WaitingProposal,
} from "../rows.js";

/** After this many days an expired bill, a failure, a pending request or a doubtful debit stops asking for attention. */
export const RECENT_DAYS = 30;
/** For how long a mail that a person at the registrar wrote is listed. */
export const LETTER_DAYS = 14;
/** This close to the day of harm a risk alerts again, and no snooze holds. */
export const LAST_CALL_DAYS = 3;

export type HeldMail = QuarantinedMail & { readonly isSuspect: boolean };
export type Letter = Omit<QuarantinedMail, "status">;

export interface ChannelHealth {
  readonly channel: string;
  /** How many messages wait for it. */
  readonly waiting: number;
  readonly lastError: string | null;
}

export interface BankFault {
  readonly lastError: string;
  readonly failingSince: string;
}

export interface BlindSpot {
  readonly cause:
    | "silent"
    | "unheard"
    | "stray"
    | "vanished"
    | "no_lines"
    | "undated"
    | "credit_unknown"
    | "unpriced"
    | "unreported"
    | "registrar"
    | "hidden"
    | "underived"
    | "undelivered"
    | "stuck";
  /** The sender, folder, subscriber or job that it is about. */
  readonly subject: string;
  readonly count: number;
  readonly since: string | null;
  readonly detail: string | null;
}

interface Rows {
  blind_spot: BlindSpot;
  credit: CreditStatus & { readonly warnBelow: string | null };
  mailbox: Mailbox;
  domain: Domain;
  channel: ChannelHealth;
  bank: BankFault;
  held_mail: HeldMail;
  bill: PaymentRequest;
  proposal: WaitingProposal;
  order: StoredOrder;
  failure: Process;
  tracked: TrackedWithHeld;
  notice: Domain;
  debit: MatchedTransaction;
  expired_bill: PaymentRequest;
  confirmation: Process;
  /** A released one has a line that could not be read, and stays until it is dismissed. */
  letter: Letter & { readonly isReleased: boolean };
  unchecked: Domain;
}

export type TodayItemKind = keyof Rows;
export type TodayItem = {
  [Kind in TodayItemKind]: { readonly kind: Kind; readonly row: Rows[Kind] };
}[TodayItemKind];

/** Of a domain's items, the first in this order leads. Among items without a day, it is the order of urgency. */
export const ITEM_KINDS: readonly TodayItemKind[] = [
  "mailbox",
  "domain",
  "channel",
  "bank",
  "blind_spot",
  "order",
  "credit",
  "held_mail",
  "bill",
  "proposal",
  "failure",
  "tracked",
  "notice",
  "debit",
  "expired_bill",
  "confirmation",
  "letter",
  "unchecked",
];

/** A mailbox that is not read comes first, since it puts all the rest in doubt. */
export const TIERS = { unread: 0, dark: 1, dated: 2, unsure: 3, undated: 4, past_saving: 5 } as const;

/** As much of an item as it takes to sort and group it. */
export interface ItemSummary {
  readonly kind: TodayItemKind;
  readonly id: string;
  readonly domain: string | null;
  /** Entries of one kind that share this have the same advice. */
  readonly groupKey: string;
  readonly tier: number;
  readonly actBy: string | null;
  readonly harmOn: string | null;
  /** 2 while harm, or a bill's last day, is far off, 1 in the last days before it, and 0 from its day. */
  readonly stage: number;
  /** One that is new makes it worse news. */
  readonly causes: readonly string[];
}

export const asksToBePaid = (kind: TodayItemKind): boolean => kind === "bill" || kind === "proposal";

/** A snooze or a dismissal. */
export interface ItemMark extends Pick<ItemSummary, "kind" | "id" | "stage" | "causes"> {
  readonly until: string | null;
  readonly by: string;
  readonly at: string;
}

export function withoutSnoozed<Summary extends ItemSummary>(
  entries: readonly Summary[],
  marks: readonly ItemMark[],
  today: string,
): Summary[] {
  const newest = new Map(marks.map((mark) => [`${mark.kind} ${mark.id}`, mark]));
  const lastCall = addDays(today, 1);
  function isShown(entry: Summary): boolean {
    if (newest.size === 0) return true;
    const mark = newest.get(`${entry.kind} ${entry.id}`);
    // A bill that was dismissed in its last days was meant to run out.
    const ofBill = entry.kind === "expired_bill" ? newest.get(`bill ${entry.id}`) : undefined;
    if (!mark) return !(ofBill?.until === null && ofBill.stage < 2);
    const isDue = asksToBePaid(entry.kind) && entry.actBy !== null && entry.actBy <= lastCall;
    if (mark.until !== null && (mark.until <= today || isDue)) return true;
    return entry.stage < mark.stage || entry.causes.some((cause) => !mark.causes.includes(cause));
  }
  // A domain that comes back brings its bills, since paying one is what it takes.
  const back = new Set(
    entries.flatMap((entry) => (entry.kind === "domain" && isShown(entry) ? entry.domain : [])),
  );
  return entries.filter((entry) => isShown(entry) || (asksToBePaid(entry.kind) && back.has(entry.domain)));
}

/** One problem: an item, and all others about the same domain. */
export interface FoldedItem<Member = TodayItem> {
  readonly lead: Member;
  readonly folded: readonly Member[];
  /** In the order of all items. */
  readonly place: number;
  /** That of its lead. */
  readonly stage: number;
  /** Only among those that are put aside. */
  readonly mark?: Pick<ItemMark, "until" | "by" | "at"> | undefined;
}

/** Like items, the most urgent first. Only the first of them may be here. */
export interface Group<Member = TodayItem> {
  readonly key: string;
  readonly isPastSaving: boolean;
  readonly count: number;
  readonly items: readonly FoldedItem<Member>[];
}

const byKind = (a: ItemSummary, b: ItemSummary): number =>
  ITEM_KINDS.indexOf(a.kind) - ITEM_KINDS.indexOf(b.kind);
const compare = (a: string, b: string): number => (a === b ? 0 : a < b ? -1 : 1);

const keyOf = (kind: TodayItemKind, groupKey: string, tier: number): string =>
  tier === TIERS.past_saving ? "past_saving" : `${kind}-${groupKey}-${tier}`;

/** Folds each domain's items into one, and groups like items. A group stands where its most urgent item would. */
export function groupItems(entries: readonly ItemSummary[]): Group<ItemSummary>[] {
  const items = [...groupBy(entries, (entry) => entry.domain ?? entry).values()]
    .map((members) => {
      const [lead, ...folded] = members.sort(byKind);
      // Something can still be done about a name that is past saving, if it has a bill to get it back.
      const urgent = folded.reduce(
        (most, entry) =>
          entry.tier === TIERS.dated &&
          (most.tier > entry.tier || (most.tier === entry.tier && (entry.actBy ?? "") < (most.actBy ?? "")))
            ? entry
            : most,
        lead,
      );
      return { lead, folded, tier: urgent.tier, actBy: urgent.actBy ?? "" };
    })
    .sort((a, b) => a.tier - b.tier || compare(a.actBy, b.actBy) || byKind(a.lead, b.lead))
    .map(({ lead, folded, tier }, place) => ({
      lead,
      folded,
      place,
      stage: lead.stage,
      key: keyOf(lead.kind, lead.groupKey, tier),
    }));
  return [...groupBy(items, ({ key }) => key)].map(([key, alike]) => ({
    key,
    isPastSaving: key === "past_saving",
    count: alike.length,
    items: alike,
  }));
}

export interface WatchStatus {
  /** How many domains are active, how many of those have no known expiry, and how many a registry answered for this week. */
  readonly watched: number;
  readonly undated: number;
  readonly checked: number;
  readonly checkedAt: string | null;
  readonly tldsWithoutRdap: readonly string[];
  /** How far the first reading of the mailbox has come, while that goes on. */
  readonly firstScanPercent: number | null;
}

export interface Overview {
  readonly groups: readonly Group[];
  /** Of all items, also those that are folded into another. */
  readonly counts: Readonly<Record<TodayItemKind, number>>;
}

export interface Today extends Overview {
  readonly watch: WatchStatus;
  /** What is payable, by currency. */
  readonly totals: readonly { readonly currency: string; readonly amount: string; readonly count: number }[];
  /** How many bills are in an order whose debit may yet come, and how many items are snoozed or dismissed. */
  readonly ordered: number;
  readonly putAside: number;
  /** Only when what is put aside is asked for: the newest of the mail that was dismissed. */
  readonly dismissedMail?: readonly (Letter & Pick<FoldedItem, "mark">)[];
  /** Null unless a figure of it is known, or names are about to renew from it. */
  readonly credit: CreditStatus | null;
}

export function countByKind(entries: readonly ItemSummary[]): Overview["counts"] {
  const groups = groupBy(entries, ({ kind }) => kind);
  return Object.fromEntries(
    ITEM_KINDS.map((kind) => [kind, groups.get(kind)?.length ?? 0]),
  ) as Overview["counts"];
}

export const isToPay = ({ items: [first] }: Group): boolean =>
  first?.lead.kind === "bill" && first.lead.row.payable === true;

/** Counts in the payable bills that were not read. */
export function withMoreToPay({ groups, counts }: Overview, more: number): Overview {
  return {
    groups: groups.map((group) =>
      group.key === keyOf("bill", "", TIERS.dated) ? { ...group, count: group.count + more } : group,
    ),
    counts: { ...counts, bill: counts.bill + more },
  };
}
