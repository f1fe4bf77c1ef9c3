import { refreshState } from "../../app/derive/changes.js";
import { noteStale } from "../../app/derive/topics.js";
import type { MailRecord } from "../../mail/record.js";
import { topicOf } from "../../state/facts.js";
import { processIdOf } from "../../state/processes.js";
import type { QuarantinedMail } from "../../state/rows.js";
import { inOneTrip, select, sendAhead, type Transaction } from "../connection/postgres.js";
import { announceHeld, lockState } from "../outbox/notifications.js";
import type { HeldMail } from "./sender-passes.js";
import { holdUnconfirmed, recordPasses } from "./sender-passes.js";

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

export interface Change {
  /** The mails whose rows were just written. */
  readonly written: readonly MailRecord[];
  /** Those that were stored before, with other events. */
  readonly replacedIds: readonly string[];
  /** Those that must not be announced as held, because they have been already. */
  readonly announcedIds: ReadonlySet<string>;
  /** Every delivery that was read, also those of mail that was known. */
  readonly seen: readonly MailRecord[];
  /** The source whose backlog this is part of. The state is then derived at the backlog's end. */
  readonly backlogOf?: string | undefined;
}

async function applyConfirmations(tx: Transaction, { seen }: Change): Promise<HeldMail[]> {
  const waiting = seen.filter(({ receivedBy }) => receivedBy).map(({ id }) => id);
  if (waiting.length === 0) return [];
  const [, isNews, held] = await inOneTrip(
    lockState(tx),
    recordPasses(tx, seen),
    holdUnconfirmed(tx, waiting),
  );
  return isNews ? [...held, ...(await holdUnconfirmed(tx, null))] : held;
}

function asHeld({ id, sender, subject, sentAt, problems }: MailRecord): QuarantinedMail {
  return { id, status: "quarantined", sender, subject, sentAt: new Date(sentAt).toISOString(), problems };
}

/** Writes the mails' events, and brings the state into line. Returns the ids of the mails that this has held. */
export async function writeEvents(tx: Transaction, change: Change): Promise<Set<string>> {
  const { written, replacedIds, announcedIds } = change;
  const oldTopics = await removeEvents(tx, replacedIds);
  const newTopics = written.flatMap(({ events }) => events.map(({ event }) => topicOf(event)));
  sendAhead(tx, insertEvents(tx, written));
  const unconfirmed = await applyConfirmations(tx, change);
  const topics = [...oldTopics, ...newTopics, ...unconfirmed.flatMap((mail) => mail.topics)];
  if (change.backlogOf === undefined) await refreshState(tx, { topics });
  else sendAhead(tx, noteStale(tx, change.backlogOf, topics));
  const held = [
    ...written.filter(({ status }) => status === "quarantined").map(asHeld),
    ...unconfirmed.map(({ topics: _, ...mail }) => mail),
  ];
  announceHeld(
    tx,
    held.filter(({ id }) => !announcedIds.has(id)),
  );
  return new Set(unconfirmed.map(({ id }) => id));
}
