/** Replaces the snapshots of the TLDs in a file, in one transaction. */

import { pipeline } from "node:stream/promises";
import type pg from "pg";
import { from as copyFrom } from "pg-copy-streams";
import { errorCode, UserError } from "../../runtime/errors.js";
import {
  NAME_STATUSES,
  type SnapshotChange,
  type SnapshotFile,
  type UnavailableName,
} from "../../state/snapshots.js";
import { connect, disconnect, hasRows, LOCKS, select } from "../connection/postgres.js";
import type { Snapshot } from "./read-snapshots.js";

/** Returns how many rows each TLD of the file has. The values are checked already and need no escaping. */
async function copyRows(
  client: pg.Client,
  table: string,
  file: SnapshotFile,
  format: (row: UnavailableName) => string,
): Promise<Map<string, number>> {
  const counts = new Map(file.tld === null ? [] : [[file.tld, 0]]);
  async function* asText(): AsyncGenerator<string> {
    for await (const rows of file.rows) {
      for (const { tld } of rows) counts.set(tld, (counts.get(tld) ?? 0) + 1);
      if (rows.length > 0) yield `${rows.map(format).join("\n")}\n`;
    }
  }
  await pipeline(asText, client.query(copyFrom(`COPY ${table} FROM STDIN`)));
  return counts;
}

const UNIQUE_VIOLATION = "23505";

/** With nothing to compare against, rows go straight in. Null if there is something, or a name comes twice. */
async function loadFirst(client: pg.Client, file: SnapshotFile): Promise<SnapshotChange[] | null> {
  if (await hasRows(client, "SELECT FROM domainpost.snapshots WHERE tld = coalesce($1, tld)", [file.tld]))
    return null;
  await client.query("SAVEPOINT first_load");
  try {
    const counts = await copyRows(
      client,
      "domainpost.snapshot_names",
      file,
      ({ tld, domain, status }) => `${tld}\t${domain}\t${status}`,
    );
    return await select(
      client,
      `INSERT INTO domainpost.snapshots (tld, names, snapshot_at)
       SELECT *, $3::timestamptz FROM unnest($1::text[], $2::bigint[]) ORDER BY 1
       RETURNING tld, snapshot_at AS "snapshotAt", names, names AS added, 0 AS freed`,
      [[...counts.keys()], [...counts.values()], file.snapshotAt],
    );
  } catch (error) {
    if (errorCode(error) !== UNIQUE_VIOLATION) throw error;
    await client.query("ROLLBACK TO first_load");
    return null;
  }
}

/** Returns the TLDs that the file covers. */
async function stage(client: pg.Client, file: SnapshotFile): Promise<string[]> {
  await client.query(
    `CREATE TEMP TABLE staged (line integer, status smallint, tld text COLLATE "C", domain text COLLATE "C") ON COMMIT DROP`,
  );
  const counts = await copyRows(
    client,
    "staged",
    file,
    ({ line, status, tld, domain }) => `${line}\t${NAME_STATUSES.indexOf(status) + 1}\t${tld}\t${domain}`,
  );
  return [...counts.keys()];
}

async function refuseOlder(
  client: pg.Client,
  path: string,
  tlds: readonly string[],
  at: Date,
): Promise<void> {
  const [newer] = await select<Snapshot>(
    client,
    `SELECT tld, snapshot_at AS "snapshotAt" FROM domainpost.snapshots WHERE tld = ANY ($1) AND snapshot_at > $2`,
    [tlds, at],
  );
  if (newer)
    throw new UserError(
      `${path}: It is older than the stored snapshot of ${newer.tld}, made ${newer.snapshotAt}. Use --force to replace that.`,
    );
}

/** Both sides are sorted by name and merged, which takes no more memory for a larger file. */
const APPLY = `
  WITH changes AS MATERIALIZED (
    SELECT tld, domain, ($2::text[])[new.status] AS new_status, old.status AS old_status, new.conflicts
    FROM (
      SELECT tld, domain, min(status) AS status, min(status) <> max(status) AS conflicts
      FROM (SELECT tld, domain, status FROM staged ORDER BY domain, tld) sorted GROUP BY domain, tld) new
    FULL JOIN (SELECT * FROM domainpost.snapshot_names WHERE tld = ANY ($1)) old USING (domain, tld)
    WHERE ($2::text[])[new.status] IS DISTINCT FROM old.status OR new.conflicts),
  freed AS (
    DELETE FROM domainpost.snapshot_names n USING changes c
    WHERE c.new_status IS NULL AND (n.tld, n.domain) = (c.tld, c.domain)),
  changed AS (
    UPDATE domainpost.snapshot_names n SET status = c.new_status FROM changes c
    WHERE c.new_status <> c.old_status AND (n.tld, n.domain) = (c.tld, c.domain)),
  added AS (INSERT INTO domainpost.snapshot_names SELECT tld, domain, new_status FROM changes WHERE old_status IS NULL),
  counts AS (
    SELECT tld, count(*) FILTER (WHERE old_status IS NULL) AS added, count(*) FILTER (WHERE new_status IS NULL) AS freed,
      min(domain) FILTER (WHERE conflicts) AS conflict
    FROM changes GROUP BY tld),
  saved AS (
    INSERT INTO domainpost.snapshots AS s (tld, snapshot_at, names)
    SELECT tld, $3, coalesce(added - freed, 0) FROM unnest($1::text[]) tld LEFT JOIN counts USING (tld)
    ON CONFLICT (tld) DO UPDATE SET snapshot_at = excluded.snapshot_at, names = s.names + excluded.names, imported_at = now()
    RETURNING tld, snapshot_at, names)
  SELECT tld, snapshot_at AS "snapshotAt", names, coalesce(added, 0) AS added, coalesce(freed, 0) AS freed, conflict
  FROM saved LEFT JOIN counts USING (tld) ORDER BY tld`;

async function refuseConflict(client: pg.Client, path: string, domain: string): Promise<never> {
  const lines = await select<{ line: number }>(
    client,
    "SELECT min(line) AS line FROM staged WHERE domain = $1 GROUP BY status ORDER BY 1",
    [domain],
  );
  throw new UserError(
    `${path}: Line ${lines[1]?.line}: ${domain} has another status on line ${lines[0]?.line}.`,
  );
}

/** Loads the file into a temporary table, and then writes only what differs. */
async function loadDifferences(
  client: pg.Client,
  path: string,
  file: SnapshotFile,
  force: boolean,
): Promise<SnapshotChange[]> {
  if (file.tld && !force) await refuseOlder(client, path, [file.tld], file.snapshotAt);
  const tlds = await stage(client, file);
  if (!force) await refuseOlder(client, path, tlds, file.snapshotAt);
  await client.query("ANALYZE staged");
  const results = await select<SnapshotChange & { conflict: string | null }>(client, APPLY, [
    tlds,
    NAME_STATUSES,
    file.snapshotAt,
  ]);
  for (const { conflict } of results) if (conflict) await refuseConflict(client, path, conflict);
  return results.map(({ conflict: _, ...change }) => change);
}

export async function replaceSnapshots(
  url: string,
  path: string,
  file: SnapshotFile,
  force: boolean,
): Promise<SnapshotChange[]> {
  const client = await connect(url);
  try {
    await client.query(
      "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL work_mem = '16MB'; SET LOCAL jit = off",
    );
    await client.query("SELECT pg_advisory_xact_lock($1, 0)", [LOCKS.snapshots]);
    const changes = (await loadFirst(client, file)) ?? (await loadDifferences(client, path, file, force));
    await client.query("COMMIT");
    return changes;
  } finally {
    disconnect(client);
  }
}
