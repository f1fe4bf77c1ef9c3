/** For each kind of item: the view that lists it, and how its rows are ranked and grouped. */

import type { Settings } from "../../config/types.js";
import { LAST_CALL_DAYS, LETTER_DAYS, TIERS, type TodayItemKind } from "../../state/today/items.js";
import { CHANNELS } from "../alerts/messages.js";
import {
  DEBIT_DOMAIN,
  DOMAIN_COLUMNS,
  HELD_FOR_A_PERSON,
  IS_OVERDUE,
  IS_SUSPECT,
  MAILBOX_COLUMNS,
  MATCHED_COLUMNS,
  ORDER_COLUMNS,
  PAYMENT_COLUMNS,
  PROCESS_COLUMNS,
  PROPOSAL_COLUMNS,
  QUARANTINE_COLUMNS,
  TRACKED_WITH_HELD,
  WAITING_PROPOSALS,
} from "../columns.js";
import { AT_RISK } from "../domains/reads.js";
import { isFirstScan, overdueAfter } from "../mailboxes/folders.js";
import { FAILING_FEED, FEED_COLUMNS } from "../money/feed.js";
import { blindSpotsQuery, textArray } from "./blind-spots.js";

/** All of these are SQL. */
export interface ItemSource {
  /** Ends in a WHERE clause. */
  readonly from: string;
  /** Of the whole row. */
  readonly columns: string;
  readonly order: string;
  /** These give an `ItemSummary`. */
  readonly id: string;
  readonly domain?: string;
  readonly groupKey?: string;
  readonly tier?: string | number;
  readonly actBy?: string;
  readonly harmOn?: string;
  /** The day that its stage goes by, if not `harmOn`. */
  readonly lastDay?: string;
  readonly causes?: string;
}

export const stageBy = (harmOn: string): string =>
  `CASE WHEN ${harmOn} <= domainpost.today() THEN 0 WHEN ${harmOn} <= domainpost.today() + ${LAST_CALL_DAYS} THEN 1 ELSE 2 END`;

export function summaryColumns({
  id,
  domain = "NULL",
  groupKey = "''",
  tier = TIERS.undated,
  actBy = "NULL",
  harmOn = "NULL",
  lastDay = harmOn,
  causes = "'{}'",
}: ItemSource): string {
  return `${id} AS id, ${domain} AS domain, ${groupKey} AS "groupKey", ${tier} AS tier, ${actBy} AS "actBy", ${harmOn} AS "harmOn",
    ${stageBy(lastDay)} AS stage, to_json((${causes})::text[]) AS causes`;
}

export type SourceSettings = Pick<
  Settings,
  "policy" | "rdap" | "whois" | "registrar" | "creditWarnBelow" | "deadlines"
>;

export const CREDIT_RUNS_OUT = "(shortfall ->> 'runsOutOn')::date";

const BILL = {
  columns: PAYMENT_COLUMNS,
  id: "id",
  domain: "domain",
};
const causesOfBill = (orderedAt: string): string =>
  `array_remove(ARRAY[amount || ' ' || valid_until || coalesce(not_payable, ''), 'due ' || nullif(amount_due, amount),
    'order ' || floor(extract(epoch FROM ${orderedAt}))], NULL)`;
const REQUEST = {
  columns: PROCESS_COLUMNS,
  order: "updated_at DESC, id DESC",
  id: "id",
  domain: "CASE WHEN operation LIKE 'DOMAIN%' THEN object END",
};
const MAIL = { order: "sent_at DESC, id DESC", id: "id" };
const DOMAIN = { columns: DOMAIN_COLUMNS, order: "domain", domain: "domain" };

