import { NotFoundError, UsageError } from "../../runtime/errors.js";
import type { Customer } from "../../state/domains/listing.js";
import type { ChargeFilter } from "../../state/money/charges.js";
import { forecastOf } from "../../state/money/forecast.js";
import type { Queryable } from "../../store/connection/postgres.js";
import {
  selectCharges,
  selectChargeTotals,
  selectCustomers,
  selectCustomersLike,
  selectDomainsOfCustomer,
  selectMonthlyCharges,
  selectPayableBillsOf,
  selectPricedDomains,
} from "../../store/domains/customers.js";
import { errorText } from "../../words/refusals.js";
import type { App } from "../app.js";
import { updateStaleDomains } from "../changes/stale-domains.js";
import { domainQuery } from "../query.js";

/** Customers, and what was bought for them. */

export const listCustomers = domainQuery(selectCustomers);

/** The name as it is stored, and all domains that are or were the customer's. Throws if there are none. */
export async function findCustomer(
  db: Queryable,
  typed: string,
): Promise<{ name: string; domains: string[] }> {
  const rows = await selectDomainsOfCustomer(db, typed);
  if (!rows[0]) throw new NotFoundError(errorText("unknownCustomer", typed));
  return { name: rows[0].customer, domains: [...new Set(rows.map(({ domain }) => domain))] };
}

export const isCustomerKnown = async (pool: Queryable, typed: string): Promise<boolean> =>
  (await selectDomainsOfCustomer(pool, typed)).length > 0;

export async function showCustomer(app: App, typed: string): Promise<Customer> {
  const { pool, settings } = app;
  await updateStaleDomains(app);
  const [{ name }, domains, bills, charges] = await Promise.all([
    findCustomer(pool, typed),
    selectPricedDomains(pool, typed),
    selectPayableBillsOf(pool, typed),
    selectMonthlyCharges(pool, { customer: typed }),
  ]);
  return { name, ...forecastOf(domains, bills, settings.currency), charges };
}

/** A mistyped customer or period is refused, since an empty list would say that there is nothing to bill. */
export const listCharges = domainQuery(
  async (pool, filter: ChargeFilter & { limit?: number | undefined }) => {
    const { customer, from, to } = filter;
    if (from && to && from > to) throw new UsageError(errorText("periodReversed", from, to));
    if (customer) await findCustomer(pool, customer);
    const [items, totals] = await Promise.all([
      selectCharges(pool, filter),
      selectChargeTotals(pool, filter),
    ]);
    return { items, totals };
  },
);

const MOST_NAMES = 5000;

export const listCustomerNames = ({ pool }: App): Promise<string[]> =>
  selectCustomersLike(pool, "", MOST_NAMES);

/** The customer of that very name, or else all whose name holds the text, with or without accents. */
export async function customersMeantBy({ pool }: App, typed: string): Promise<string[]> {
  const alike = await selectCustomersLike(pool, typed, MOST_NAMES);
  return alike.length === 0 || alike.some((name) => name.toLowerCase() === typed.toLowerCase())
    ? [typed]
    : alike;
}
