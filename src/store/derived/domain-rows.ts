/** The domains' part in refreshing state: what else their rows depend on, and writing those that differ. */
import type { DomainRecords } from "../../state/derive-all.js";
import type { DomainState, Rules } from "../../state/domains/derive-domain.js";
import {
  DEFAULT_THRESHOLDS,
  type Domain,
  type Listing,
  type Note,
  type RegistryCheck,
} from "../../state/domains/types.js";
import { groupBy } from "../../state/group-by.js";
import { type Announcement, domainChange } from "../../state/notifications.js";
import { explainRisks } from "../../words/explain-risks.js";
import { ENGLISH } from "../../words/words.js";
import { DOMAIN_COLUMNS, epochMs } from "../columns.js";
import { inOneTrip, select, sendAhead, type Transaction } from "../connection/postgres.js";
import { urgencyOf } from "../domains/reads.js";
import { differs } from "./save-state.js";

interface Stored extends Domain {
  readonly urgency: number;
  readonly reviewAt: number | null;
  readonly checkDueAt: number | null;
  readonly unreportedAt: number | null;
}

type Named<Row> = Row & { readonly domain: string };

export interface LoadedDomains extends DomainRecords {
  readonly rows: ReadonlyMap<string, Stored>;
}

const SEEN = `${epochMs("first_seen_at")} AS "firstSeenAt", ${epochMs("last_seen_at")} AS "lastSeenAt"`;

export async function loadDomainRecords(tx: Transaction, topics: readonly string[]): Promise<LoadedDomains> {
  const names = [topics.filter((topic) => topic.includes("."))];
  const [rows, notes, checks, listings, [installation]] = await inOneTrip(
    select<Stored>(
      tx,
      `SELECT ${DOMAIN_COLUMNS}, urgency, ${epochMs("review_at")} AS "reviewAt", ${epochMs("look_due_at")} AS "checkDueAt",
         ${epochMs("unreported_at")} AS "unreportedAt"
       FROM domainpost.domain_states WHERE domain = ANY ($1)`,
      names,
    ),
    select<Named<Note>>(
      tx,
      `SELECT domain, action, expires_on AS "expiresOn", text, ${epochMs("recorded_at")} AS at
       FROM domainpost.domain_notes WHERE domain = ANY ($1) ORDER BY id`,
      names,
    ),
    select<Named<RegistryCheck> & { answer: RegistryCheck }>(
      tx,
      `SELECT domain, answer, ${SEEN} FROM domainpost.domain_looks WHERE domain = ANY ($1) ORDER BY id`,
      names,
    ),
    select<Named<Listing>>(
      tx,
      `SELECT domain, is_listed AS "isListed", expires_on AS "expiresOn", payer, ${SEEN}
       FROM domainpost.domain_listings WHERE domain = ANY ($1) ORDER BY id`,
      names,
    ),
    select<{ rules: Partial<Rules> }>(
      tx,
      "SELECT thresholds || jsonb_build_object('prices', prices) AS rules FROM domainpost.installation",
    ),
  );
  const byName = ({ domain }: { domain: string }): string => domain;
  return {
    rows: new Map(rows.map((row) => [row.domain, row])),
    notes: groupBy(notes, byName),
    checks: groupBy(
      checks.map(({ answer, ...check }) => ({ ...answer, ...check })),
      byName,
    ),
    listings: groupBy(listings, byName),
    rules: { ...DEFAULT_THRESHOLDS, ...installation?.rules },
  };
}

const DERIVED = `standing, risk, risks, expires_on, expiry_source, registrar, checked_at, evidence, advice, act_by, harm_on, grounds,
  all_grounds, causes, notice, customer, note, urgency, review_at, look_due_at, unreported_at`;

async function saveDomains(tx: Transaction, rows: readonly Stored[]): Promise<void> {
  if (rows.length === 0) return;
  await tx.query(
    `INSERT INTO domainpost.domain_states (domain, ${DERIVED})
     SELECT domain, standing, risk, coalesce(risks, '{}'), "expiresOn", "expirySource", registrar, "checkedAt", evidence, advice, "actBy", "harmOn",
       "allGrounds" -> 0, coalesce("allGrounds", '[]'), coalesce(causes, '{}'), notice, customer, note, urgency,
       to_timestamp("reviewAt" / 1000), to_timestamp("checkDueAt" / 1000), to_timestamp("unreportedAt" / 1000)
     FROM jsonb_to_recordset($1) AS given (domain text, standing text, risk text, risks text[], "expiresOn" date, "expirySource" text,
       registrar text, "checkedAt" timestamptz, evidence text, advice text, "actBy" date, "harmOn" date, "allGrounds" jsonb, causes text[],
       notice jsonb, customer text, note text, urgency smallint, "reviewAt" float8, "checkDueAt" float8, "unreportedAt" float8)
     ON CONFLICT (domain) DO UPDATE SET (${DERIVED}) = (${DERIVED.replace(/\w+/g, "excluded.$&")}),
       expiry_moves = domain_states.expiry_moves + (domain_states.expires_on IS DISTINCT FROM excluded.expires_on)::integer`,
    [JSON.stringify(rows.map(toSaved))],
  );
}

/** What is null or empty is left out, to spare Postgres the parsing. */
function toSaved(row: Stored): object {
  const saved: Record<string, unknown> = {};
  for (const field in row) {
    const value = row[field as keyof Stored];
    if (value !== null && field !== "grounds" && !(Array.isArray(value) && value.length === 0))
      saved[field] = value;
  }
  if (row.risk) saved.causes = row.allGrounds?.map(({ cause, on }) => `${cause} ${on}`);
  return saved;
}

const NO_WORDS = { evidence: null, advice: null };
const NO_RISK = {
  risk: null,
  risks: [],
  ...NO_WORDS,
  actBy: null,
  harmOn: null,
  grounds: null,
  allGrounds: [],
};

/** Writes the rows that differ, and returns what is to be announced. */
export function refreshDomains(
  tx: Transaction,
  { rows }: LoadedDomains,
  domains: readonly DomainState[],
): Announcement[] {
  const changed: Stored[] = [];
  for (const { row, outlook, reviewAt, checkDueAt, unreportedAt } of domains) {
    const before = rows.get(row.domain);
    const after = Object.assign({}, row, row.risk ? explainRisks(row.allGrounds, ENGLISH) : NO_WORDS, {
      checkError: before?.checkError ?? null,
      urgency: urgencyOf(outlook ?? row.standing),
      reviewAt: reviewAt && Math.ceil(reviewAt),
      checkDueAt,
      unreportedAt,
    });
    if (differs(before, after)) changed.push(after);
  }
  const names = new Set(domains.map(({ row }) => row.domain));
  const gone = [...rows.values()]
    .filter(({ domain }) => !names.has(domain))
    .map((row) => ({ ...row, ...NO_RISK }));
  sendAhead(tx, saveDomains(tx, changed));
  if (gone.length > 0)
    sendAhead(
      tx,
      tx.query("DELETE FROM domainpost.domain_states WHERE domain = ANY ($1)", [
        gone.map(({ domain }) => domain),
      ]),
    );
  return [...changed, ...gone].flatMap((row) => {
    const type = domainChange(rows.get(row.domain), row);
    if (!type) return [];
    const {
      urgency: _urgency,
      reviewAt: _reviewAt,
      checkDueAt: _checkDueAt,
      unreportedAt: _unreportedAt,
      ...data
    } = row;
    return { type, subject: data.domain, historical: false, data };
  });
}
