import { domainToUnicode } from "node:url";
import { lastDayOfMonth } from "../../protocol/calendar.js";
import { toAce } from "../../protocol/domain-name.js";
import { UsageError } from "../../runtime/errors.js";
import type {
  CalendarEntry,
  DomainFilter,
  DomainSort,
  DomainTable,
  MonthOfExpiries,
} from "../../state/domains/listing.js";
import { SEVERITIES, type Severity } from "../../state/domains/severity.js";
import { type Domain, RISKS, type Risk, STANDINGS, type Standing } from "../../state/domains/types.js";
import type { PageRequest, RowPage } from "../../state/rows.js";
import { DOMAIN_COLUMNS } from "../columns.js";
import { type Queryable, select, selectOne, selectValues } from "../connection/postgres.js";

/** Takes the `valuesFor` a filter, as $1 to $6. */
const MATCHING = `($1::boolean IS NULL OR (urgency < ${SEVERITIES.length}) = $1) AND ($2::text[] IS NULL OR risks && $2)
  AND ($3::text[] IS NULL OR standing = ANY ($3)) AND ($4::date[] IS NULL OR expires_on BETWEEN $4[1] AND $4[2])
  AND ($5::text[] IS NULL OR strpos(domain, $5[1]) > 0 OR domain = ANY ($5)) AND ($6::text[] IS NULL OR domainpost.folded(customer) IN (SELECT domainpost.folded(unnest($6))))`;

/** A part of a name in another script is not a part of its ACE form, so those names are looked through here. */
async function namesLike(db: Queryable, typed: string): Promise<string[]> {
  const [part, ace] = [typed.toLowerCase().normalize(), toAce(typed) ?? typed.toLowerCase()];
  if (/^[ -~]*$/.test(part)) return [ace];
  const names = await selectValues<string>(
    db,
    "SELECT domain FROM domainpost.domain_states WHERE domain LIKE '%xn--%'",
  );
  return [ace, ...names.filter((name) => domainToUnicode(name).includes(part))];
}

async function valuesFor(db: Queryable, filter: DomainFilter): Promise<unknown[]> {
  const { atRisk, risk, standing, month, name, customer, from, to } = filter;
  const names = name ? await namesLike(db, name) : null;
  const firsts = [from, month && `${month}-01`].filter(Boolean).sort();
  const lasts = [to, month && lastDayOfMonth(month)].filter(Boolean).sort();
  const days =
    firsts.length + lasts.length > 0 ? [firsts.at(-1) ?? "-infinity", lasts[0] ?? "infinity"] : null;
  return [atRisk, risk, standing, days, names, customer ? [customer].flat() : null];
}

const PLACES = [...SEVERITIES, ...STANDINGS];

/** A domain's place in lists: by what can still be saved if it is at risk, and behind all those by its standing. */
export const urgencyOf = (place: Severity | Standing): number => PLACES.indexOf(place);

export const BY_URGENCY = "urgency, coalesce(act_by, expires_on, '9999-12-31'), domain";
export const AT_RISK = `urgency < ${SEVERITIES.length}`;

function readPosition(after: string | undefined): string[] {
  if (after === undefined) return ["-1", "0001-01-01", ""];
  const [, ...position] =
    /^(\d\d?) (\d{4}-\d\d-\d\d) ([\w.-]+)$/.exec(Buffer.from(after, "base64url").toString()) ?? [];
  if (!new Date(position[1] ?? "").toJSON()?.startsWith(`${position[1]}`))
    throw new UsageError("`after` must be the `next` of an earlier page.");
  return position;
}

