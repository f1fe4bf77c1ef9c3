/** Finds all that is open. `state/today.ts` says what of it needs a person, and in which order. */

import type { Settings } from "../../config/types.js";
import type { Domain } from "../../state/domains/types.js";
import type { PaymentRequest, Process } from "../../state/rows.js";
import type { Today } from "../../state/today.js";
import {
  type Attention,
  LETTER_DAYS,
  RECENT_DAYS,
  type Some,
  type Watch,
  whatNeedsAPerson,
} from "../../state/today.js";
import { listChannels } from "../alerts/messages.js";
import { DOUBTFUL, whileUnpaid } from "../bank/doubts.js";
import { FAILING_FEED, FEED_COLUMNS } from "../bank/feed.js";
import { JUDGED_COLUMNS } from "../bank/transactions.js";
import { type Pool, type Queryable, select } from "../connection/postgres.js";
import { AT_RISK, BY_URGENCY, urgencyOf } from "../domains/reads.js";
import { reviewDomains } from "../domains/review.js";
import { listMailboxes } from "../mailboxes/folders.js";
import {
  DOMAIN_COLUMNS,
  HELD_FOR_A_PERSON,
  IS_SUSPECT,
  ORDERED_AT,
  PAYMENT_COLUMNS,
  PROCESS_COLUMNS,
  QUARANTINE_COLUMNS,
} from "./columns.js";

/** The notifier role reviews the rest, if more domains than this are due at once. */
const REVIEWED_WHILE_WAITING = 1000;
const RECENTLY = `now() - interval '${RECENT_DAYS} days'`;
const A_WEEK_AGO = "now() - interval '7 days'";

const letGo = (name: string): string =>
  `${name} IN (SELECT domain FROM domainpost.domain_states WHERE urgency = ${urgencyOf({ risk: null, standing: "let_go" })})`;
/** The renewal that a bill or a failure was about has come some other way. */
const outOfDanger = (name: string): string =>
  `EXISTS (SELECT FROM domainpost.domain_states d WHERE d.domain = ${name} AND risk IS NULL)`;

export const OPEN_BILLS = `domainpost.payment_states WHERE status = 'open' AND valid_until >= domainpost.today() AND NOT ${letGo("topic")}`;
/** An order is given STALLED_DAYS, but not into the bill's last day, and not once its debit has gone wrong. */
const AWAITS_DEBIT = `coalesce(id IN (SELECT payment_id FROM domainpost.payment_orders) AND ${ORDERED_AT} > now() - $1 * interval '1 day'
  AND (valid_until > domainpost.today() OR ${ORDERED_AT} > now() - interval '12 hours')
  AND NOT EXISTS (SELECT FROM domainpost.payment_orders o JOIN domainpost.bank_transactions t USING (payment_id)
    WHERE payment_id = payment_states.id HAVING max(imported_at) > max(ordered_at)), false)`;
const LATELY_EXPIRED = `domainpost.payment_requests
  WHERE status = 'expired' AND valid_until BETWEEN domainpost.today() - ${RECENT_DAYS} AND domainpost.today()
    AND NOT ${letGo("topic")} AND NOT (kind = 'DOMAINREN' AND ${outOfDanger("topic")})`;
const TROUBLES = `domainpost.processes p WHERE (status = 'failed' OR nameserver_check = 'failed') AND NOT EXISTS (
    SELECT FROM domainpost.processes later WHERE later.object = p.object AND later.updated_at > p.updated_at
      AND CASE WHEN p.status = 'failed' THEN later.operation = p.operation AND later.status = 'succeeded'
               ELSE later.nameserver_check IS NOT NULL END)
  AND NOT ${letGo("object")}`;
export const RECENT_TROUBLES = `${TROUBLES} AND updated_at > ${RECENTLY} AND NOT (operation = 'DOMAINREN' AND status = 'failed' AND ${outOfDanger("object")})`;
export const DOMAINS_AT_RISK = `domainpost.domain_states WHERE ${AT_RISK}`;
const UNCHECKED = `domainpost.domain_states WHERE standing = 'active' AND NOT lacks_rdap AND failing_since < ${A_WEEK_AGO}`;

async function findWatch(db: Queryable): Promise<Watch> {
  const [watch] = await select<Watch>(
    db,
    `SELECT count(*) AS watched, count(*) FILTER (WHERE expires_on IS NULL) AS undated,
       count(*) FILTER (WHERE checked_at > ${A_WEEK_AGO}) AS checked, max(checked_at) AS "checkedAt",
       coalesce(array_agg(DISTINCT split_part(domain, '.', -1)) FILTER (WHERE lacks_rdap), '{}') AS "tldsWithoutRdap"
     FROM domainpost.domain_states WHERE standing = 'active'`,
  );
  return watch as Watch;
}

