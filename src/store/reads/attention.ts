/** What needs a person today. */

import type { Mailbox, PaymentRequest, Process, QuarantinedMail } from "../../state/rows.js";
import { type JudgedTransaction, listDoubtfulDebits } from "../bank/transactions.js";
import { type Pool, select } from "../connection/postgres.js";
import { listMailboxes } from "../mailboxes/folders.js";
import { HELD_FOR_A_PERSON, PAYMENT_COLUMNS, PROCESS_COLUMNS, QUARANTINE_COLUMNS } from "./columns.js";

/** After this many days an expired bill, a failure or a doubtful debit stops asking for attention. */
export const RECENT_DAYS = 30;
const SHOWN = 50;

/** The first rows of a longer list. */
export interface Some<Row> {
  readonly rows: readonly Row[];
  readonly count: number;
}

export interface Attention {
  readonly bills: Some<PaymentRequest>;
  readonly totals: readonly { readonly currency: string; readonly amount: string }[];
  readonly expired: Some<PaymentRequest>;
  readonly pending: Some<Process>;
  /** Failures and failed name server tests that nothing later has put right. */
  readonly troubles: Some<Process>;
  readonly olderTroubles: readonly Process[];
  readonly quarantined: Some<QuarantinedMail>;
  readonly debits: readonly JudgedTransaction[];
  readonly mailboxes: readonly Mailbox[];
}

async function some<Row>(pool: Pool, columns: string, source: string, order: string): Promise<Some<Row>> {
  const rows = await select<Row>(pool, `SELECT ${columns} FROM ${source} ORDER BY ${order} LIMIT ${SHOWN}`);
  const [all] =
    rows.length < SHOWN ? [] : await select<{ count: number }>(pool, `SELECT count(*) FROM ${source}`);
  return { rows, count: all?.count ?? rows.length };
}

const OPEN = "domainpost.payment_states WHERE status = 'open' AND valid_until >= domainpost.today()";
const LATELY_EXPIRED = `domainpost.payment_requests
  WHERE status = 'expired' AND valid_until BETWEEN domainpost.today() - ${RECENT_DAYS} AND domainpost.today()`;
const RECENTLY = `now() - interval '${RECENT_DAYS} days'`;
const TROUBLES = `domainpost.processes p WHERE (status = 'failed' OR nameserver_check = 'failed') AND NOT EXISTS (
  SELECT FROM domainpost.processes later WHERE later.object = p.object AND later.updated_at > p.updated_at
    AND CASE WHEN p.status = 'failed' THEN later.operation = p.operation AND later.status = 'succeeded'
             ELSE later.nameserver_check IS NOT NULL END)`;

export async function findAttention(pool: Pool): Promise<Attention> {
  const [bills, totals, expired, pending, troubles, olderTroubles, quarantined, debits, mailboxes] =
    await Promise.all([
      some<PaymentRequest>(pool, PAYMENT_COLUMNS, OPEN, "valid_until, id"),
      select<Attention["totals"][number]>(
        pool,
        `SELECT currency, sum(amount) AS amount FROM ${OPEN} GROUP BY currency ORDER BY currency`,
      ),
      some<PaymentRequest>(pool, PAYMENT_COLUMNS, LATELY_EXPIRED, "valid_until DESC, id"),
      some<Process>(
        pool,
        PROCESS_COLUMNS,
        "domainpost.processes WHERE status = 'pending'",
        "updated_at DESC, id DESC",
      ),
      some<Process>(
        pool,
        PROCESS_COLUMNS,
        `${TROUBLES} AND updated_at > ${RECENTLY}`,
        "updated_at DESC, id DESC",
      ),
      select<Process>(
        pool,
        `SELECT ${PROCESS_COLUMNS} FROM ${TROUBLES} AND updated_at <= ${RECENTLY} ORDER BY updated_at DESC LIMIT 10`,
      ),
      some<QuarantinedMail>(pool, QUARANTINE_COLUMNS, HELD_FOR_A_PERSON, "sent_at DESC, id DESC"),
      listDoubtfulDebits(pool, RECENT_DAYS),
      listMailboxes(pool),
    ]);
  return { bills, totals, expired, pending, troubles, olderTroubles, quarantined, debits, mailboxes };
}
