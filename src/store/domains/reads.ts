import { domainToUnicode } from "node:url";
import { readTypedName, toAce, toDomain } from "../../protocol/domain-name.js";
import { NotFoundError, UsageError } from "../../runtime/errors.js";
import { OUTLOOKS, type Outlook } from "../../state/domains/outlook.js";
import { type Domain, RISKS, type Risk, STANDINGS, type Standing } from "../../state/domains/types.js";
import type { AsideEntry, CheckEntry, DomainEntry, ListingEntry, NoteEntry } from "../../state/timeline.js";
import { refusal } from "../../words/refusals.js";
import { DOMAIN_COLUMNS } from "../columns.js";
import { type Queryable, select } from "../connection/postgres.js";
import type { PageRequest, RowPage } from "../reads/lists.js";
import { type Matches, search } from "../reads/search.js";
import { timelineOf } from "../reads/timeline.js";

export interface DomainFilter {
  readonly atRisk?: boolean | undefined;
  readonly risk?: readonly Risk[] | undefined;
  readonly standing?: readonly Standing[] | undefined;
  /** `YYYY-MM`, of the expiry. */
  readonly month?: string | undefined;
  /** Any part of the name. */
  readonly name?: string | undefined;
  readonly customer?: string | undefined;
}

/** Takes `valuesOf` a filter, as $1 to $6. */
export const MATCHING = `($1::boolean IS NULL OR (urgency < ${OUTLOOKS.length}) = $1) AND ($2::text[] IS NULL OR risks && $2)
  AND ($3::text[] IS NULL OR standing = ANY ($3)) AND ($4::date IS NULL OR (expires_on >= $4 AND expires_on < $4 + interval '1 month'))
  AND ($5::text[] IS NULL OR strpos(domain, $5[1]) > 0 OR domain = ANY ($5)) AND ($6::text IS NULL OR lower(customer) = lower($6))`;

export function valuesOf(
  { atRisk, risk, standing, month, name, customer }: DomainFilter,
  alike: readonly string[] = [],
): unknown[] {
  return [
    atRisk,
    risk,
    standing,
    month && `${month}-01`,
    name ? [toAce(name) ?? name.toLowerCase(), ...alike] : null,
    customer || null,
  ];
}

/** A part of a name in another script is not a part of its ACE form, so those names are looked through here. */
async function valuesFor(db: Queryable, filter: DomainFilter): Promise<unknown[]> {
  const part = filter.name?.toLowerCase().normalize();
  if (!part || /^[ -~]*$/.test(part)) return valuesOf(filter);
  const rows = await select<{ domain: string }>(
    db,
    "SELECT domain FROM domainpost.domain_states WHERE domain LIKE '%xn--%'",
  );
  return valuesOf(
    filter,
    rows.flatMap(({ domain }) => (domainToUnicode(domain).includes(part) ? domain : [])),
  );
}

const PLACES = [...OUTLOOKS, ...STANDINGS];

/** A domain's place in lists: by what can still be saved if it is at risk, and behind all those by its standing. */
export const urgencyOf = (place: Outlook | Standing): number => PLACES.indexOf(place);

export const BY_URGENCY = "urgency, coalesce(act_by, expires_on, '9999-12-31'), domain";
export const AT_RISK = `urgency < ${OUTLOOKS.length}`;

function readPosition(after: string | undefined): string[] {
  if (after === undefined) return ["-1", "0001-01-01", ""];
  const [, ...position] =
    /^(\d\d?) (\d{4}-\d\d-\d\d) ([\w.-]+)$/.exec(Buffer.from(after, "base64url").toString()) ?? [];
  if (!new Date(position[1] ?? "").toJSON()?.startsWith(`${position[1]}`))
    throw new UsageError("`after` must be the `next` of an earlier page.");
  return position;
}

/** The most urgent first: by what can still be saved, and then by the day to act by or the expiry. */
export async function listDomains(
  db: Queryable,
  filter: DomainFilter & PageRequest,
): Promise<RowPage<Domain>> {
  const { limit, after } = filter;
  const rows = await select<Domain & { urgency: number }>(
    db,
    `SELECT ${DOMAIN_COLUMNS}, urgency FROM domainpost.domain_states
     WHERE ${MATCHING} AND (${BY_URGENCY}) > ($7, $8, $9) ORDER BY ${BY_URGENCY} LIMIT $10`,
    [...(await valuesFor(db, filter)), ...readPosition(after), limit + 1],
  );
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map(({ urgency: _, ...domain }) => domain),
    next: last
      ? Buffer.from(
          `${last.urgency} ${last.actBy ?? last.expiresOn ?? "9999-12-31"} ${last.domain}`,
        ).toString("base64url")
      : null,
  };
}

