import { to as copyTo } from "pg-copy-streams";
import type { NameStatus } from "../../state/snapshots.js";
import { connect, disconnect, type Queryable, select } from "../connection/postgres.js";

export interface Snapshot {
  readonly tld: string;
  readonly snapshotAt: string;
}

export interface Listed extends Snapshot {
  /** The name itself or the nearest name above it that the snapshot lists. Null if it lists neither. */
  readonly listed: string | null;
  readonly status: NameStatus | null;
}

/** What the snapshot of the name's TLD says of it. Undefined without such a snapshot. */
export async function lookUpName(db: Queryable, domain: string): Promise<Listed | undefined> {
  const suffixes = domain.split(".").map((_, index, labels) => labels.slice(index).join("."));
  const [row] = await select<Listed>(
    db,
    `SELECT s.tld, snapshot_at AS "snapshotAt", n.domain AS listed, n.status
     FROM domainpost.snapshots s LEFT JOIN domainpost.snapshot_names n ON n.tld = s.tld AND n.domain = ANY ($1)
     WHERE s.tld = ANY ($1) AND s.tld <> $2
     ORDER BY n.domain = $2 IS TRUE DESC, length(s.tld) DESC, length(n.domain) DESC LIMIT 1`,
    [suffixes, domain],
  );
  return row;
}

const SNAPSHOTS = `SELECT tld, snapshot_at AS "snapshotAt" FROM domainpost.snapshots WHERE tld = coalesce($1, tld) ORDER BY tld`;

/** Streams each snapshot's rows as CSV with LF ends, all as of one moment. */
export async function forEachSnapshot(
  url: string,
  tld: string | undefined,
  use: (snapshot: Snapshot, csv: AsyncIterable<Buffer>) => Promise<void>,
): Promise<void> {
  const client = await connect(url);
  try {
    await client.query("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    for (const snapshot of await select<Snapshot>(client, SNAPSHOTS, [tld])) {
      const rows = `SELECT tld, domain, status FROM domainpost.snapshot_names WHERE tld = ${client.escapeLiteral(snapshot.tld)} ORDER BY domain`;
      await use(
        snapshot,
        client.query(copyTo(`COPY (${rows}) TO STDOUT (FORMAT csv)`)).on("error", () => {}),
      );
    }
  } finally {
    disconnect(client);
  }
}
