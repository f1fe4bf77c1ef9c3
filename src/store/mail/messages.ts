import type { Mail, MailRecord } from "../../mail/record.js";
import { groupBy } from "../../state/group-by.js";
import { pipelined, select, type Transaction } from "../connection/postgres.js";

const rankOf = (row: string): string => `array_position('{fail,none,pass}'::text[], ${row}.auth)`;

/**
 * Of two deliveries of one mail the more credible is kept, whichever came first: a copy that failed its
 * checks on a detour, or a forger's, must not shadow the sound one.
 */
function credibility(row: string): string {
  return `(${row}.status <> 'quarantined', ${rankOf(row)}, 'epoch' - ${row}.sent_at, 'epoch' - ${row}.received_at)`;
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
       received_at = excluded.received_at, awaits_confirmation = excluded.awaits_confirmation, held_events = excluded.held_events,
       lacks_pass = false
     WHERE stored.released_at IS NULL AND ${credibility("excluded")} > ${credibility("stored")}
     RETURNING id, xmax = 0 AS "isNew"`;

/** Each statement costs Postgres some setting up, while both sides copy its parameters several times. */
const STATEMENT_BYTES = 400 * 1024;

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

function upsertSome(tx: Transaction, mails: readonly Mail[]): Promise<{ id: string; isNew: boolean }[]> {
  let end = 0;
  const rows = mails.map(({ record, raw }) => {
    end += raw.length;
    return toRow(record, end - raw.length + 1, raw.length);
  });
  const values = [JSON.stringify(rows), Buffer.concat(mails.map(({ raw }) => raw))];
  return select(tx, UPSERT, values, "upsert-messages");
}

export interface Upserted {
  /** The mails that were not known, and the known ones that a more credible delivery has replaced. */
  readonly added: readonly MailRecord[];
  readonly replaced: readonly MailRecord[];
}

/** Rows go in by id, so that two workers with the same mails wait for each other in one direction only. */
export async function upsertMessages(tx: Transaction, mails: readonly Mail[]): Promise<Upserted> {
  const byId = mails.toSorted(({ record: a }, { record: b }) => Number(a.id > b.id) - Number(a.id < b.id));
  let [bytes, copies, lastId] = [0, 0, ""];
  // A statement can write a row only once, so a further copy of a mail starts the next one.
  const groups = groupBy(byId, ({ raw, record: { id } }) => {
    [bytes, copies, lastId] = [bytes + raw.length, copies + Number(id === lastId), id];
    return Math.floor(bytes / STATEMENT_BYTES) + copies;
  });
  const written = new Map<string, { record: MailRecord; isNew: boolean }>();
  const statements = [...groups.values()];
  for (const [index, rows] of (
    await pipelined(...statements.map((group) => upsertSome(tx, group)))
  ).entries()) {
    const isNew = new Map(rows.map((row) => [row.id, row.isNew || written.get(row.id)?.isNew]));
    for (const { record } of statements[index] ?? [])
      if (isNew.has(record.id)) written.set(record.id, { record, isNew: isNew.get(record.id) === true });
  }
  const those = (areNew: boolean): MailRecord[] =>
    [...written.values()].flatMap(({ record, isNew }) => (isNew === areNew ? record : []));
  return { added: those(true), replaced: those(false) };
}