/** `shown` is how many rows of each list are fetched. */
export async function findAttention(
  pool: Pool,
  { policy, rdap, deadlines }: Pick<Settings, "policy" | "rdap" | "deadlines">,
  shown = 50,
): Promise<Attention> {
  async function some<Row>(
    columns: string,
    source: string,
    order: string,
    values: unknown[] = [],
  ): Promise<Some<Row>> {
    const rows = await select<Row>(
      pool,
      `SELECT ${columns} FROM ${source} ORDER BY ${order} LIMIT ${shown}`,
      values,
    );
    const [all] =
      rows.length < shown
        ? []
        : await select<{ count: number }>(pool, `SELECT count(*) FROM ${source}`, values);
    return { rows, count: all?.count ?? rows.length };
  }
  const newestFirst = "updated_at DESC, id DESC";
  const finding: { readonly [List in keyof Attention]: Promise<Attention[List]> } = {
    watch: findWatch(pool),
    domains: some<Domain>(DOMAIN_COLUMNS, DOMAINS_AT_RISK, BY_URGENCY),
    unchecked: some<Domain>(DOMAIN_COLUMNS, `${UNCHECKED} AND $1`, "failing_since, domain", [
      rdap !== undefined,
    ]),
    bills: some<PaymentRequest>(PAYMENT_COLUMNS, `${OPEN_BILLS} AND NOT ${AWAITS_DEBIT}`, "valid_until, id", [
      deadlines.stalledDays,
    ]),
    ordered: some<PaymentRequest>(PAYMENT_COLUMNS, `${OPEN_BILLS} AND ${AWAITS_DEBIT}`, "valid_until, id", [
      deadlines.stalledDays,
    ]),
    totals: select(
      pool,
      `SELECT currency, sum(amount) AS amount FROM ${OPEN_BILLS} AND NOT ${AWAITS_DEBIT} GROUP BY currency ORDER BY currency`,
      [deadlines.stalledDays],
    ),
    expired: some<PaymentRequest>(PAYMENT_COLUMNS, LATELY_EXPIRED, "valid_until DESC, id"),
    pending: some<Process>(PROCESS_COLUMNS, "domainpost.processes WHERE status = 'pending'", newestFirst),
    troubles: some<Process>(PROCESS_COLUMNS, RECENT_TROUBLES, newestFirst),
    olderTroubles: select(
      pool,
      `SELECT ${PROCESS_COLUMNS} FROM ${TROUBLES} AND updated_at <= ${RECENTLY} ORDER BY updated_at DESC LIMIT 10`,
    ),
    quarantined: some(
      `${QUARANTINE_COLUMNS}, ${IS_SUSPECT} AS "isSuspect"`,
      HELD_FOR_A_PERSON,
      `"isSuspect", sent_at DESC, id DESC`,
    ),
    suspects: select<{ count: number }>(
      pool,
      `SELECT count(*) FROM ${HELD_FOR_A_PERSON} AND ${IS_SUSPECT}`,
    ).then(([row]) => row?.count ?? 0),
    letters: some(
      QUARANTINE_COLUMNS,
      `domainpost.messages WHERE status = 'no_lines' AND sent_at > now() - interval '${LETTER_DAYS} days'
         AND sender = ANY ($1) AND dismissed_at IS NULL AND released_at IS NULL`,
      "sent_at DESC, id DESC",
      [policy.billingSenders],
    ),
    debits: some(
      JUDGED_COLUMNS,
      `${DOUBTFUL} AND (booked_on >= domainpost.today() - ${RECENT_DAYS} OR (payment_id IS NOT NULL AND ${whileUnpaid("valid_until >= domainpost.today()")}))`,
      "booked_on DESC, id",
    ),
    mailboxes: listMailboxes(pool),
    channels: listChannels(pool),
    bankFaults: select(pool, `SELECT ${FEED_COLUMNS} FROM ${FAILING_FEED}`),
  };
  const lists = await Promise.all(Object.entries(finding).map(async ([name, list]) => [name, await list]));
  return Object.fromEntries(lists);
}

/** The same, after time has had its say on the domains, and with what needs a person. */
export async function findToday(pool: Pool, settings: Settings, shown?: number): Promise<Attention & Today> {
  await reviewDomains(pool, REVIEWED_WHILE_WAITING);
  const attention = await findAttention(pool, settings, shown);
  return { ...attention, ...whatNeedsAPerson(attention, settings.deadlines.mailboxAlertSeconds, Date.now()) };
}
