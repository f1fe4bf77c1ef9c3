/** The registrar's list of domains, as facts. */

import { noteStale, settleSource } from "../../app/derive/topics.js";
import type { Listing } from "../../state/domains/types.js";
import { type Pool, select, type Transaction, transaction } from "../connection/postgres.js";
import { lockState } from "../outbox/notifications.js";

export type ListedName = Pick<Listing, "expiresOn" | "payer"> & { readonly domain: string };

export interface ListOutcome {
  readonly domains: number;
  /** How many were not known before, and how many have left the list. */
  readonly added: number;
  readonly left: number;
  /** It was far shorter than the last, and has changed nothing. */
  readonly isDoubted: boolean;
}

const SOURCE = "registrar";

function isMuchShorter(length: number, before: number): boolean {
  const fewer = before - length;
  return (
    (length === 0 && before > 0) ||
    (fewer > 1 && length < before / 2) ||
    (fewer >= 10 && length < before * 0.8)
  );
}

/** Returns whether to wait for another list. One of about the length that was doubted before confirms it. */
async function doubt(tx: Transaction, length: number, before: number): Promise<boolean> {
  const [feed] = await select<{ doubted: number | null }>(
    tx,
    "SELECT doubted_count AS doubted FROM domainpost.registrar_feed",
  );
  const doubted = feed?.doubted ?? null;
  const isDoubted =
    isMuchShorter(length, before) && (doubted === null || Math.abs(length - doubted) > doubted / 20);
  await tx.query("UPDATE domainpost.registrar_feed SET doubted_count = $1", [isDoubted ? length : null]);
  return isDoubted;
}

async function record(tx: Transaction, names: readonly ListedName[]): Promise<ListOutcome> {
  await lockState(tx);
  const newest = await select<ListedName & { id: number; isListed: boolean }>(
    tx,
    `SELECT DISTINCT ON (domain) id, domain, is_listed AS "isListed", expires_on AS "expiresOn", payer FROM domainpost.domain_listings ORDER BY domain, id DESC`,
  );
  const before = new Map(newest.filter(({ isListed }) => isListed).map((row) => [row.domain, row]));
  if (await doubt(tx, names.length, before.size))
    return { domains: names.length, added: 0, left: 0, isDoubted: true };
  const listed = new Set(names.map(({ domain }) => domain));
  const isSame = ({ domain, expiresOn, payer }: ListedName): boolean =>
    before.get(domain)?.expiresOn === expiresOn && before.get(domain)?.payer === payer;
  const left = [...before.keys()].filter((domain) => !listed.has(domain));
  const changed = [
    ...names.filter((name) => !isSame(name)).map((name) => ({ ...name, isListed: true })),
    ...left.map((domain) => ({ domain, isListed: false })),
  ];
  await tx.query(
    "UPDATE domainpost.domain_listings SET last_seen_at = statement_timestamp() WHERE id = ANY ($1)",
    [names.filter(isSame).map(({ domain }) => before.get(domain)?.id)],
  );
  const [counted] = await select<{ added: number }>(
    tx,
    `WITH added AS (
       INSERT INTO domainpost.domain_listings (domain, is_listed, expires_on, payer, first_seen_at, last_seen_at)
       SELECT *, statement_timestamp(), statement_timestamp() FROM jsonb_to_recordset($1) AS given (domain text, "isListed" boolean, "expiresOn" date, payer text)
       RETURNING domain)
     SELECT count(*) AS added FROM added WHERE NOT EXISTS (SELECT FROM domainpost.domain_states s WHERE s.domain = added.domain)`,
    [JSON.stringify(changed)],
  );
  // Like a backlog, so that a crash loses nothing and people get one message when all of it is derived.
  await noteStale(tx, SOURCE, [...listed, ...left]);
  return { domains: names.length, added: counted?.added ?? 0, left: left.length, isDoubted: false };
}

export async function recordList(pool: Pool, names: readonly ListedName[]): Promise<ListOutcome> {
  const outcome = await transaction(pool, (tx) => record(tx, names));
  await settleSource(pool, SOURCE);
  return outcome;
}
