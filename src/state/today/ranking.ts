/** For each kind of item: how urgent it is, which others it is grouped with, and what makes it worse news. */

import { addDays } from "../../protocol/calendar.js";
import type { NameserverResult } from "../../protocol/events.js";
import { memoize } from "../../text/memoize.js";
import type { Shortfall } from "../money/credit.js";
import type { NotPayable, Objection, ProcessStatus } from "../rows.js";
import { type BlindSpot, type ItemSummary, LAST_CALL_DAYS, TIERS, type TodayItemKind } from "./items.js";

/** A text that changes when the item has become a new matter. */
interface Versioned {
  readonly version: string;
}

interface OfDomain {
  readonly domain: string | null;
}

interface OfRequest {
  readonly operation: string;
  readonly object: string;
}

interface OfBill extends OfDomain {
  readonly amount: string;
  readonly amountDue: string;
  readonly validUntil: string;
  readonly notPayable: NotPayable | null;
  readonly orderedAt: string | null;
}

interface FactsByKind {
  mailbox: Versioned & { readonly failingSince: string | null; readonly isUnreachable: boolean };
  domain: Pick<ItemSummary, "domain" | "actBy" | "harmOn" | "causes"> & {
    readonly risk: string | null;
    readonly adviceCode: string | null;
    readonly urgency: number;
  };
  channel: Versioned & { readonly attempts: number; readonly since: string };
  bank: Versioned & { readonly failingSince: string | null };
  blind_spot: Pick<BlindSpot, "cause" | "since">;
  credit: { readonly amount: string | null; readonly shortfall: Shortfall | null };
  held_mail: { readonly isSuspect: boolean; readonly at: number };
  bill: OfBill & { readonly billKind: string; readonly payBy: string | null };
  proposal: OfDomain & { readonly payBy: string | null; readonly objections: readonly Objection[] };
  order: { readonly changes: readonly string[] };
  failure: OfRequest & {
    readonly status: ProcessStatus;
    readonly code: number;
    readonly nameservers: readonly NameserverResult[];
  };
  tracked: OfRequest & Versioned & { readonly status: string };
  notice: OfDomain & Versioned;
  debit: OfDomain & { readonly outcome: string | null; readonly surplus: string | null };
  expired_bill: OfBill;
  confirmation: OfRequest;
  letter: { readonly isReleased: boolean };
  unchecked: OfDomain & Versioned;
}

/** The little that must be read of an item to rank it, and to tell whether it raises an alert. */
export type ItemFacts = {
  [Kind in TodayItemKind]: { readonly kind: Kind; readonly id: string } & FactsByKind[Kind];
}[TodayItemKind];

type Ranking = Partial<Omit<ItemSummary, "kind" | "id" | "stage">> & {
  /** The day that its stage goes by, if not `harmOn`. */
  readonly lastDay?: string | null;
};

/** In the order of `SEVERITIES`. */
const DOMAIN_TIERS = [TIERS.dark, TIERS.dated, TIERS.unsure, TIERS.past_saving];

const domainOf = ({ operation, object }: OfRequest): string | null =>
  operation.startsWith("DOMAIN") ? object : null;

function causesOfBill({ amount, amountDue, validUntil, notPayable, orderedAt }: OfBill): string[] {
  return [
    `${amount} ${validUntil}${notPayable ?? ""}`,
    ...(amountDue === amount ? [] : [`due ${amountDue}`]),
    ...(orderedAt === null ? [] : [`order ${Math.floor(Date.parse(orderedAt) / 1000)}`]),
  ];
}

/** Snoozes are stored with an item's causes, so a change to how one is spelled would end them. */
function rankingOf(item: ItemFacts): Ranking {
  switch (item.kind) {
    case "mailbox":
      return { tier: TIERS.unread, causes: [item.version] };
    case "domain": {
      const { domain, risk, adviceCode, urgency, actBy, harmOn, causes } = item;
      const groupKey = adviceCode === null ? `${risk}` : `${risk}.${adviceCode}`;
      return { domain, groupKey, tier: DOMAIN_TIERS[urgency], actBy, harmOn, causes };
    }
    case "channel":
    case "bank":
      return { causes: [item.version] };
    case "blind_spot":
      return { groupKey: item.cause, causes: [item.since ?? ""] };
    case "credit": {
      const { amount, shortfall } = item;
      const causes = [amount, shortfall?.runsOutOn].flatMap((cause) => cause ?? []);
      return shortfall
        ? { tier: TIERS.dated, actBy: shortfall.payBy, lastDay: shortfall.runsOutOn, causes }
        : { causes };
    }
    case "held_mail":
      return { groupKey: item.isSuspect ? "suspect" : "" };
    case "bill":
      return {
        domain: item.domain,
        groupKey: item.notPayable ?? "",
        tier: item.notPayable === "not_ours" ? TIERS.undated : TIERS.dated,
        actBy: item.payBy,
        // A renewal comes back with its domain's risk. Other bills have none.
        lastDay: item.billKind === "DOMAINREN" && item.domain !== null ? null : item.payBy,
        causes: causesOfBill(item),
      };
    case "proposal": {
      const { domain, objections, payBy } = item;
      const groupKey = objections.length === 0 ? "plain" : "check";
      return { domain, groupKey, tier: TIERS.dated, actBy: payBy, causes: objections };
    }
    case "order":
      return { tier: TIERS.dated, causes: item.changes };
    case "failure": {
      const code = item.status === "failed" ? item.code : item.nameservers[0]?.code;
      return { domain: domainOf(item), groupKey: `${code ?? "test"}`, causes: [`${item.code}`] };
    }
    case "tracked":
      return { domain: domainOf(item), groupKey: item.status, causes: [item.version] };
    case "notice":
    case "unchecked":
      return { domain: item.domain, causes: [item.version] };
    case "debit": {
      const { domain, outcome, surplus } = item;
      const hasComeBack = outcome === "returned" || outcome === "reversed";
      const groupKey = surplus === null ? `${hasComeBack}${outcome === "unmatched"}` : "surplus";
      return { domain, groupKey, causes: [outcome ?? ""] };
    }
    case "expired_bill":
      return { domain: item.domain, causes: causesOfBill(item) };
    case "confirmation":
      return { domain: domainOf(item) };
    case "letter":
      return { groupKey: item.isReleased ? "released" : "" };
  }
}

const lastCallBy = memoize((today) => addDays(today, LAST_CALL_DAYS));

function stageOf(lastDay: string | null, today: string): number {
  if (lastDay === null) return 2;
  return lastDay <= today ? 0 : lastDay <= lastCallBy(today) ? 1 : 2;
}

export function summaryOf(item: ItemFacts, today: string): ItemSummary {
  const { kind, id } = item;
  const {
    domain = null,
    groupKey = "",
    tier = TIERS.undated,
    actBy = null,
    harmOn = null,
    lastDay = harmOn,
    causes = [],
  } = rankingOf(item);
  return { kind, id, domain, groupKey, tier, actBy, harmOn, stage: stageOf(lastDay, today), causes };
}
