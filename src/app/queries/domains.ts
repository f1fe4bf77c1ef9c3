import { readTypedName, toDomain } from "../../protocol/domain-name.js";
import { NotFoundError } from "../../runtime/errors.js";
import type { DomainFilter, DomainSort } from "../../state/domains/listing.js";
import type { Domain } from "../../state/domains/types.js";
import type { DomainDetails } from "../../state/timeline.js";
import type { Queryable } from "../../store/connection/postgres.js";
import {
  expiriesByMonth,
  selectCalendar,
  selectDomains,
  selectDomainsNamed,
  sortedDomains,
} from "../../store/domains/reads.js";
import { selectMatches } from "../../store/reads/search.js";
import { domainTimelineOf } from "../../store/reads/timeline.js";
import { errorText } from "../../words/refusals.js";
import type { App } from "../app.js";
import { domainQuery } from "../query.js";

/** By their names as someone typed them. Throws if one is not known. */
export async function findDomains(db: Queryable, typed: readonly string[]): Promise<Domain[]> {
  const forms = typed.map((text) => [toDomain(text), readTypedName(text)]);
  const rows = await selectDomainsNamed(db, forms.flat());
  const byName = new Map<string | null | undefined, Domain>(rows.map((row) => [row.domain, row]));
  const found = forms.map(([exact, loose], index) => {
    const row = byName.get(exact) ?? byName.get(loose);
    if (!row) throw new NotFoundError(errorText("unknownDomain", typed[index] ?? ""));
    return row;
  });
  return [...new Set(found)];
}

export const showDomains = domainQuery(findDomains);
export const listDomains = domainQuery(selectDomains);
export const listCalendar = domainQuery(selectCalendar);

/** Some rows of the table, and the chart of expiries that stands above it. */
export const domainTable = domainQuery(
  (pool, filter: DomainFilter, sort: DomainSort, offset: number, limit: number) =>
    Promise.all([sortedDomains(pool, filter, sort, offset, limit), expiriesByMonth(pool)]),
);

export const allDomains = domainQuery(
  async (pool, filter: DomainFilter, sort: DomainSort = "urgency") =>
    (await sortedDomains(pool, filter, sort, 0, 2 ** 31)).rows,
);

export async function showDomain(app: App, typed: string): Promise<DomainDetails> {
  const [row] = (await showDomains(app, [typed])) as [Domain];
  const matches = await selectMatches(app.pool, row.domain);
  return { ...row, ...matches, timeline: await domainTimelineOf(app.pool, row.domain, matches) };
}
