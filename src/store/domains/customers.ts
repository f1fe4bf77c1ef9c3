/** Whose the domains are, and what they will probably cost. */

import type { Customer, CustomerSummary } from "../../state/domains/listing.js";
import type { Charge, ChargeFilter, ChargeTotal } from "../../state/money/charges.js";
import type { PricedDomain } from "../../state/money/forecast.js";
import type { PaymentRequest } from "../../state/rows.js";
import { PAYMENT_COLUMNS, VALID_BILLS, WITH_PRICES, YEAR_PRICE } from "../columns.js";
import { type Queryable, select, selectValues } from "../connection/postgres.js";
import { urgencyOf } from "./reads.js";

const IS_RENEWABLE = `standing = 'active' AND NOT risks && '{gone,moved}' AND urgency <> ${urgencyOf("past_saving")}`;

const isCustomer = (value: string): string => `domainpost.folded(customer) = domainpost.folded(${value})`;

/** With those who have no domain left, but have been charged. */
export function selectCustomers(db: Queryable): Promise<CustomerSummary[]> {
  return select(
    db,
    `SELECT coalesce(min(customer) FILTER (WHERE is_present), min(customer)) AS name, count(*) FILTER (WHERE is_renewable) AS domains, count(risk) AS "atRisk"
     FROM (SELECT customer, true AS is_present, ${IS_RENEWABLE} AS is_renewable, risk FROM domainpost.domain_states
       UNION ALL SELECT DISTINCT customer, false, false, NULL FROM domainpost.charges) known
     WHERE customer IS NOT NULL GROUP BY domainpost.folded(customer) ORDER BY domainpost.czech_order(min(customer))`,
  );
}

/** Each domain that is the customer's, or has a charge or a bill of theirs, with the spelling that it has there. The present ones come first. */
export function selectDomainsOfCustomer(
  db: Queryable,
  typed: string,
): Promise<{ domain: string; customer: string }[]> {
  return select(
    db,
    `SELECT domain, customer FROM (
       SELECT domain, customer, 0 AS place FROM domainpost.domain_states
       UNION SELECT domain, customer, 1 FROM domainpost.charges UNION SELECT domain, customer, 1 FROM domainpost.payment_states) known
     WHERE ${isCustomer("$1")} ORDER BY place, customer`,
    [typed],
  );
}

export function selectPricedDomains(db: Queryable, customer: string): Promise<PricedDomain[]> {
  return select(
    db,
    `${WITH_PRICES} SELECT domain, expires_on AS "expiresOn", coalesce(expires_on < domainpost.today() + interval '1 year', true) AS "isDue", note,
       coalesce(expiry_source = 'estimate', true) AS "isEstimate", ${YEAR_PRICE} AS price, year_price IS NOT NULL AS "isOwnPrice"
     FROM domainpost.domain_states WHERE ${isCustomer("$1")} AND ${IS_RENEWABLE} ORDER BY expires_on, domain`,
    [customer],
  );
}

export function selectPayableBillsOf(db: Queryable, customer: string): Promise<PaymentRequest[]> {
  return select(
    db,
    `SELECT ${PAYMENT_COLUMNS} FROM ${VALID_BILLS} AND not_payable IS NULL AND ${isCustomer("$1")} ORDER BY pay_by, id`,
    [customer],
  );
}

const CHARGES = `domainpost.charge_states WHERE ($1::text IS NULL OR ${isCustomer("$1")})
  AND ($2::date IS NULL OR charged_on >= $2 AND last_charged_at >= $2::date - 1) AND ($3::date IS NULL OR charged_on <= $3)`;

const TOTAL = `currency, coalesce(sum(amount), 0)::numeric(16, 2) AS amount, count(*), count(*) FILTER (WHERE estimated) AS estimated,
  count(*) FILTER (WHERE amount IS NULL) AS unpriced`;

const valuesOf = ({ customer, from, to }: ChargeFilter): unknown[] => [
  customer || null,
  from || null,
  to || null,
];

/** Oldest first. */
export function selectCharges(
  db: Queryable,
  filter: ChargeFilter & { limit?: number | undefined },
): Promise<Charge[]> {
  return select(
    db,
    `SELECT charged_on AS "chargedOn", customer, domain, kind, years, amount, currency, paid_via AS "paidVia", estimated, reference, payment_id AS "paymentId"
     FROM ${CHARGES} ORDER BY charged_on, domain, charged_at LIMIT $4`,
    [...valuesOf(filter), filter.limit],
  );
}

export function selectChargeTotals(db: Queryable, filter: ChargeFilter): Promise<ChargeTotal[]> {
  return select(db, `SELECT ${TOTAL} FROM ${CHARGES} GROUP BY currency ORDER BY currency`, valuesOf(filter));
}

export function selectMonthlyCharges(
  db: Queryable,
  filter: ChargeFilter,
): Promise<Customer["charges"][number][]> {
  return select(
    db,
    `SELECT to_char(charged_on, 'YYYY-MM') AS month, ${TOTAL} FROM ${CHARGES} GROUP BY 1, currency ORDER BY 1 DESC, currency`,
    valuesOf(filter),
  );
}

/** Those whose name holds the text, whatever its accents and letter case. */
export function selectCustomersLike(db: Queryable, typed: string, limit = 20): Promise<string[]> {
  return selectValues(
    db,
    `SELECT min(customer) FROM (SELECT DISTINCT customer FROM domainpost.domain_states WHERE customer IS NOT NULL) names
     WHERE strpos(lower(domainpost.unaccented(customer)), lower(domainpost.unaccented($1))) > 0
     GROUP BY domainpost.folded(customer) ORDER BY domainpost.czech_order(min(customer)) LIMIT $2`,
    [typed, limit],
  );
}
