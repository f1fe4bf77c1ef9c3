import { type Queryable, select } from "../connection/postgres.js";

export async function putPayload(
  db: Queryable,
  batchId: string,
  bytes: Buffer,
  keepSeconds: number,
): Promise<void> {
  await db.query(
    `WITH swept AS (
       DELETE FROM domainpost.batch_payloads WHERE batch_id <> $1 AND queued_at < now() - $3 * interval '1 second')
     INSERT INTO domainpost.batch_payloads (batch_id, bytes) VALUES ($1, $2)
     ON CONFLICT (batch_id) DO UPDATE SET bytes = excluded.bytes, queued_at = now()`,
    [batchId, bytes, keepSeconds],
  );
}

export async function getPayload(db: Queryable, batchId: string): Promise<Buffer | null> {
  const [row] = await select<{ bytes: Buffer }>(
    db,
    "SELECT bytes FROM domainpost.batch_payloads WHERE batch_id = $1",
    [batchId],
  );
  return row?.bytes ?? null;
}

export async function dropPayload(db: Queryable, batchId: string): Promise<void> {
  await db.query("DELETE FROM domainpost.batch_payloads WHERE batch_id = $1", [batchId]);
}