export function sourcesFor(settings: SourceSettings): Readonly<Record<TodayItemKind, ItemSource>> {
  const { policy, rdap, whois, registrar, deadlines } = settings;
  const warnBelow = `${settings.creditWarnBelow ?? registrar?.creditWarnBelow ?? "NULL"}::numeric(14, 2)`;
  return {
    mailbox: {
      from: `domainpost.folders WHERE (failing_since IS NOT NULL OR ${overdueAfter(deadlines.mailboxAlertSeconds)}) AND NOT ${isFirstScan(deadlines.mailboxAlertSeconds)}`,
      columns: MAILBOX_COLUMNS,
      order: "account, folder",
      id: "account || '/' || folder",
      tier: TIERS.unread,
      causes: "ARRAY[coalesce(checked_at::text, '')]",
    },
    domain: {
      ...DOMAIN,
      from: `domainpost.domain_states WHERE ${AT_RISK}`,
      id: "domain",
      groupKey: "concat_ws('.', risk, advice_code)",
      tier: `(ARRAY[${TIERS.dark}, ${TIERS.dated}, ${TIERS.unsure}, ${TIERS.past_saving}])[urgency + 1]`,
      actBy: "act_by",
      harmOn: "harm_on",
      causes: "causes",
    },
    channel: {
      from: `(${CHANNELS}) channels WHERE "lastError" IS NOT NULL`,
      columns: 'channel, waiting, "lastError"',
      order: "channel",
      id: "channel",
      causes: "ARRAY[since::text]",
    },
    bank: {
      from: FAILING_FEED,
      columns: FEED_COLUMNS,
      order: "1",
      id: "'bank'::text",
      causes: "ARRAY[failing_since::text]",
    },
    blind_spot: {
      from: `(${blindSpotsQuery(settings)}) spots WHERE true`,
      columns: "cause, subject, count, since, detail",
      order: "cause, subject",
      id: "'blind_spot:' || cause || ':' || subject",
      groupKey: "cause",
      causes: "ARRAY[coalesce(since, '')]",
    },
    credit: {
      from: `domainpost.installation, jsonb_to_record(credit) AS status (amount numeric, currency text, estimated boolean, figure jsonb, "toppedUp" numeric,
        charged numeric, "onItsWay" numeric, "renewingSoon" integer, "unpricedSoon" integer, shortfall jsonb) WHERE (shortfall IS NOT NULL OR amount < ${warnBelow})`,
      columns: `status.*, ${warnBelow} AS "warnBelow"`,
      order: "1",
      id: "'credit'::text",
      tier: `CASE WHEN shortfall IS NULL THEN ${TIERS.undated} ELSE ${TIERS.dated} END`,
      actBy: "(shortfall ->> 'payBy')::date",
      lastDay: CREDIT_RUNS_OUT,
      causes: "array_remove(ARRAY[amount::text, shortfall ->> 'runsOutOn'], NULL)",
    },
    held_mail: {
      ...MAIL,
      from: HELD_FOR_A_PERSON,
      columns: `${QUARANTINE_COLUMNS}, ${IS_SUSPECT} AS "isSuspect"`,
      groupKey: `CASE WHEN ${IS_SUSPECT} THEN 'suspect' ELSE '' END`,
    },
    bill: {
      ...BILL,
      from: "domainpost.today_bills WHERE true",
      causes: causesOfBill("debt_ordered_at"),
      order: "id",
      groupKey: "coalesce(not_payable, '')",
      tier: `CASE WHEN not_payable = 'not_ours' THEN ${TIERS.undated} ELSE ${TIERS.dated} END`,
      actBy: "pay_by",
      // A renewal comes back with its domain's risk. Other bills have none.
      lastDay: "CASE WHEN kind <> 'DOMAINREN' OR domain IS NULL THEN pay_by END",
    },
    proposal: {
      from: `${WAITING_PROPOSALS} AND NOT 'let_go' = ANY (objections)`,
      columns: PROPOSAL_COLUMNS,
      order: "pay_by, message_id",
      id: "message_id",
      domain: "fields ->> 'domain'",
      groupKey: "CASE WHEN objections = '{}' THEN 'plain' ELSE 'check' END",
      tier: TIERS.dated,
      actBy: "pay_by",
      causes: "objections",
    },
    order: {
      from: "domainpost.today_orders orders WHERE true",
      columns: ORDER_COLUMNS,
      order: "orders.id",
      id: "'order:' || id",
      tier: TIERS.dated,
      causes:
        "ARRAY(SELECT payment_id || ' ' || state FROM domainpost.payment_orders WHERE order_id = id AND state IS NOT NULL)",
    },
    failure: {
      ...REQUEST,
      from: "domainpost.today_failures WHERE true",
      groupKey:
        "CASE WHEN status = 'failed' THEN code::text ELSE coalesce(nameservers -> 0 ->> 'code', 'test') END",
      causes: "ARRAY[code::text]",
    },
    tracked: {
      ...REQUEST,
      from: `domainpost.tracked_states WHERE ${IS_OVERDUE}`,
      columns: TRACKED_WITH_HELD,
      order: "due_at, key",
      id: "'tracked:' || reference",
      groupKey: "status",
      causes: "ARRAY[due_at::text]",
    },
    notice: {
      ...DOMAIN,
      from: "domainpost.domain_states WHERE notice IS NOT NULL",
      id: "'notice:' || domain",
      causes: "ARRAY[notice ->> 'on' || (notice ->> 'changes')]",
    },
    debit: {
      from: "domainpost.today_debits t WHERE true",
      columns: MATCHED_COLUMNS,
      order: "booked_on DESC, id",
      id: "id",
      domain: DEBIT_DOMAIN,
      groupKey:
        "CASE WHEN surplus IS NULL THEN (outcome IN ('returned', 'reversed'))::text || (outcome = 'unmatched') ELSE 'surplus' END",
      causes: "ARRAY[outcome]",
    },
    expired_bill: {
      ...BILL,
      from: "domainpost.today_expired_bills WHERE true",
      order: "valid_until DESC, id",
      causes: causesOfBill("ordered_at"),
    },
    confirmation: { ...REQUEST, from: "domainpost.today_confirmations WHERE true" },
    letter: {
      ...MAIL,
      from: `domainpost.today_letters(${textArray(policy.billingSenders)}, ${LETTER_DAYS}) WHERE true`,
      columns: `${QUARANTINE_COLUMNS}, released_at IS NOT NULL AS "isReleased"`,
      groupKey: "CASE WHEN released_at IS NULL THEN '' ELSE 'released' END",
    },
    unchecked: {
      ...DOMAIN,
      from: `domainpost.today_unchecked_domains WHERE ${(rdap ?? whois) !== undefined}`,
      id: "domain",
      causes: "ARRAY[failing_since::text]",
    },
  };
}
