/** The usual price of each TLD, against which a name without bills of its own is held. */
import { isDeepStrictEqual } from "node:util";
import type { Cause } from "../../app/derive/changes.js";
import { refreshTopics } from "../../app/derive/topics.js";
import { TIMES_THE_USUAL_PRICE } from "../../state/debts.js";
import type { UsualPrices } from "../../state/domains/types.js";
import { type Pool, select } from "../connection/postgres.js";

const LEAST_BILLS = 3;
const KEY = "split_part(domain, '.', -1) || ' ' || currency";

/** The prices are kept in the database, so that all instances judge bills alike. */
export async function reviewPrices(pool: Pool, cause: Cause = "records"): Promise<void> {
  const [row] = await select<{ known: UsualPrices; prices: UsualPrices }>(
    pool,
    `SELECT (SELECT prices FROM domainpost.installation) AS known, coalesce(jsonb_object_agg(key, price), '{}') AS prices FROM (
       SELECT ${KEY} AS key, percentile_disc(0.5) WITHIN GROUP (ORDER BY amount) AS price FROM domainpost.payment_states
       WHERE domain IS NOT NULL AND amount > 0 AND requested_at > now() - interval '3 years'
       GROUP BY 1 HAVING count(*) >= ${LEAST_BILLS}) usual`,
  );
  if (!row || isDeepStrictEqual(row.known, row.prices)) return;
  // The domains are marked in the same statement, so that a crash cannot leave a bill judged by the old price.
  const dear = await select<{ domain: string }>(
    pool,
    `WITH saved AS (UPDATE domainpost.installation SET prices = $1)
     UPDATE domainpost.domain_states SET review_at = 'epoch' WHERE domain IN (
       SELECT domain FROM domainpost.payment_states
       WHERE status = 'open' AND (not_payable = 'amount_changed' OR amount > ${TIMES_THE_USUAL_PRICE} * ($1::jsonb ->> (${KEY}))::numeric))
     RETURNING domain`,
    [row.prices],
  );
  await refreshTopics(pool, dear.map(({ domain }) => domain).sort(), cause);
}
