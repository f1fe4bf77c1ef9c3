/** A list between its preview and its import, which another instance may be asked for. */
import { type Queryable, selectOne, selectValues } from "../connection/postgres.js";

const MOST_KEPT = 20;

export async function pruneUploads(db: Queryable): Promise<void> {
  await db.query(
    `DELETE FROM domainpost.uploads WHERE uploaded_at < now() - interval '1 day'
     OR id IN (SELECT id FROM domainpost.uploads ORDER BY uploaded_at DESC OFFSET ${MOST_KEPT})`,
  );
}

export async function insertUpload(db: Queryable, bytes: Buffer): Promise<string> {
  await pruneUploads(db);
  return (
    await selectOne<{ id: string }>(
      db,
      "INSERT INTO domainpost.uploads (bytes) VALUES ($1) RETURNING id::text",
      [bytes],
    )
  ).id;
}

export async function selectUpload(db: Queryable, id: string): Promise<Buffer | undefined> {
  return (
    await selectValues<Buffer>(db, "SELECT bytes FROM domainpost.uploads WHERE id::text = $1", [id])
  )[0];
}
