import { sumOf } from "../../protocol/amounts.js";
import { readTypedName, toDomain } from "../../protocol/domain-name.js";
import { NotFoundError } from "../../runtime/errors.js";
import type { Customer, DomainFilter, DomainSort } from "../../state/domains/listing.js";
import type { Domain } from "../../state/domains/types.js";
import { nextYearPrice, priceKeyOf } from "../../state/money/prices.js";
import { dueOf } from "../../state/rows.js";
import type { DomainStory } from "../../state/timeline.js";
import type { Queryable } from "../../store/connection/postgres.js";
import { selectCustomer, selectCustomers } from "../../store/domains/customers.js";
import {
  expiriesByMonth,
  selectCalendar,
  selectDomains,
  selectDomainsNamed,
  sortedDomains,
} from "../../store/domains/reads.js";
import { selectInstallation } from "../../store/installation.js";
import { selectMatches } from "../../store/reads/search.js";
import { domainTimelineOf } from "../../store/reads/timeline.js";
import { refusal } from "../../words/refusals.js";
import type { App } from "../app.js";
import { reviewDomains } from "../changes/review.js";
import { domainQuery } from "../query.js";

/** By their names as someone typed them. Throws if one is not known. */
export async function findDomains(db: Queryable, typed: readonly string[]): Promise<Domain[]> {
  const forms = typed.map((text) => [toDomain(text), readTypedName(text)]);
  const rows = await selectDomainsNamed(db, forms.flat());
  const byName = new Map<string | null | undefined, Domain>(rows.map((row) => [row.domain, row]));
  const found = forms.map(([exact, loose], index) => {
    const row = byName.get(exact) ?? byName.get(loose);
    if (!row) throw new NotFoundError(refusal("unknownDomain", typed[index] ?? ""));
    return row;
  });
  return [...new Set(found)];
}

export const showDomains = domainQuery(findDomains);
export const listDomains = domainQuery(selectDomains);
export const listCalendar = domainQuery(selectCalendar);
export const listCustomers = domainQuery(selectCustomers);

/** Some rows of the table, and the chart of expiries that stands above it. */
export const domainTable = domainQuery(
  (pool, filter: DomainFilter, sort: DomainSort, offset: number, limit: number) =>
    Promise.all([sortedDomains(pool, filter, sort, offset, limit), expiriesByMonth(pool)]),
);

export const allDomains = domainQuery(
  async (pool, filter: DomainFilter, sort: DomainSort = "urgency") =>
    (await sortedDomains(pool, filter, sort, 0, 2 ** 31)).rows,
);

export async function showDomain(app: App, typed: string): Promise<DomainStory> {
  const [row] = (await showDomains(app, [typed])) as [Domain];
  const matches = await selectMatches(app.pool, row.domain);
  return { ...row, ...matches, timeline: await domainTimelineOf(app.pool, row.domain, matches) };
}

/** Only amounts in CURRENCY are added up. */
export async function showCustomer(app: App, typed: string): Promise<Customer> {
  await reviewDomains(app);
  const { currency } = app.settings;
  const [{ name, bills, ...own }, { prices }] = await Promise.all([
    selectCustomer(app.pool, typed, currency),
    selectInstallation(app.pool),
  ]);
  if (!name) throw new NotFoundError(refusal("unknownCustomer", typed));
  const renewals = own.renewals.map(({ amounts, ...renewal }) => {
    const cost = amounts.reduce<string | undefined>(
      nextYearPrice,
      prices[priceKeyOf(renewal.domain, currency)]?.toFixed(2),
    );
    return { ...renewal, cost: (renewal.isDue && cost) || null };
  });
  return {
    name,
    currency,
    renewals,
    bills,
    due: sumOf(bills.flatMap((bill) => (bill.currency === currency ? dueOf(bill) : []))),
    forecast: sumOf(renewals.map(({ cost }) => cost)),
    unpriced: renewals.filter(({ isDue, cost }) => isDue && cost === null).length,
  };
}
