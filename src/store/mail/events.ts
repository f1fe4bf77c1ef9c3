import type { MailRecord } from "../../mail/record.js";
import { topicOf } from "../../state/events.js";
import { processIdOf } from "../../state/requests/processes.js";
import { pipelined, selectValues, type Transaction } from "../connection/postgres.js";

const rowsOf = (records: readonly MailRecord[]): (object & { topic: string })[] =>
  records.flatMap(({ id, events, forwardedBy, currency }) =>
    events.map(({ event, at }, index) => ({
      id: `${id}.${index + 1}`,
      messageId: id,
      at,
      topic: topicOf(event),
      processId: event.type === "process.reported" ? processIdOf(event, id) : null,
      forwarded: forwardedBy !== null,
      currency,
      data: event,
    })),
  );

const COLUMNS = "id, message_id, type, occurred_at, topic, process_id, forwarded, currency, data";
const GIVEN = `SELECT id, "messageId", data ->> 'type', to_timestamp(at / 1000), topic, "processId", forwarded, currency, data
  FROM jsonb_to_recordset($1) AS given (id text, "messageId" text, at float8, topic text, "processId" text, forwarded boolean, currency text, data jsonb)`;

async function insertEvents(tx: Transaction, records: readonly MailRecord[]): Promise<string[]> {
  const rows = rowsOf(records);
  if (rows.length > 0)
    await tx.query(`INSERT INTO domainpost.events (${COLUMNS}) ${GIVEN}`, [JSON.stringify(rows)]);
  return rows.map(({ topic }) => topic);
}

/** Those of the mails whose events differ from the stored ones. */
export async function withChangedEvents(
  tx: Transaction,
  records: readonly MailRecord[],
): Promise<MailRecord[]> {
  const changed = await selectValues<string>(
    tx,
    `WITH stored AS (SELECT ${COLUMNS} FROM domainpost.events WHERE message_id = ANY ($2)), given (${COLUMNS}) AS (${GIVEN})
     SELECT message_id FROM ((TABLE stored EXCEPT TABLE given) UNION ALL (TABLE given EXCEPT TABLE stored)) differences`,
    [JSON.stringify(rowsOf(records)), records.map(({ id }) => id)],
  );
  return records.filter(({ id }) => changed.includes(id));
}

/** Takes ids of mail, and returns the events' topics. */
export async function removeEvents(tx: Transaction, ids: readonly string[]): Promise<string[]> {
  if (ids.length === 0) return [];
  return selectValues(tx, "DELETE FROM domainpost.events WHERE message_id = ANY ($1) RETURNING topic", [ids]);
}

/** The events of `replaced` take the place of those that were stored for them. Returns the topics of all. */
export async function writeEvents(
  tx: Transaction,
  replaced: readonly MailRecord[],
  added: readonly MailRecord[] = [],
): Promise<string[]> {
  const ids = replaced.map(({ id }) => id);
  return (await pipelined(removeEvents(tx, ids), insertEvents(tx, [...added, ...replaced]))).flat();
}
