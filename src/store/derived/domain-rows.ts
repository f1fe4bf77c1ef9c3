/** What else than mail the domains' rows depend on, and writing those rows. */

import type { DomainRecords } from "../../state/derive-all.js";
import type { Domain, Listing, Note, RegistryAnswer, RegistryCheck } from "../../state/domains/types.js";
import { groupBy } from "../../state/group-by.js";
import type { Spending } from "../../state/money/charges.js";
import { DOMAIN_COLUMNS, epochMs } from "../columns.js";
import { pipelined, select, type Transaction } from "../connection/postgres.js";
import { overwrite } from "../row-sql.js";

export interface StoredDomain extends Domain, Spending {
  readonly renewsOn: string | null;
  readonly adviceCode: string | null;
  readonly urgency: number;
  readonly reviewAt: number | null;
  readonly holdsSince: number | null;
  readonly checkDueAt: number | null;
  readonly unreportedAt: number | null;
}

type Named<Row> = Row & { readonly domain: string };

export interface LoadedDomains extends Omit<DomainRecords, "rules"> {
  readonly rows: ReadonlyMap<string, StoredDomain>;
}

const SEEN = `${epochMs("first_seen_at")} AS "firstSeenAt", ${epochMs("last_seen_at")} AS "lastSeenAt"`;

export async function loadDomainRecords(tx: Transaction, topics: readonly string[]): Promise<LoadedDomains> {
  const names = [topics.filter((topic) => topic.includes("."))];
  const [rows, notes, checks, listings] = await pipelined(
    select<StoredDomain>(
      tx,
      `SELECT ${DOMAIN_COLUMNS}, advice_code AS "adviceCode", urgency, ${epochMs("review_at")} AS "reviewAt", ${epochMs("look_due_at")} AS "checkDueAt",
         ${epochMs("unreported_at")} AS "unreportedAt", ${epochMs("holds_since")} AS "holdsSince",
         renews_on AS "renewsOn", year_price AS "yearPrice", charges
       FROM domainpost.domain_states WHERE domain = ANY ($1)`,
      names,
    ),
    select<Named<Note>>(
      tx,
      `SELECT domain, action, expires_on AS "expiresOn", text, ${epochMs("recorded_at")} AS at
       FROM domainpost.domain_notes WHERE domain = ANY ($1) ORDER BY id`,
      names,
    ),
    select<Named<Pick<RegistryCheck, "firstSeenAt" | "lastSeenAt">> & { answer: RegistryAnswer }>(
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
  );
  const answers = checks.map(({ answer, ...check }) => ({ ...answer, ...check }));
  const byName = ({ domain }: { domain: string }): string => domain;
  return {
    rows: new Map(rows.map((row) => [row.domain, row])),
    notes: groupBy(notes, byName),
    checks: groupBy(answers, byName),
    listings: groupBy(listings, byName),
  };
}

const DERIVED = `standing, risk, risks, expires_on, expiry_source, registrar, checked_at, evidence, advice, act_by, harm_on, grounds,
  all_grounds, causes, notice, customer, note, advice_code, urgency, review_at, look_due_at, unreported_at, holds_since, bill_to_confirm,
  renews, renews_on, year_price, charges, last_charged_at`;

export async function saveDomains(tx: Transaction, rows: readonly StoredDomain[]): Promise<void> {
  if (rows.length === 0) return;
  await tx.query(
    `INSERT INTO domainpost.domain_states (domain, ${DERIVED})
     SELECT domain, standing, risk, coalesce(risks, '{}'), "expiresOn", "expirySource", registrar, "checkedAt", evidence, advice, "actBy", "harmOn",
       "allGrounds" -> 0, coalesce("allGrounds", '[]'), coalesce(causes, '{}'), notice, customer, note, "adviceCode", urgency,
       to_timestamp("reviewAt" / 1000), to_timestamp("checkDueAt" / 1000), to_timestamp("unreportedAt" / 1000), to_timestamp("holdsSince" / 1000), "billToConfirm",
       renews, "renewsOn", "yearPrice", coalesce(charges, '[]'), (charges -> -1 ->> 'at')::timestamptz
     FROM jsonb_to_recordset($1) AS given (domain text, standing text, risk text, risks text[], "expiresOn" date, "expirySource" text,
       registrar text, "checkedAt" timestamptz, evidence text, advice text, "actBy" date, "harmOn" date, "allGrounds" jsonb, causes text[],
       notice jsonb, customer text, note text, "adviceCode" text, urgency smallint, "reviewAt" float8, "checkDueAt" float8, "unreportedAt" float8, "holdsSince" float8, "billToConfirm" text,
       renews text, "renewsOn" date, "yearPrice" numeric, charges jsonb)
     ON CONFLICT (domain) DO UPDATE SET ${overwrite(DERIVED)},
       expiry_moves = domain_states.expiry_moves + (domain_states.expires_on IS DISTINCT FROM excluded.expires_on)::integer`,
    [JSON.stringify(rows.map(toSaved))],
  );
}

/** What is null or empty is left out, to spare Postgres the parsing. */
function toSaved(row: StoredDomain): object {
  const saved: Record<string, unknown> = {};
  for (const field in row) {
    const value = row[field as keyof StoredDomain];
    if (value !== null && field !== "grounds" && !(Array.isArray(value) && value.length === 0))
      saved[field] = value;
  }
  if (row.risk) saved.causes = row.allGrounds?.map(({ cause, on }) => `${cause} ${on}`);
  return saved;
}
