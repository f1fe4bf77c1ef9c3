/** Where each kind of item is read from. The views say which rows are items, and `state/today/` ranks them. */

import pg from "pg";
import type { Settings } from "../../config/types.js";
import { EXPIRY_TOLD_BY } from "../../state/domains/life-cycle.js";
import { LETTER_DAYS, type TodayItemKind } from "../../state/today/items.js";
import { FAILING_CHANNELS } from "../alerts/messages.js";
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
  WANTED_PROPOSALS,
} from "../columns.js";
import { AT_RISK } from "../domains/reads.js";
import { stuckJobs } from "../faults.js";
import { unreadFolders } from "../mailboxes/folders.js";
import { FAILING_FEED, FEED_COLUMNS } from "../money/feed.js";
import { epochMs } from "../row-sql.js";

/** All of these are SQL. */
export interface ItemSource {
  /** Ends in a WHERE clause. */
  readonly from: string;
  readonly id: string;
  /** The select lists of its `ItemFacts`, and of its whole row. */
  readonly facts: string;
  readonly columns: string;
  readonly order: string;
}

export type SourceSettings = Pick<
  Settings,
  "policy" | "rdap" | "whois" | "registrar" | "creditWarnBelow" | "deadlines"
>;

const textArray = (items: readonly string[]): string => `ARRAY[${items.map(pg.escapeLiteral)}]::text[]`;

function blindSpots({ policy, rdap, whois, deadlines }: SourceSettings): string {
  const { billingSenders, processSenders } = policy;
  const senders = [billingSenders, processSenders, [...new Set([...billingSenders, ...processSenders])]];
  const askedByTld = Object.fromEntries(
    [...EXPIRY_TOLD_BY].map(([tld, way]) => [tld, way !== null && whois !== undefined]),
  );
  return `SELECT * FROM domainpost.sender_blind_spots(${senders.map(textArray)})
    UNION ALL TABLE domainpost.stored_blind_spots
    UNION ALL SELECT * FROM domainpost.undated_blind_spot(${rdap !== undefined}, '${JSON.stringify(askedByTld)}')
    UNION ALL SELECT 'stuck', subject, 0, failing_since::date::text, last_error FROM ${stuckJobs(deadlines.mailboxAlertSeconds)}`;
}

const BILL_FACTS = `domain, amount, amount_due AS "amountDue", valid_until AS "validUntil", not_payable AS "notPayable"`;
const REQUEST = { id: "id", columns: PROCESS_COLUMNS, order: "updated_at DESC, id DESC" };
const MAIL = { id: "id", order: "sent_at DESC, id DESC" };
const DOMAIN = { id: "domain", columns: DOMAIN_COLUMNS, order: "domain" };

export function sourcesFor(settings: SourceSettings): Readonly<Record<TodayItemKind, ItemSource>> {
  const { policy, rdap, whois, registrar, creditWarnBelow, deadlines } = settings;
  return {
    mailbox: {
      from: unreadFolders(deadlines.mailboxAlertSeconds),
      id: "account || '/' || folder",
      facts: `coalesce(checked_at::text, '') AS version, failing_since AS "failingSince", announced_unreachable AS "isUnreachable"`,
      columns: MAILBOX_COLUMNS,
      order: "account, folder",
    },
    domain: {
      ...DOMAIN,
      from: `domainpost.domain_states WHERE ${AT_RISK}`,
      facts: `domain, risk, advice_code AS "adviceCode", urgency, act_by AS "actBy", harm_on AS "harmOn", to_json(causes) AS causes`,
    },
    channel: {
      from: FAILING_CHANNELS,
      id: "channel",
      facts: "since::text AS version, since, attempts",
      columns: 'channel, waiting, "lastError"',
      order: "channel",
    },
    bank: {
      from: FAILING_FEED,
      id: "'bank'::text",
      facts: `failing_since::text AS version, failing_since AS "failingSince"`,
      columns: FEED_COLUMNS,
      order: "1",
    },
    blind_spot: {
      from: `(${blindSpots(settings)}) spots WHERE true`,
      id: "'blind_spot:' || cause || ':' || subject",
      facts: "cause, since",
      columns: "cause, subject, count, since, detail",
      order: "cause, subject",
    },
    credit: {
      from: `domainpost.today_credit(${creditWarnBelow ?? registrar?.creditWarnBelow ?? "NULL"}) credit WHERE true`,
      id: "'credit'::text",
      facts: "amount, shortfall",
      columns: "credit.*",
      order: "1",
    },
    held_mail: {
      ...MAIL,
      from: HELD_FOR_A_PERSON,
      facts: `${IS_SUSPECT} AS "isSuspect", ${epochMs("greatest(sent_at, received_at)")} AS at`,
      columns: `${QUARANTINE_COLUMNS}, ${IS_SUSPECT} AS "isSuspect"`,
    },
    bill: {
      from: "domainpost.today_bills WHERE true",
      id: "id",
      facts: `${BILL_FACTS}, kind AS "billKind", pay_by AS "payBy", debt_ordered_at AS "orderedAt"`,
      columns: PAYMENT_COLUMNS,
      order: "id",
    },
    proposal: {
      from: WANTED_PROPOSALS,
      id: "message_id",
      facts: `fields ->> 'domain' AS domain, pay_by AS "payBy", objections`,
      columns: PROPOSAL_COLUMNS,
      order: "pay_by, message_id",
    },
    order: {
      from: "domainpost.today_orders orders WHERE true",
      id: "'order:' || id",
      facts:
        "ARRAY(SELECT payment_id || ' ' || state FROM domainpost.payment_orders WHERE order_id = id AND state IS NOT NULL) AS changes",
      columns: ORDER_COLUMNS,
      order: "orders.id",
    },
    failure: {
      ...REQUEST,
      from: "domainpost.today_failures WHERE true",
      facts: "operation, object, status, code, nameservers",
    },
    tracked: {
      from: `domainpost.tracked_states WHERE ${IS_OVERDUE}`,
      id: "'tracked:' || reference",
      facts: "operation, object, status, due_at::text AS version",
      columns: TRACKED_WITH_HELD,
      order: "due_at, key",
    },
    notice: {
      ...DOMAIN,
      from: "domainpost.domain_states WHERE notice IS NOT NULL",
      id: "'notice:' || domain",
      facts: "domain, notice ->> 'on' || (notice ->> 'changes') AS version",
    },
    debit: {
      from: "domainpost.today_debits t WHERE true",
      id: "id",
      facts: `${DEBIT_DOMAIN} AS domain, outcome, surplus`,
      columns: MATCHED_COLUMNS,
      order: "booked_on DESC, id",
    },
    expired_bill: {
      from: "domainpost.today_expired_bills WHERE true",
      id: "id",
      facts: `${BILL_FACTS}, ordered_at AS "orderedAt"`,
      columns: PAYMENT_COLUMNS,
      order: "valid_until DESC, id",
    },
    confirmation: {
      ...REQUEST,
      from: "domainpost.today_confirmations WHERE true",
      facts: "operation, object",
    },
    letter: {
      ...MAIL,
      from: `domainpost.today_letters(${textArray(policy.billingSenders)}, ${LETTER_DAYS}) WHERE true`,
      facts: `released_at IS NOT NULL AS "isReleased"`,
      columns: `${QUARANTINE_COLUMNS}, released_at IS NOT NULL AS "isReleased"`,
    },
    unchecked: {
      ...DOMAIN,
      from: `domainpost.today_unchecked_domains WHERE ${(rdap ?? whois) !== undefined}`,
      facts: "domain, failing_since::text AS version",
    },
  };
}
