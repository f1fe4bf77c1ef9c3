/** Whose the domains are, and what they will probably cost. */

import type { Customer, CustomerSummary, Renewal } from "../../state/domains/listing.js";
import type { PaymentRequest } from "../../state/rows.js";
import { PAYMENT_COLUMNS, VALID_BILLS } from "../columns.js";
import { type Queryable, select, selectOne, selectValues } from "../connection/postgres.js";
import { urgencyOf } from "./reads.js";

export function selectCustomers(db: Queryable): Promise<CustomerSummary[]> {
  return select(
    db,
    `SELECT min(customer) AS name, count(*) FILTER (WHERE standing = 'active') AS domains, count(risk) AS "atRisk"
     FROM domainpost.domain_states WHERE customer IS NOT NULL GROUP BY domainpost.folded(customer) ORDER BY domainpost.czech_order(min(customer))`,
  );
}

const OWN = "domainpost.domain_states d WHERE domainpost.folded(customer) = domainpost.folded($1)";

/** With what its renewal bills in the currency asked, oldest first. */
type Priced = Omit<Renewal, "cost"> & { readonly amounts: readonly string[] };

export async function selectCustomer(
  db: Queryable,
  typed: string,
  currency: string,
): Promise<Pick<Customer, "bills"> & { name: string | null; renewals: Priced[] }> {
  const [{ name }, renewals, bills] = await Promise.all([
    selectOne<{ name: string | null }>(db, `SELECT min(customer) AS name FROM ${OWN}`, [typed]),
    select<Priced>(
      db,
      `SELECT domain, expires_on AS "expiresOn", coalesce(expires_on < domainpost.today() + interval '1 year', true) AS "isDue", note,
         coalesce(expiry_source = 'estimate', true) AS "isEstimate",
         ARRAY(SELECT amount::text FROM domainpost.payment_states WHERE topic = d.domain AND kind = 'DOMAINREN' AND currency = $2
            AND status <> 'cancelled' AND not_payable IS DISTINCT FROM 'amount_changed' ORDER BY requested_at) AS amounts
       FROM ${OWN} AND standing = 'active' AND NOT risks && '{gone,moved}' AND urgency <> ${urgencyOf("past_saving")} ORDER BY expires_on, domain`,
      [typed, currency],
    ),
    select<PaymentRequest>(
      db,
      `SELECT ${PAYMENT_COLUMNS} FROM ${VALID_BILLS} AND not_payable IS NULL AND topic IN (SELECT domain FROM ${OWN}) ORDER BY pay_by, id`,
      [typed],
    ),
  ]);
  return { name, renewals, bills };
}

/** Those whose name holds the text, whatever its accents and letter case. */
export function selectCustomersLike(db: Queryable, typed: string): Promise<string[]> {
  return selectValues(
    db,
    `SELECT min(customer) FROM (SELECT DISTINCT customer FROM domainpost.domain_states WHERE customer IS NOT NULL) names
     WHERE $1 <> '' AND strpos(lower(domainpost.unaccented(customer)), lower(domainpost.unaccented($1))) > 0
     GROUP BY domainpost.folded(customer) ORDER BY domainpost.czech_order(min(customer)) LIMIT 20`,
    [typed],
  );
}
