/** Whose the domains are, and what they will probably cost. */
import { sumOf } from "../../protocol/amounts.js";
import { NotFoundError } from "../../runtime/errors.js";
import type { PaymentRequest } from "../../state/rows.js";
import { refusal } from "../../words/refusals.js";
import { PAYMENT_COLUMNS } from "../columns.js";
import { type Queryable, select } from "../connection/postgres.js";
import { VALID_BILLS } from "../today/sources.js";

export interface CustomerSummary {
  readonly name: string;
  /** The active ones. */
  readonly domains: number;
  readonly atRisk: number;
}

export function listCustomers(db: Queryable): Promise<CustomerSummary[]> {
  return select(
    db,
    `SELECT min(customer) AS name, count(*) FILTER (WHERE standing = 'active') AS domains, count(risk) AS "atRisk"
     FROM domainpost.domain_states WHERE customer IS NOT NULL GROUP BY lower(customer) ORDER BY lower(customer)`,
  );
}

export interface Renewal {
  readonly domain: string;
  readonly expiresOn: string | null;
  /** Of one renewal, by its own last bill or else by its TLD's usual price. Null if it needs none within a year, or no price is known. */
  readonly cost: string | null;
  readonly isDue: boolean;
  readonly note: string | null;
}

export interface Customer {
  readonly name: string;
  readonly currency: string;
  /** Each active domain, the soonest to expire first. */
  readonly renewals: readonly Renewal[];
  /** What is payable now. */
  readonly bills: readonly PaymentRequest[];
  readonly due: string;
  /** For the next twelve months, and how many renewals in them have no known price. */
  readonly forecast: string;
  readonly unpriced: number;
}

/** Only amounts in `currency` are added up. */
export async function findCustomer(db: Queryable, typed: string, currency: string): Promise<Customer> {
  const OWN = "domainpost.domain_states d WHERE lower(customer) = lower($1)";
  const [[known], renewals, bills] = await Promise.all([
    select<{ name: string | null }>(db, `SELECT min(customer) AS name FROM ${OWN}`, [typed]),
    select<Renewal>(
      db,
      `SELECT domain, "expiresOn", "isDue", note, CASE WHEN "isDue" THEN coalesce(
           (SELECT amount FROM domainpost.payment_states WHERE topic = own.domain AND kind = 'DOMAINREN' AND currency = $2
              AND status <> 'cancelled' AND not_payable IS DISTINCT FROM 'amount_changed' ORDER BY requested_at DESC LIMIT 1),
           ((SELECT prices FROM domainpost.installation) ->> (split_part(domain, '.', -1) || ' ' || $2))::numeric(14, 2)) END AS cost
       FROM (SELECT domain, expires_on AS "expiresOn", note, coalesce(expires_on < domainpost.today() + interval '1 year', true) AS "isDue"
             FROM ${OWN} AND standing = 'active' AND NOT risks && '{gone,moved}') own
       ORDER BY "expiresOn", domain`,
      [typed, currency],
    ),
    select<PaymentRequest>(
      db,
      `SELECT ${PAYMENT_COLUMNS} FROM ${VALID_BILLS} AND not_payable IS NULL AND topic IN (SELECT domain FROM ${OWN}) ORDER BY pay_by, id`,
      [typed],
    ),
  ]);
  if (!known?.name) throw new NotFoundError(refusal((say) => say.unknownCustomer(typed)));
  return {
    name: known.name,
    currency,
    renewals,
    bills,
    due: sumOf(bills.flatMap((bill) => (bill.currency === currency ? bill.amount : []))),
    forecast: sumOf(renewals.map(({ cost }) => cost)),
    unpriced: renewals.filter(({ isDue, cost }) => isDue && cost === null).length,
  };
}