/** The most urgent first: by what can still be saved, and then by the day to act by or the expiry. */
export async function selectDomains(
  db: Queryable,
  filter: DomainFilter & PageRequest,
): Promise<RowPage<Domain>> {
  const { limit, after } = filter;
  const rows = await select<Domain & { position: string }>(
    db,
    `SELECT ${DOMAIN_COLUMNS}, concat_ws(' ', ${BY_URGENCY}) AS position FROM domainpost.domain_states
     WHERE ${MATCHING} AND (${BY_URGENCY}) > ($7, $8, $9) ORDER BY ${BY_URGENCY} LIMIT $10`,
    [...(await valuesFor(db, filter)), ...readPosition(after), limit + 1],
  );
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map(({ position: _, ...domain }) => domain),
    next: last ? Buffer.from(last.position).toString("base64url") : null,
  };
}

const SORTS: Record<DomainSort, string> = {
  urgency: BY_URGENCY,
  name: "domain",
  "-name": "domain DESC",
  expiry: "expires_on, domain",
  "-expiry": "expires_on DESC, domain",
  customer: "domainpost.czech_order(customer), domain",
  "-customer": "domainpost.czech_order(customer) DESC NULLS LAST, domain",
};

export async function sortedDomains(
  db: Queryable,
  filter: DomainFilter,
  sort: DomainSort,
  offset: number,
  limit: number,
): Promise<DomainTable> {
  const values = await valuesFor(db, filter);
  const [rows, { count }] = await Promise.all([
    select<Domain>(
      db,
      `SELECT ${DOMAIN_COLUMNS} FROM domainpost.domain_states WHERE domain = ANY (ARRAY(
         SELECT domain FROM domainpost.domain_states WHERE ${MATCHING} ORDER BY ${SORTS[sort]} OFFSET $7 LIMIT $8)) ORDER BY ${SORTS[sort]}`,
      [...values, offset, limit],
    ),
    selectOne<{ count: number }>(
      db,
      `SELECT count(*) FROM domainpost.domain_states WHERE ${MATCHING}`,
      values,
    ),
  ]);
  return { rows, count };
}

/** Active domains, for this month and the next twelve. */
export function expiriesByMonth(db: Queryable): Promise<MonthOfExpiries[]> {
  return select(
    db,
    `WITH days AS (
       SELECT expires_on, count(*) AS count, count(risk) AS at_risk FROM domainpost.domain_states WHERE standing = 'active' GROUP BY expires_on)
     SELECT to_char(first, 'YYYY-MM') AS month, coalesce(sum(count), 0)::bigint AS count, coalesce(sum(at_risk), 0)::bigint AS "atRisk"
     FROM generate_series(0, 12) AS ahead, LATERAL (SELECT date_trunc('month', domainpost.today()::timestamp) + ahead * interval '1 month') AS months (first)
     LEFT JOIN days ON date_trunc('month', expires_on::timestamp) = first GROUP BY first ORDER BY first`,
  );
}

export async function countByRisk(db: Queryable): Promise<Map<Risk, number>> {
  const rows = await select<{ risk: Risk; count: number }>(
    db,
    `SELECT risk, count(*) FROM domainpost.domain_states WHERE ${AT_RISK} GROUP BY risk`,
  );
  return new Map(RISKS.map((risk) => [risk, rows.find((row) => row.risk === risk)?.count ?? 0]));
}

export function selectDomainsNamed(db: Queryable, names: readonly (string | null)[]): Promise<Domain[]> {
  return select(db, `SELECT ${DOMAIN_COLUMNS} FROM domainpost.domain_states WHERE domain = ANY ($1)`, [
    names,
  ]);
}

/** Of the active domains, unless the filter names a standing. */
export async function selectCalendar(db: Queryable, filter: DomainFilter): Promise<CalendarEntry[]> {
  return select(
    db,
    `SELECT domain, expires_on AS "expiresOn", expiry_source = 'estimate' AS "isEstimate", expiry_moves AS moves
     FROM domainpost.domain_states WHERE expires_on IS NOT NULL AND ${MATCHING} ORDER BY expires_on, domain`,
    await valuesFor(db, { ...filter, standing: filter.standing ?? ["active"] }),
  );
}
