import type { Domain, Note } from "../../state/domains/types.js";
import { type Pool, select, transaction } from "../connection/postgres.js";
import { refreshState } from "../derived/refresh-state.js";
import { TOPICS_AT_ONCE } from "../derived/stale-topics.js";
import { lockState } from "../outbox/notifications.js";
import { findDomains } from "./reads.js";

export interface ListedDomain {
  readonly domain: string;
  readonly expiresOn: string | null;
}

/** Returns the domains as they stand afterwards. If one of them is not known, nothing is changed. */
export function noteDomains(
  pool: Pool,
  typed: readonly string[],
  { action, expiresOn }: Omit<Note, "at">,
  by: string,
): Promise<Domain[]> {
  return transaction(pool, async (tx) => {
    await lockState(tx);
    const names = (await findDomains(tx, typed)).map(({ domain }) => domain);
    await tx.query(
      `INSERT INTO domainpost.domain_notes (domain, action, expires_on, recorded_by, recorded_at)
       SELECT unnest($1::text[]), $2, $3, $4, clock_timestamp()`,
      [names, action, expiresOn, by],
    );
    await refreshState(tx, { topics: names }, "user");
    return findDomains(tx, names);
  });
}

/** A row that an earlier list had is not noted again, so an old list cannot undo a renewal. Returns how many names are new. */
export async function importDomains(pool: Pool, list: readonly ListedDomain[], by: string): Promise<number> {
  let added = 0;
  for (let start = 0; start < list.length; start += TOPICS_AT_ONCE) {
    added += await transaction(pool, async (tx) => {
      await lockState(tx);
      const noted = await select<{ domain: string; isNew: boolean }>(
        tx,
        `INSERT INTO domainpost.domain_notes AS added (domain, action, expires_on, recorded_by, recorded_at)
         SELECT domain, 'import', "expiresOn", $2, clock_timestamp() FROM jsonb_to_recordset($1) AS given (domain text, "expiresOn" date)
         WHERE NOT EXISTS (
           SELECT FROM domainpost.domain_notes n
           WHERE n.domain = given.domain AND action = 'import' AND n.expires_on IS NOT DISTINCT FROM "expiresOn")
         RETURNING domain, NOT EXISTS (SELECT FROM domainpost.domain_states s WHERE s.domain = added.domain) AS "isNew"`,
        [JSON.stringify(list.slice(start, start + TOPICS_AT_ONCE)), by],
      );
      await refreshState(tx, { topics: noted.map(({ domain }) => domain) }, "user");
      return noted.filter(({ isNew }) => isNew).length;
    });
  }
  return added;
}
