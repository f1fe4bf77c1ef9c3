import type { MailRecord } from "../../mail/record.js";
import { topicOf } from "../../state/facts.js";
import { processIdOf } from "../../state/requests/processes.js";
import { inOneTrip, selectValues, type Transaction } from "../connection/postgres.js";

async function insertEvents(tx: Transaction, records: readonly MailRecord[]): Promise<string[]> {
  const rows = records.flatMap(({ id, events, forwardedBy, currency }) =>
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
  if (rows.length === 0) return [];
  await tx.query(
    `INSERT INTO domainpost.events (id, message_id, type, occurred_at, topic, process_id, forwarded, currency, data)
     SELECT id, "messageId", data ->> 'type', to_timestamp(at / 1000), topic, "processId", forwarded, currency, data
     FROM jsonb_to_recordset($1) AS given (id text, "messageId" text, at float8, topic text, "processId" text,
       forwarded boolean, currency text, data jsonb)`,
    [JSON.stringify(rows)],
  );
  return rows.map(({ topic }) => topic);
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
  return (await inOneTrip(removeEvents(tx, ids), insertEvents(tx, [...added, ...replaced]))).flat();
}
