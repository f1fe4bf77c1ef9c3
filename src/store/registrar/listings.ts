/** The registrar's list of domains, as facts. */
import type { Listing } from "../../state/domains/types.js";
import { type Queryable, select, selectOne, selectValues, type Transaction } from "../connection/postgres.js";

export type ListedName = Pick<Listing, "expiresOn" | "payer"> & { readonly domain: string };

/** The newest listing of each name that is on the list. */
export function selectListed(db: Queryable): Promise<(ListedName & { id: number })[]> {
  return select(
    db,
    `SELECT id, domain, expires_on AS "expiresOn", payer
     FROM (SELECT DISTINCT ON (domain) * FROM domainpost.domain_listings ORDER BY domain, id DESC) newest WHERE is_listed`,
  );
}

/** Returns how many of the changed names were not known before. */
export async function saveListings(
  tx: Transaction,
  changed: readonly { domain: string; isListed: boolean }[],
  sameIds: readonly number[],
): Promise<number> {
  const { count } = await selectOne<{ count: number }>(
    tx,
    `WITH seen AS (UPDATE domainpost.domain_listings SET last_seen_at = statement_timestamp() WHERE id = ANY ($2)),
     added AS (
       INSERT INTO domainpost.domain_listings (domain, is_listed, expires_on, payer, first_seen_at, last_seen_at)
       SELECT *, statement_timestamp(), statement_timestamp() FROM jsonb_to_recordset($1) AS given (domain text, "isListed" boolean, "expiresOn" date, payer text)
       RETURNING domain)
     SELECT count(*) FROM added WHERE NOT EXISTS (SELECT FROM domainpost.domain_states s WHERE s.domain = added.domain)`,
    [JSON.stringify(changed), sameIds],
  );
  return count;
}

/** The length of a list that was too short to believe. */
export async function selectDoubtedLength(db: Queryable): Promise<number | null> {
  return (
    (await selectValues<number | null>(db, "SELECT doubted_count FROM domainpost.registrar_feed"))[0] ?? null
  );
}

export async function saveDoubtedLength(tx: Transaction, length: number | null): Promise<void> {
  await tx.query("UPDATE domainpost.registrar_feed SET doubted_count = $1", [length]);
}
