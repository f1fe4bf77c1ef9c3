import { readTypedName, toAce, toDomain } from "../../protocol/domain-name.js";
import { NotFoundError, UsageError } from "../../runtime/errors.js";
import { type Domain, RISKS, type Risk, STANDINGS, type Standing } from "../../state/domains/types.js";
import type { DomainEntry, LookEntry, NoteEntry } from "../../state/timeline.js";
import { type Queryable, select } from "../connection/postgres.js";
import { DOMAIN_COLUMNS } from "../reads/columns.js";
import type { Page, PageRequest } from "../reads/lists.js";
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
}

export const BY_URGENCY = "urgency, coalesce(expires_on, '9999-12-31'), domain";
export const AT_RISK = `urgency < ${RISKS.length}`;

/** The place in that order: by risk, and behind all risks by standing. */
export const urgencyOf = ({ risk, standing }: Pick<Domain, "risk" | "standing">): number =>
  risk ? RISKS.indexOf(risk) : RISKS.length + STANDINGS.indexOf(standing);

function readPosition(after: string | undefined): string[] {
  if (after === undefined) return ["-1", "0001-01-01", ""];
  const [, ...position] =
    /^(\d\d?) (\d{4}-\d\d-\d\d) ([\w.-]+)$/.exec(Buffer.from(after, "base64url").toString()) ?? [];
  if (!new Date(position[1] ?? "").toJSON()?.startsWith(`${position[1]}`))
    throw new UsageError("`after` must be the `next` of an earlier page.");
  return position;
}

/** The most urgent first: by risk, and then by expiry. */
export async function listDomains(db: Queryable, filter: DomainFilter & PageRequest): Promise<Page<Domain>> {
  const { atRisk, risk, standing, month, name, limit, after } = filter;
  const rows = await select<Domain & { urgency: number }>(
    db,
    `SELECT ${DOMAIN_COLUMNS}, urgency FROM domainpost.domain_states
     WHERE (${BY_URGENCY}) > ($1, $2, $3) AND ($5::boolean IS NULL OR (${AT_RISK}) = $5) AND ($6::text[] IS NULL OR risk = ANY ($6))
       AND ($7::text[] IS NULL OR standing = ANY ($7)) AND ($9::text IS NULL OR strpos(domain, $9) > 0)
       AND ($8::date IS NULL OR (expires_on >= $8 AND expires_on < $8 + interval '1 month'))
     ORDER BY ${BY_URGENCY} LIMIT $4`,
    [
      ...readPosition(after),
      limit + 1,
      atRisk,
      risk,
      standing,
      month && `${month}-01`,
      name && (toAce(name) ?? name.toLowerCase()),
    ],
  );
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map(({ urgency: _, ...domain }) => domain),
    next: last
      ? Buffer.from(`${last.urgency} ${last.expiresOn ?? "9999-12-31"} ${last.domain}`).toString("base64url")
      : null,
  };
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
    if (!row)
      throw new NotFoundError(
        `${typed[index]} is not a known domain. \`domainpost domains import\` adds one.`,
      );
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
  const [entries, notes, looks] = await Promise.all([
    timelineOf(db, matches),
    select<NoteEntry>(
      db,
      `SELECT 'note' AS type, recorded_at AS at, action, expires_on AS "expiresOn", recorded_by AS by
      FROM domainpost.domain_notes WHERE domain = $1 ORDER BY id`,
      [row.domain],
    ),
    select<{ at: string; answer: LookEntry }>(
      db,
      "SELECT first_seen_at AS at, answer FROM domainpost.domain_looks WHERE domain = $1 ORDER BY id",
      [row.domain],
    ),
  ]);
  const timeline = [
    ...entries,
    ...notes,
    ...looks.map(({ at, answer }): LookEntry => ({ ...answer, type: "look", at })),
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
  const rows = await select<{ urgency: number; count: number }>(
    db,
    `SELECT urgency, count(*) FROM domainpost.domain_states WHERE ${AT_RISK} GROUP BY urgency`,
  );
  return new Map(
    RISKS.map((risk, index) => [risk, rows.find(({ urgency }) => urgency === index)?.count ?? 0]),
  );
}
