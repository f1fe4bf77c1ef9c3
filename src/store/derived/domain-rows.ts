/** The domains' part in refreshing state: what else their rows depend on, and writing those that differ. */

import { isDeepStrictEqual } from "node:util";
import type { State } from "../../state/derive.js";
import { deriveDomain } from "../../state/domains/derive-domain.js";
import {
  DEFAULT_THRESHOLDS,
  type Domain,
  type Look,
  type Note,
  type Thresholds,
} from "../../state/domains/types.js";
import { groupBy } from "../../state/group-by.js";
import { type Announcement, domainChange } from "../../state/notifications.js";
import { DOMAIN_WORDS } from "../../words/domains.js";
import { inOneTrip, select, sendAhead, type Transaction } from "../connection/postgres.js";
import { urgencyOf } from "../domains/reads.js";
import { DOMAIN_COLUMNS, epochMs } from "../reads/columns.js";

type Stored = Domain & { readonly reviewAt: number | null; readonly lookDueAt: number | null };
type Named<Row> = Row & { readonly domain: string };

export interface DomainRecords {
  readonly rows: ReadonlyMap<string, Stored>;
  readonly notes: ReadonlyMap<string, readonly Note[]>;
  readonly looks: ReadonlyMap<string, readonly Look[]>;
  readonly thresholds: Thresholds;
}

export async function loadDomainRecords(tx: Transaction, topics: readonly string[]): Promise<DomainRecords> {
  const names = [topics.filter((topic) => topic.includes("."))];
  const [rows, notes, looks, [installation]] = await inOneTrip(
    select<Stored>(
      tx,
      `SELECT ${DOMAIN_COLUMNS}, ${epochMs("review_at")} AS "reviewAt", ${epochMs("look_due_at")} AS "lookDueAt"
      FROM domainpost.domain_states WHERE domain = ANY ($1)`,
      names,
    ),
    select<Named<Note>>(
      tx,
      `SELECT domain, action, expires_on AS "expiresOn", ${epochMs("recorded_at")} AS at
      FROM domainpost.domain_notes WHERE domain = ANY ($1) ORDER BY id`,
      names,
    ),
    select<Named<Look> & { answer: Look }>(
      tx,
      `SELECT domain, answer, ${epochMs("first_seen_at")} AS "firstSeenAt", ${epochMs("last_seen_at")} AS "lastSeenAt"
      FROM domainpost.domain_looks WHERE domain = ANY ($1) ORDER BY id`,
      names,
    ),
    select<{ thresholds: Partial<Thresholds> }>(tx, "SELECT thresholds FROM domainpost.installation"),
  );
  const byName = ({ domain }: { domain: string }): string => domain;
  return {
    rows: new Map(rows.map((row) => [row.domain, row])),
    notes: groupBy(notes, byName),
    looks: groupBy(
      looks.map(({ answer, ...look }) => ({ ...answer, ...look })),
      byName,
    ),
    thresholds: { ...DEFAULT_THRESHOLDS, ...installation?.thresholds },
  };
}

async function saveDomains(tx: Transaction, rows: readonly Stored[]): Promise<void> {
  if (rows.length === 0) return;

  await tx.query(
    `INSERT INTO domainpost.domain_states (domain, standing, risk, expires_on, expiry_source, registrar, checked_at, evidence,
       advice, act_by, grounds, urgency, review_at, look_due_at)
     SELECT domain, standing, risk, "expiresOn", "expirySource", registrar, "checkedAt", evidence, advice, "actBy", grounds, urgency,
       to_timestamp("reviewAt" / 1000), to_timestamp("lookDueAt" / 1000)
     FROM jsonb_to_recordset($1) AS given (domain text, standing text, risk text, "expiresOn" date, "expirySource" text,
       registrar text, "checkedAt" timestamptz, evidence text, advice text, "actBy" date, grounds jsonb, urgency smallint,
       "reviewAt" float8, "lookDueAt" float8)
     ON CONFLICT (domain) DO UPDATE SET standing = excluded.standing, risk = excluded.risk, expires_on = excluded.expires_on,
       expiry_source = excluded.expiry_source, registrar = excluded.registrar, checked_at = excluded.checked_at,
       evidence = excluded.evidence, advice = excluded.advice, act_by = excluded.act_by, grounds = excluded.grounds,
       urgency = excluded.urgency, review_at = excluded.review_at, look_due_at = excluded.look_due_at`,
    [JSON.stringify(rows.map((row) => ({ ...row, urgency: urgencyOf(row) })))],
  );
}

const NO_MAIL = { payments: [], processes: [] };
const NO_RISK = { risk: null, evidence: null, advice: null, actBy: null, grounds: null };

/** Writes the rows that differ, and returns what is to be announced. */
export function refreshDomains(
  tx: Transaction,
  { rows, notes, looks, thresholds }: DomainRecords,
  { byDomain }: State,
  now: number,
): Announcement[] {
  const names = new Set([...byDomain.keys(), ...notes.keys()]);
  const changed: Stored[] = [];
  for (const domain of names) {
    const { payments, processes } = byDomain.get(domain) ?? NO_MAIL;
    const history = {
      domain,
      payments,
      processes,
      notes: notes.get(domain) ?? [],
      looks: looks.get(domain) ?? [],
    };
    const { row, reviewAt, lookDueAt } = deriveDomain(history, thresholds, now);
    const before = rows.get(domain);
    const words = row.grounds ? DOMAIN_WORDS.en.explain(row.grounds) : { evidence: null, advice: null };
    const after = {
      ...row,
      ...words,
      checkError: before?.checkError ?? null,
      reviewAt: reviewAt && Math.ceil(reviewAt),
      lookDueAt,
    };
    if (!isDeepStrictEqual(before, after)) changed.push(after);
  }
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
  return [...changed, ...gone].flatMap(({ reviewAt: _, lookDueAt: __, ...data }) => {
    const type = domainChange(rows.get(data.domain), data);
    return type ? { type, subject: data.domain, historical: false, data } : [];
  });
}
