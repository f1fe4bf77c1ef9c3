import { refreshInSlices } from "../../app/derive/changes.js";
import { TOPICS_AT_ONCE } from "../../app/derive/topics.js";
import type { ListedDomain } from "../../state/domains/types.js";
import { type Pool, type Queryable, select, transaction } from "../connection/postgres.js";
import { lockState } from "../outbox/notifications.js";
import { refuseTypo } from "./notes.js";

export interface ImportOutcome {
  readonly domains: number;
  /** How many were not known before. */
  readonly added: number;
  readonly withExpiry: number;
  /** How many stay let go. In a dry run, how many are so now. */
  readonly letGo: number;
}

async function countKnown(
  db: Queryable,
  list: readonly ListedDomain[],
): Promise<{ known: number; letGo: number }> {
  const [counts] = await select<{ known: number; letGo: number }>(
    db,
    `SELECT count(*) AS known, count(*) FILTER (WHERE standing = 'let_go') AS "letGo" FROM domainpost.domain_states WHERE domain = ANY ($1)`,
    [list.map(({ domain }) => domain)],
  );
  return counts ?? { known: 0, letGo: 0 };
}

/** A row that an earlier list had is not noted again, so an old list cannot undo a renewal. */
const NOTE_WHAT_IS_NEW = `
  WITH given AS (
    SELECT g.*, s.customer AS known_customer, s.note AS known_note
    FROM jsonb_to_recordset($1) AS g (domain text, "expiresOn" date, customer text, note text) LEFT JOIN domainpost.domain_states s USING (domain)),
  news AS (
    SELECT domain, 'import' AS action, "expiresOn", NULL AS text FROM given WHERE NOT EXISTS (
      SELECT FROM domainpost.domain_notes n
      WHERE n.domain = given.domain AND action = 'import' AND n.expires_on IS NOT DISTINCT FROM "expiresOn"
        AND NOT EXISTS (SELECT FROM domainpost.domain_notes r WHERE r.domain = n.domain AND r.action = 'remove' AND r.id > n.id))
    UNION ALL SELECT domain, 'set_customer', NULL, customer FROM given WHERE customer <> coalesce(known_customer, '')
    UNION ALL SELECT domain, 'set_note', NULL, note FROM given WHERE note <> coalesce(known_note, ''))
  INSERT INTO domainpost.domain_notes (domain, action, expires_on, text, recorded_by, recorded_at)
  SELECT *, $2, clock_timestamp() FROM news RETURNING domain`;

/** Each name must be in the list once. Without `by` it is a dry run, which changes nothing. */
export async function importDomains(
  pool: Pool,
  list: readonly ListedDomain[],
  by: string | null,
): Promise<ImportOutcome> {
  for (const { expiresOn } of list) refuseTypo(expiresOn);
  const before = await countKnown(pool, list);
  for (let start = 0; by !== null && start < list.length; start += TOPICS_AT_ONCE) {
    await transaction(pool, async (tx) => {
      await lockState(tx);
      const noted = await select<{ domain: string }>(tx, NOTE_WHAT_IS_NEW, [
        JSON.stringify(list.slice(start, start + TOPICS_AT_ONCE)),
        by,
      ]);
      await refreshInSlices(tx, [...new Set(noted.map(({ domain }) => domain))], "user");
    });
  }
  const { letGo } = by !== null && before.letGo > 0 ? await countKnown(pool, list) : before;
  return {
    domains: list.length,
    added: list.length - before.known,
    withExpiry: list.filter(({ expiresOn }) => expiresOn).length,
    letGo,
  };
}
