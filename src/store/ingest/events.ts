import { topicOf } from "../../state/facts.js";
import { type Announcement, isLongPast } from "../../state/notifications.js";
import { processIdOf } from "../../state/processes.js";
import { select, sendAhead, type Transaction } from "../connection/postgres.js";
import { refreshState } from "../derived/refresh-state.js";
import { announce, lockState } from "../outbox/notifications.js";
import type { MailRecord } from "./mail-record.js";

async function insertEvents(tx: Transaction, records: readonly MailRecord[]): Promise<void> {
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
  if (rows.length === 0) return;
  await tx.query(
    `INSERT INTO domainpost.events (id, message_id, type, occurred_at, topic, process_id, forwarded, currency, data)
     SELECT id, "messageId", data ->> 'type', to_timestamp(at / 1000), topic, "processId", forwarded, currency, data
     FROM jsonb_to_recordset($1) AS given (id text, "messageId" text, at float8, topic text, "processId" text,
       forwarded boolean, currency text, data jsonb)`,
    [JSON.stringify(rows)],
  );
}

/** Returns the topics of the removed events. */
async function removeEvents(tx: Transaction, messageIds: readonly string[]): Promise<string[]> {
  if (messageIds.length === 0) return [];
  const rows = await select<{ topic: string }>(
    tx,
    "DELETE FROM domainpost.events WHERE message_id = ANY ($1) RETURNING topic",
    [messageIds],
  );
  return rows.map(({ topic }) => topic);
}

/** Writes the mails' events in place of those of `replacedIds`, and brings the state into line. */
export async function writeEvents(
  tx: Transaction,
  records: readonly MailRecord[],
  replacedIds: readonly string[],
): Promise<void> {
  const oldTopics = await removeEvents(tx, replacedIds);
  const newTopics = records.flatMap(({ events }) => events.map(({ event }) => topicOf(event)));
  sendAhead(tx, insertEvents(tx, records));
  await refreshState(tx, { topics: [...oldTopics, ...newTopics] });
}

/** Announces those of the mails that are quarantined. */
export async function announceQuarantine(tx: Transaction, records: readonly MailRecord[]): Promise<void> {
  const announcements = records
    .filter(({ status }) => status === "quarantined")
    .map(
      ({ id, sender, subject, sentAt, problems }): Announcement => ({
        type: "mail.quarantined",
        subject: id,
        historical: isLongPast(sentAt, Date.now()),
        data: {
          id,
          status: "quarantined",
          sender,
          subject,
          sentAt: new Date(sentAt).toISOString(),
          problems,
        },
      }),
    );
  if (announcements.length === 0) return;
  await lockState(tx);
  await announce(tx, announcements);
}
