/** What users say about domains. */
import type { ListedDomain, Note } from "../../state/domains/types.js";
import { type Queryable, selectValues, type Transaction } from "../connection/postgres.js";

export type NewNote = Pick<Note, "action"> & Partial<Pick<Note, "expiresOn" | "text" | "at">>;

export async function insertNote(
  tx: Transaction,
  names: readonly string[],
  { action, expiresOn, text, at }: NewNote,
  by: string,
): Promise<void> {
  await tx.query(
    `INSERT INTO domainpost.domain_notes (domain, action, expires_on, text, recorded_by, recorded_at)
     SELECT unnest($1::text[]), $2, $3, $4, $5, coalesce(to_timestamp($6::float8 / 1000), clock_timestamp())`,
    [names, action, expiresOn, text, by, at],
  );
}

/**
 * A date that the last list had is not noted again, so repeating an import cannot undo what was said since. Nor is a row of our own
 * export that says what is known, and its estimate is never taken for a date that someone entered.
 */
const NOTE_WHAT_IS_NEW = `
  WITH given AS (
    SELECT domain, g.customer, g.note, CASE WHEN s.domain IS NOT NULL OR "exportedAs" IS DISTINCT FROM 'estimate' THEN "expiresOn" END AS "expiresOn",
      "exportedAs" IS NOT NULL AND s.domain IS NOT NULL AND s.expires_on IS NOT DISTINCT FROM "expiresOn" AS is_known,
      s.customer AS known_customer, s.note AS known_note
    FROM jsonb_to_recordset($1) AS g (domain text, "expiresOn" date, customer text, note text, "exportedAs" text) LEFT JOIN domainpost.domain_states s USING (domain)),
  news AS (
    SELECT domain, 'import' AS action, "expiresOn", NULL AS text FROM given WHERE NOT is_known AND NOT EXISTS (
      SELECT FROM domainpost.domain_notes n
      WHERE n.domain = given.domain AND action = 'import' AND n.expires_on IS NOT DISTINCT FROM "expiresOn"
        AND NOT EXISTS (SELECT FROM domainpost.domain_notes r WHERE r.domain = n.domain AND r.id > n.id
        AND (r.action = 'remove' OR r.action = 'import' AND n.expires_on <> r.expires_on)))
    UNION ALL SELECT domain, 'set_customer', NULL, customer FROM given WHERE customer <> coalesce(known_customer, '')
    UNION ALL SELECT domain, 'set_note', NULL, note FROM given WHERE note <> coalesce(known_note, ''))
  INSERT INTO domainpost.domain_notes (domain, action, expires_on, text, recorded_by, recorded_at)
  SELECT *, $2, clock_timestamp() FROM news RETURNING domain`;

/** Returns the domain of each note that it has made. */
export function insertImportNotes(
  tx: Transaction,
  list: readonly ListedDomain[],
  by: string,
): Promise<string[]> {
  return selectValues(tx, NOTE_WHAT_IS_NEW, [JSON.stringify(list), by]);
}

/** Those of the names that the registrar's mail or list has too. */
export function knownFromRegistrar(db: Queryable, names: readonly string[]): Promise<string[]> {
  return selectValues(
    db,
    `SELECT topic FROM domainpost.payment_states WHERE topic = ANY ($1) UNION ALL SELECT topic FROM domainpost.events WHERE topic = ANY ($1)
     UNION ALL SELECT domain FROM domainpost.domain_listings WHERE domain = ANY ($1)`,
    [names],
  );
}
