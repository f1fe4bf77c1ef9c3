/**
 * What no mail announces. Each is found by what is true now and noted as announced in the same
 * transaction, so it fires once, on whichever instance looks first, however late that is.
 */

import type { Mailbox, PaymentRequest, Process, TrackedRequest } from "../../state/rows.js";
import {
  IS_OVERDUE,
  MAILBOX_COLUMNS,
  PAYMENT_COLUMNS,
  PROCESS_COLUMNS,
  TRACKED_COLUMNS,
} from "../columns.js";
import { select, type Transaction } from "../connection/postgres.js";

export const DEADLINES_AT_ONCE = 2000;
const WATCHED = "status = 'open' AND expiry_announced_for IS DISTINCT FROM valid_until";

export function takeBillsDueSoon(tx: Transaction, dueSoonDays: number): Promise<PaymentRequest[]> {
  return select(
    tx,
    `UPDATE domainpost.payment_states SET due_soon_announced_for = valid_until
     WHERE ${WATCHED} AND due_soon_announced_for IS DISTINCT FROM valid_until
       AND valid_until BETWEEN domainpost.today() AND domainpost.today() + $1::integer
     RETURNING ${PAYMENT_COLUMNS}`,
    [Math.floor(dueSoonDays)],
  );
}

export function takeExpiredBills(tx: Transaction): Promise<PaymentRequest[]> {
  return select(
    tx,
    `UPDATE domainpost.payment_states SET expiry_announced_for = valid_until WHERE id = ANY (ARRAY(
       SELECT id FROM domainpost.payment_states WHERE ${WATCHED} AND valid_until < domainpost.today() LIMIT ${DEADLINES_AT_ONCE}))
     RETURNING ${PAYMENT_COLUMNS}`,
  );
}

export function takeStalledRequests(tx: Transaction, stalledDays: number): Promise<Process[]> {
  return select(
    tx,
    `WITH found AS (
       SELECT * FROM domainpost.processes
       WHERE status = 'pending' AND started_at <= now() - $1::float8 * interval '24 hours'
         AND NOT EXISTS (SELECT FROM domainpost.stall_announcements WHERE process_id = id)
       LIMIT ${DEADLINES_AT_ONCE}),
     noted AS (INSERT INTO domainpost.stall_announcements SELECT id FROM found)
     SELECT ${PROCESS_COLUMNS} FROM found`,
    [stalledDays],
  );
}

export function takeOverdueRequests(tx: Transaction): Promise<TrackedRequest[]> {
  return select(
    tx,
    `UPDATE domainpost.tracked_states SET announced_overdue = true WHERE key = ANY (ARRAY(
       SELECT key FROM domainpost.tracked_states WHERE ${IS_OVERDUE} AND NOT announced_overdue LIMIT ${DEADLINES_AT_ONCE}))
     RETURNING ${TRACKED_COLUMNS}`,
  );
}

export function takeMailboxChanges(tx: Transaction, mailboxAlertSeconds: number): Promise<Mailbox[]> {
  return select(
    tx,
    `UPDATE domainpost.folders SET announced_unreachable = NOT announced_unreachable
     WHERE CASE WHEN announced_unreachable THEN failing_since IS NULL
                ELSE failing_since <= now() - $1::float8 * interval '1 second' END
     RETURNING ${MAILBOX_COLUMNS}`,
    [mailboxAlertSeconds],
  );
}
