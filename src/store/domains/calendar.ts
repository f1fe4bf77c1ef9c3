/** The calendar of expiries, and the key with which a calendar program fetches it. */

import type { CalendarEntry } from "../../state/domains/types.js";
import { type Pool, type Queryable, select, transaction } from "../connection/postgres.js";
import { recordAction } from "../people/actions.js";
import { newSecret } from "../people/users.js";
import { type DomainFilter, MATCHING, valuesOf } from "./reads.js";

/** Of the active domains, unless the filter names a standing. */
export function calendarEntries(db: Queryable, filter: DomainFilter): Promise<CalendarEntry[]> {
  return select(
    db,
    `SELECT domain, expires_on AS "expiresOn", expiry_source = 'estimate' AS "isEstimate", expiry_moves AS moves
     FROM domainpost.domain_states WHERE expires_on IS NOT NULL AND ${MATCHING} ORDER BY expires_on, domain`,
    valuesOf({ ...filter, standing: filter.standing ?? ["active"] }),
  );
}

export async function calendarKey(db: Queryable): Promise<string> {
  const [row] = await select<{ key: string }>(db, "SELECT calendar_key AS key FROM domainpost.installation");
  return row?.key ?? newSecret();
}

export function replaceCalendarKey(pool: Pool, by: string): Promise<string> {
  return transaction(pool, async (tx) => {
    const key = newSecret();
    await tx.query("UPDATE domainpost.installation SET calendar_key = $1", [key]);
    await recordAction(tx, "replace_calendar_key", "", by);
    return key;
  });
}
