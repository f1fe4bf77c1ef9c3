import { emptyTally, type Mail, type MailRecord, type Tally } from "../../mail/record.js";
import { groupBy } from "../../state/group-by.js";
import { inOneTrip, type Transaction } from "../connection/postgres.js";
import { writeEvents } from "./events.js";

const AUTH_RANKS = ["fail", "none", "pass"];

/**
 * Of two deliveries of one mail the more credible is kept, whichever came first: a copy that failed its
 * checks on a detour, or a forger's, must not shadow the sound one. `credibility` is the same in SQL.
 */
function byCredibility({ record: a }: Mail, { record: b }: Mail): number {
  const rank = ({ status, auth }: MailRecord): number =>
    (status === "quarantined" ? 0 : 3) + AUTH_RANKS.indexOf(auth);
  return rank(b) - rank(a) || a.sentAt - b.sentAt || (a.receivedAt ?? 0) - (b.receivedAt ?? 0);
}

const rankOf = (row: string): string => `array_position('{${AUTH_RANKS}}'::text[], ${row}.auth)`;

function credibility(row: string): string {
  return `(${row}.status <> 'quarantined', ${rankOf(row)}, 'epoch' - ${row}.sent_at, 'epoch' - ${row}.received_at)`;
}

interface Written {
  readonly id: string;
  readonly isNew: boolean;
}

/** A purged mail comes back only with a better verdict than it had. */
const UPSERT = `INSERT INTO domainpost.messages AS stored
       (id, status, sender, subject, sent_at, problems, warnings, auth, forwarded_by, source, size, arrived_at, raw,
        received_by, received_at, awaits_confirmation, held_events)
     SELECT id, status, sender, subject, to_timestamp("sentAt" / 1000), coalesce(problems, '[]'), coalesce(warnings, '[]'), auth, "forwardedBy", source,
       size, to_timestamp("arrivedAt" / 1000), substr($2::bytea, start, length),
       "receivedBy", to_timestamp("receivedAt" / 1000), "awaitsConfirmation" IS TRUE, "heldEvents"
     FROM jsonb_to_recordset($1) AS given (id text, status text, sender text, subject text, "sentAt" float8,
       problems jsonb, warnings jsonb, auth text, "forwardedBy" text, source text, size bigint, "arrivedAt" float8,
       start integer, length integer, "receivedBy" text, "receivedAt" float8, "awaitsConfirmation" boolean, "heldEvents" jsonb)
     WHERE NOT EXISTS (SELECT FROM domainpost.purged_mails purged WHERE purged.id = given.id AND ${rankOf("purged")} >= ${rankOf("given")})
     ON CONFLICT (id) DO UPDATE SET status = excluded.status, sender = excluded.sender, subject = excluded.subject,
       sent_at = excluded.sent_at, problems = excluded.problems, warnings = excluded.warnings, auth = excluded.auth,
       forwarded_by = excluded.forwarded_by, source = excluded.source, size = excluded.size,
       arrived_at = excluded.arrived_at, raw = excluded.raw, received_by = excluded.received_by,
       received_at = excluded.received_at, awaits_confirmation = excluded.awaits_confirmation, held_events = excluded.held_events
     WHERE stored.released_at IS NULL AND ${credibility("excluded")} > ${credibility("stored")}
     RETURNING id, xmax = 0 AS "isNew"`;

/** Node and Postgres each copy a parameter several times, and only memory for small ones gets reused. */
const STATEMENT_BYTES = 96 * 1024;

/** What is null, false or empty is left out, to spare Postgres the parsing. */
function toRow(record: MailRecord, start: number, length: number): object {
  const { problems, warnings } = record;
  return {
    id: record.id,
    status: record.status,
    sender: record.sender,
    subject: record.subject,
    sentAt: record.sentAt,
    auth: record.auth,
    source: record.source,
    size: record.size,
    arrivedAt: record.arrivedAt,
    receivedBy: record.receivedBy,
    receivedAt: record.receivedAt,
    start,
    length,
    problems: problems.length > 0 ? problems : undefined,
    warnings: warnings.length > 0 ? warnings : undefined,
    forwardedBy: record.forwardedBy ?? undefined,
    awaitsConfirmation: record.awaitsConfirmation || undefined,
    heldEvents: record.heldEvents ?? undefined,
  };
}

async function upsertSome(tx: Transaction, mails: readonly Mail[]): Promise<Written[]> {
  let end = 0;
  const rows = mails.map(({ record, raw }) => {
    end += raw.length;
    return toRow(record, end - raw.length + 1, raw.length);
  });
  const values = [JSON.stringify(rows), Buffer.concat(mails.map(({ raw }) => raw))];
  return (await tx.query<Written>({ name: "upsert-messages", text: UPSERT, values })).rows;
}

/** Rows go in by id, so that two workers with the same mails wait for each other in one direction only. */
async function upsertMessages(tx: Transaction, mails: readonly Mail[]): Promise<Written[]> {
  let bytes = 0;
  const groups = groupBy(mails, ({ raw }) => {
    bytes += raw.length;
    return Math.floor(bytes / STATEMENT_BYTES);
  });
  return (await inOneTrip(...[...groups.values()].map((group) => upsertSome(tx, group)))).flat();
}

/** Stores raw mail, events, state and notifications. A mail that is already there changes nothing. */
export async function storeMails(
  tx: Transaction,
  mails: readonly Mail[],
  backlogOf?: string,
): Promise<Tally> {
  const tally = emptyTally();
  if (mails.length === 0) return tally;
  const distinct = [...groupBy(mails, ({ record }) => record.id).values()]
    .map((copies) => copies.sort(byCredibility)[0])
    .sort((a, b) => (a.record.id < b.record.id ? -1 : 1));
  const isNew = new Map((await upsertMessages(tx, distinct)).map((row) => [row.id, row.isNew]));
  const written = distinct.map(({ record }) => record).filter(({ id }) => isNew.has(id));
  const added = written.filter(({ id }) => isNew.get(id));

  const replacedIds = written.filter(({ id }) => !isNew.get(id)).map(({ id }) => id);
  const seen = mails.map(({ record }) => record);
  const held = await writeEvents(tx, {
    written,
    replacedIds,
    announcedIds: new Set(replacedIds),
    seen,
    backlogOf,
  });

  for (const { id, status } of added) tally[held.has(id) ? "quarantined" : status]++;
  return { ...tally, duplicate: mails.length - added.length };
}
