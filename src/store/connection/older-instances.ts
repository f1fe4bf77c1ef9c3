import type pg from "pg";
import { UserError } from "../../runtime/errors.js";
import { sleep } from "../../runtime/waiting.js";
import { LOCKS, select } from "./postgres.js";
import { KNOWN_MIGRATIONS, parseApplicationName } from "./schema-version.js";

interface Peer {
  readonly name: string;
  readonly role: string | null;
  /** These two are null where another role's sessions are hidden from ours. */
  readonly address: string | null;
  readonly since: string | null;
}

/** A URL may give connections a name of its own. A poller is then still known by its folder's lock. */
const PEERS = `
  SELECT application_name AS name, usename::text AS role, host(client_addr) AS address, min(backend_start) AS since
  FROM pg_stat_activity
  WHERE datname = current_database() AND (application_name ~ '^domainpost($| m\\d)'
    OR pid IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND classid = ${LOCKS.folder}))
  GROUP BY 1, 2, 3 ORDER BY 4`;

const isOlder = ({ name }: Peer): boolean =>
  (parseApplicationName(name)?.migrations ?? 0) < KNOWN_MIGRATIONS.length;

function describePeer({ name, role, address, since }: Peer): string {
  const who =
    parseApplicationName(name)?.process ?? (name === "domainpost" ? "release 0.4.0 or earlier" : `"${name}"`);
  return `${who}, connected as ${role} from ${address ?? "the server itself, or a hidden address"}${since ? ` since ${since}` : ""}`;
}

/** An instance that was just stopped may take a moment to be gone. */
const ATTEMPTS = 8;
const PAUSE_MS = 250;

/**
 * An older release would go on writing rows that lack what the new schema needs.
 */
export async function refuseOlderInstances(client: pg.Client): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    await client.query("SELECT pg_stat_clear_snapshot()");
    const older = (await select<Peer>(client, PEERS)).filter(isOlder);
    if (older.length === 0) return;
    if (attempt === ATTEMPTS)
      throw new UserError(
        `The database needs an upgrade, but an older Domainpost is using it: ${older.map(describePeer).join("; ")}. Nothing was changed. Stop it, also if it is a program that uses the library, and run \`domainpost migrate\`.`,
      );
    await sleep(PAUSE_MS);
  }
}