const SORTS = {
  urgency: BY_URGENCY,
  name: "domain",
  "-name": "domain DESC",
  expiry: "expires_on, domain",
  "-expiry": "expires_on DESC, domain",
  customer: "customer, domain",
  "-customer": "customer DESC NULLS LAST, domain",
};
export type DomainSort = keyof typeof SORTS;
export const DOMAIN_SORTS = Object.keys(SORTS) as [DomainSort, ...DomainSort[]];

export interface DomainTable {
  readonly rows: readonly Domain[];
  /** Of all that match. */
  readonly count: number;
}

export async function sortedDomains(
  db: Queryable,
  filter: DomainFilter,
  sort: DomainSort,
  offset: number,
  limit: number,
): Promise<DomainTable> {
  const values = await valuesFor(db, filter);
  const [rows, [all]] = await Promise.all([
    select<Domain>(
      db,
      `SELECT ${DOMAIN_COLUMNS} FROM domainpost.domain_states WHERE domain = ANY (ARRAY(
         SELECT domain FROM domainpost.domain_states WHERE ${MATCHING} ORDER BY ${SORTS[sort]} OFFSET $7 LIMIT $8)) ORDER BY ${SORTS[sort]}`,
      [...values, offset, limit],
    ),
    select<{ count: number }>(db, `SELECT count(*) FROM domainpost.domain_states WHERE ${MATCHING}`, values),
  ]);
  return { rows, count: all?.count ?? 0 };
}

export async function allDomains(db: Queryable, filter: DomainFilter): Promise<readonly Domain[]> {
  return (await listDomains(db, { ...filter, limit: 2 ** 31 })).items;
}

/** By their names as someone typed them. Throws if one is not known. */
export async function findDomains(db: Queryable, typed: readonly string[]): Promise<Domain[]> {
  const forms = typed.map((text) => [toDomain(text), readTypedName(text)]);
  const rows = await select<Domain>(
    db,
    `SELECT ${DOMAIN_COLUMNS} FROM domainpost.domain_states WHERE domain = ANY ($1)`,
    [forms.flat()],
  );
  const byName = new Map<string | null | undefined, Domain>(rows.map((row) => [row.domain, row]));
  const found = forms.map(([exact, loose], index) => {
    const row = byName.get(exact) ?? byName.get(loose);
    if (!row) throw new NotFoundError(refusal((say) => say.unknownDomain(typed[index] ?? "")));
    return row;
  });
  return [...new Set(found)];
}

export interface DomainStory extends Domain, Matches {
  readonly timeline: readonly DomainEntry[];
}

export async function storyOf(db: Queryable, typed: string): Promise<DomainStory> {
  const [row] = (await findDomains(db, [typed])) as [Domain];
  const matches = await search(db, row.domain);
  const [entries, notes, checks, listings, asides] = await Promise.all([
    timelineOf(db, matches),
    select<NoteEntry>(
      db,
      `SELECT 'note' AS type, recorded_at AS at, action, expires_on AS "expiresOn", text, recorded_by AS by
      FROM domainpost.domain_notes WHERE domain = $1 ORDER BY id`,
      [row.domain],
    ),
    select<{ at: string; answer: CheckEntry }>(
      db,
      "SELECT first_seen_at AS at, answer FROM domainpost.domain_looks WHERE domain = $1 ORDER BY id",
      [row.domain],
    ),
    select<ListingEntry>(
      db,
      `SELECT 'listing' AS type, first_seen_at AS at, is_listed AS "isListed", expires_on AS "expiresOn"
       FROM domainpost.domain_listings WHERE domain = $1 ORDER BY id`,
      [row.domain],
    ),
    select<AsideEntry>(
      db,
      `SELECT DISTINCT 'aside' AS type, recorded_at AS at, until, recorded_by AS by FROM domainpost.item_marks WHERE item_id = ANY ($1)`,
      [
        [
          row.domain,
          `notice:${row.domain}`,
          ...[...matches.payments, ...matches.processes].map(({ id }) => id),
        ],
      ],
    ),
  ]);
  const timeline = [
    ...entries,
    ...notes,
    ...listings,
    ...asides,
    ...checks.map(({ at, answer }): CheckEntry => ({ ...answer, type: "look", at })),
  ];
  return { ...row, ...matches, timeline: timeline.sort((a, b) => Date.parse(a.at) - Date.parse(b.at)) };
}

/** Like `storyOf`, for a term that may be anything. */
export function findStory(db: Queryable, term: string): Promise<DomainStory | undefined> {
  return storyOf(db, term).catch((error: unknown) => {
    if (!(error instanceof NotFoundError)) throw error;
    return undefined;
  });
}

export interface MonthOfExpiries {
  readonly month: string;
  readonly count: number;
  readonly atRisk: number;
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
