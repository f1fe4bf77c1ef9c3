/** The bills that people confirm or type in. */

import { topicOf } from "../../state/events.js";
import type { BillMail } from "../../state/money/bills.js";
import type { PaymentRequest } from "../../state/rows.js";
import { PAYMENT_COLUMNS } from "../columns.js";
import type { Queryable, Transaction } from "../connection/postgres.js";
import { select, selectValues } from "../connection/postgres.js";

export interface EnteredBill extends Pick<BillMail, "at" | "currency" | "event"> {
  readonly source: "prose" | "user";
  readonly mailId: string | null;
}

export async function insertEnteredBills(
  tx: Transaction,
  bills: readonly EnteredBill[],
  by: string,
): Promise<void> {
  await tx.query(
    `INSERT INTO domainpost.entered_bills (topic, source, message_id, billed_at, currency, data, recorded_by)
     SELECT topic, source, "mailId", to_timestamp(at / 1000), currency, event, $2
     FROM jsonb_to_recordset($1) AS given (topic text, source text, "mailId" text, at float8, currency text, event jsonb)`,
    [JSON.stringify(bills.map((bill) => ({ ...bill, topic: topicOf(bill.event) }))), by],
  );
}

/** Of an entered bill `e` and a bill `p`: it is the bill's own, or was until machine lines replaced it. */
const IS_ITS_BILL = `e.removed_at IS NULL AND e.symbol = p.symbol AND (e.topic = p.topic OR p.source = 'lines')
  AND e.billed_at >= p.requested_at AND e.billed_at < p.valid_until + interval '62 days'`;

/** Returns the ids of the mails that it was made of. */
export function markBillRemoved(tx: Transaction, billId: string, by: string): Promise<string[]> {
  return selectValues(
    tx,
    `UPDATE domainpost.entered_bills e SET removed_at = now(), removed_by = $2 FROM domainpost.payment_states p
     WHERE p.id = $1 AND ${IS_ITS_BILL} AND data ->> 'kind' = p.kind AND (p.kind <> 'CREDIT' OR (data ->> 'validUntil')::date = p.valid_until)
     RETURNING coalesce(message_id, '')`,
    [billId, by],
  );
}

export function selectBillsMadeOf(db: Queryable, mailIds: readonly string[]): Promise<PaymentRequest[]> {
  return select(
    db,
    `SELECT ${PAYMENT_COLUMNS} FROM domainpost.payment_requests WHERE id IN (
       SELECT p.id FROM domainpost.entered_bills e JOIN domainpost.payment_states p ON ${IS_ITS_BILL} WHERE message_id = ANY ($1))
     ORDER BY pay_by, id`,
    [mailIds],
  );
}
