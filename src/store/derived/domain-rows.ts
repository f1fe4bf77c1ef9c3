/** Reads the domains' rows, and what they depend on besides mail. */

import type { DomainRecords } from "../../state/derive-all.js";
import type { Domain, Listing, Note, RegistryAnswer, RegistryCheck } from "../../state/domains/types.js";
import { AMOUNT, DAY, EPOCH_MS, INTEGER, jsonOf, nullable, TEXT, type Values } from "../../state/fields.js";
import { groupBy } from "../../state/group-by.js";
import type { Spending } from "../../state/money/charges.js";
import { DOMAIN_COLUMNS } from "../columns.js";
import { pipelined, select, type Transaction } from "../connection/postgres.js";
import { epochMs, selectList } from "../row-sql.js";

/** What is stored with a domain, and not shown. */
export const DOMAIN_INTERNALS = {
  adviceCode: nullable(TEXT),
  urgency: INTEGER,
  reviewAt: nullable(EPOCH_MS),
  holdsSince: nullable(EPOCH_MS),
  checkDueAt: { ...nullable(EPOCH_MS), column: "look_due_at" },
  unreportedAt: nullable(EPOCH_MS),
  renewsOn: nullable(DAY),
  yearPrice: nullable(AMOUNT),
  charges: jsonOf<Spending["charges"]>(),
};

export interface StoredDomain extends Domain, Values<typeof DOMAIN_INTERNALS> {}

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
      `SELECT ${DOMAIN_COLUMNS}, ${selectList(DOMAIN_INTERNALS)} FROM domainpost.domain_states WHERE domain = ANY ($1)`,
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
