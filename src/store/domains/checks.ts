/** Which domain to ask its registry about next, and what came of asking. */

import { refreshState } from "../../app/derive/changes.js";
import type { RegistryAnswer } from "../../state/domains/types.js";
import { type Pool, type Queryable, select, transaction } from "../connection/postgres.js";
import { lockState } from "../outbox/notifications.js";
import { BY_URGENCY } from "./reads.js";

const TLD = "split_part(domain, '.', -1)";
const SUFFIX = "substring(domain from '[.].*')";
const DUE = "look_due_at <= now() AND (retry_at IS NULL OR retry_at <= now())";

export async function tldsWithDueChecks(db: Queryable): Promise<string[]> {
  const rows = await select<{ tld: string }>(
    db,
    `SELECT DISTINCT ${TLD} AS tld FROM domainpost.domain_states WHERE ${DUE}`,
  );
  return rows.map(({ tld }) => tld);
}

/** The active domains, and the former ones that have not been asked about. */
export async function domainsToCheck(db: Queryable): Promise<string[]> {
  const rows = await select<{ domain: string }>(
    db,
    `SELECT domain FROM domainpost.domain_states WHERE look_due_at IS NOT NULL ORDER BY ${BY_URGENCY}`,
  );
  return rows.map(({ domain }) => domain);
}

/** The most urgent one. No other instance takes it for a minute. */
export async function claimDueCheck(db: Queryable, tld: string): Promise<string | undefined> {
  const [row] = await select<{ domain: string }>(
    db,
    `UPDATE domainpost.domain_states SET retry_at = now() + interval '1 minute' WHERE domain = (
       SELECT domain FROM domainpost.domain_states WHERE ${DUE} AND ${TLD} = $1
       ORDER BY ${BY_URGENCY} LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED)
     RETURNING domain`,
    [tld],
  );
  return row?.domain;
}

/** An answer that only tells more than the last one is no change. */
export function recordAnswer(pool: Pool, domain: string, answer: RegistryAnswer): Promise<void> {
  return transaction(pool, async (tx) => {
    await lockState(tx);
    await tx.query(
      `WITH repeated AS (
         UPDATE domainpost.domain_looks SET last_seen_at = clock_timestamp(), answer = $2
         WHERE id = (SELECT max(id) FROM domainpost.domain_looks WHERE domain = $1)
           AND answer IN ($2, $2::jsonb - '{nameservers,holder,isSigned}'::text[]) RETURNING id),
       cleared AS (
         UPDATE domainpost.domain_states SET check_error = NULL, lacks_rdap = false, failing_since = NULL, retry_at = NULL WHERE domain = $1)
       INSERT INTO domainpost.domain_looks (domain, first_seen_at, last_seen_at, answer)
       SELECT $1, statement_timestamp(), statement_timestamp(), $2 WHERE NOT EXISTS (SELECT FROM repeated)`,
      [domain, answer],
    );
    await refreshState(tx, { topics: [domain] });
  });
}

/** Whether any name under the suffix has ever been found registered. */
export async function hasAnswerUnder(db: Queryable, suffix: string): Promise<boolean> {
  const rows = await select(
    db,
    `SELECT FROM domainpost.domain_looks WHERE ${SUFFIX} = '.' || $1 AND answer ->> 'outcome' = 'registered' LIMIT 1`,
    [suffix],
  );
  return rows.length > 0;
}

export interface FailedCheck {
  readonly error: string;
  readonly retryInSeconds: number;
  /** The TLD has no RDAP at all, which is no news from one week to the next. */
  readonly lacksRdap?: boolean;
}

/** It changes no date and no risk. A lack of RDAP holds for the whole TLD. Returns whether that is first heard of now. */
export function recordFailure(
  pool: Pool,
  domain: string,
  { error, retryInSeconds, lacksRdap = false }: FailedCheck,
): Promise<boolean> {
  return transaction(pool, async (tx) => {
    await lockState(tx);
    const [row] = await select<{ isNews: boolean }>(
      tx,
      `UPDATE domainpost.domain_states SET check_error = $2, lacks_rdap = $4, failing_since = coalesce(failing_since, now()),
         retry_at = now() + $3 * interval '1 second'
       WHERE domain = ANY ($1::text || ARRAY(SELECT domain FROM domainpost.domain_states WHERE $4 AND ${SUFFIX} = substring($1 from '[.].*') AND ${DUE}))
       RETURNING $4 AND NOT EXISTS (SELECT FROM domainpost.domain_states WHERE lacks_rdap AND ${SUFFIX} = substring($1 from '[.].*')) AS "isNews"`,
      [domain, error, retryInSeconds, lacksRdap],
    );
    return row?.isNews ?? false;
  });
}
