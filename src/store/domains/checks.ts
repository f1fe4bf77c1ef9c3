/** Which domain to ask its registry about next, and what came of asking. */

import type { RegistryAnswer } from "../../state/domains/types.js";
import { TLD } from "../columns.js";
import { hasRows, type Queryable, select, selectValues, type Transaction } from "../connection/postgres.js";
import { BY_URGENCY } from "./reads.js";

const SUFFIX = "substring(domain from '[.].*')";
const CLAIMED_FOR = "interval '1 minute'";
const DUE = "look_due_at <= now() AND (retry_at IS NULL OR retry_at <= now())";

/** Also those whose last due domain has been claimed, and is being asked about. */
export function tldsWithDueChecks(db: Queryable): Promise<string[]> {
  return selectValues(
    db,
    `SELECT DISTINCT ${TLD} FROM domainpost.domain_states WHERE look_due_at <= now() AND (retry_at IS NULL OR retry_at <= now() + ${CLAIMED_FOR})`,
  );
}

/** The active domains, and the former ones that have not been asked about. */
export function domainsToCheck(db: Queryable): Promise<string[]> {
  return selectValues(
    db,
    `SELECT domain FROM domainpost.domain_states WHERE look_due_at IS NOT NULL ORDER BY ${BY_URGENCY}`,
  );
}

/** The most urgent one. No other instance takes it for a minute. */
export async function claimDueCheck(db: Queryable, tld: string): Promise<string | undefined> {
  const [domain] = await selectValues<string>(
    db,
    `UPDATE domainpost.domain_states SET retry_at = now() + ${CLAIMED_FOR} WHERE domain = (
       SELECT domain FROM domainpost.domain_states WHERE ${DUE} AND ${TLD} = $1
       ORDER BY ${BY_URGENCY} LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED)
     RETURNING domain`,
    [tld],
  );
  return domain;
}

/** An answer that only tells more than the last one is no change. */
export async function insertAnswer(tx: Transaction, domain: string, answer: RegistryAnswer): Promise<void> {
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
}

/** Whether any name under the suffix has ever been found registered. */
export function hasAnswerUnder(db: Queryable, suffix: string): Promise<boolean> {
  return hasRows(
    db,
    `SELECT FROM domainpost.domain_looks WHERE ${SUFFIX} = '.' || $1 AND answer ->> 'outcome' = 'registered' LIMIT 1`,
    [suffix],
  );
}

export interface FailedCheck {
  readonly error: string;
  readonly retryInSeconds: number;
  /** The TLD has no RDAP at all, which is no news from one week to the next. */
  readonly lacksRdap?: boolean;
}

/** It changes no date and no risk. A lack of RDAP holds for the whole TLD. Returns whether that is first heard of now. */
export async function markCheckFailed(
  tx: Transaction,
  domain: string,
  { error, retryInSeconds, lacksRdap = false }: FailedCheck,
): Promise<boolean> {
  const [row] = await select<{ isNews: boolean }>(
    tx,
    `UPDATE domainpost.domain_states SET check_error = $2, lacks_rdap = $4, failing_since = coalesce(failing_since, now()),
         retry_at = now() + $3 * interval '1 second'
       WHERE domain = ANY ($1::text || ARRAY(SELECT domain FROM domainpost.domain_states WHERE $4 AND ${SUFFIX} = substring($1 from '[.].*') AND ${DUE}))
       RETURNING $4 AND NOT EXISTS (SELECT FROM domainpost.domain_states WHERE lacks_rdap AND ${SUFFIX} = substring($1 from '[.].*')) AS "isNews"`,
    [domain, error, retryInSeconds, lacksRdap],
  );
  return row?.isNews ?? false;
}

export async function deleteAnswers(tx: Transaction, names: readonly string[]): Promise<void> {
  await tx.query("DELETE FROM domainpost.domain_looks WHERE domain = ANY ($1)", [names]);
}
