/** The commit of a batch is the only proof that it is safe. The queue's word for it is not taken. */

import type { MailCounts } from "../../mail/record.js";
import { STORED_CHANNEL } from "../connection/listener.js";
import { type Queryable, select, type Transaction } from "../connection/postgres.js";

export async function writeReceipt(tx: Transaction, batchId: string, counts: MailCounts): Promise<void> {
  await tx.query(
    `WITH receipt AS (INSERT INTO domainpost.batch_receipts (batch_id, tally) VALUES ($1, $2) ON CONFLICT DO NOTHING)
     SELECT pg_notify('${STORED_CHANNEL}', $1)`,
    [batchId, JSON.stringify(counts)],
  );
}

export async function takeReceipt(db: Queryable, batchId: string): Promise<MailCounts | undefined> {
  // Sweeps up after senders that died before they could collect.
  const rows = await select<{ counts: MailCounts; isWanted: boolean }>(
    db,
    `DELETE FROM domainpost.batch_receipts WHERE batch_id IN (
       SELECT batch_id FROM domainpost.batch_receipts WHERE batch_id = $1 OR stored_at < now() - interval '1 day'
       FOR UPDATE SKIP LOCKED)
     RETURNING tally AS counts, batch_id = $1 AS "isWanted"`,
    [batchId],
  );
  return rows.find(({ isWanted }) => isWanted)?.counts;
}
