/** Whose the domains are, and what they will probably cost. */

import type { Customer, CustomerSummary, Renewal } from "../../state/domains/listing.js";
import type { PaymentRequest } from "../../state/rows.js";
import { PAYMENT_COLUMNS, VALID_BILLS } from "../columns.js";
import { type Queryable, select, selectOne } from "../connection/postgres.js";

export function selectCustomers(db: Queryable): Promise<CustomerSummary[]> {
  return select(
    db,
    `SELECT min(customer) AS name, count(*) FILTER (WHERE standing = 'active') AS domains, count(risk) AS "atRisk"
     FROM domainpost.domain_states WHERE customer IS NOT NULL GROUP BY lower(customer) ORDER BY lower(customer)`,
  );
}

const OWN = "domainpost.domain_states d WHERE lower(customer) = lower($1)";

/** Each `cost` is that of the domain's own last renewal in `currency`. */
export async function selectCustomer(
  db: Queryable,
  typed: string,
  currency: string,
): Promise<Pick<Customer, "renewals" | "bills"> & { name: string | null }> {
  const [{ name }, renewals, bills] = await Promise.all([
    selectOne<{ name: string | null }>(db, `SELECT min(customer) AS name FROM ${OWN}`, [typed]),
    select<Renewal>(
      db,
      `SELECT domain, expires_on AS "expiresOn", coalesce(expires_on < domainpost.today() + interval '1 year', true) AS "isDue", note,
         (SELECT amount FROM domainpost.payment_states WHERE topic = d.domain AND kind = 'DOMAINREN' AND currency = $2
            AND status <> 'cancelled' AND not_payable IS DISTINCT FROM 'amount_changed' ORDER BY requested_at DESC LIMIT 1) AS cost
       FROM ${OWN} AND standing = 'active' AND NOT risks && '{gone,moved}' ORDER BY expires_on, domain`,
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
