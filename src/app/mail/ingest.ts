/**
 * The ingestion of mail, from top to bottom: a source hands it over, it is read, queued and stored, and the state is derived.
 * The first half runs where the source is, and the second in any worker.
 */

import { hash, randomUUID } from "node:crypto";
import type { ParseOptions, ParseResult } from "../../mail/parse-result.js";
import { endGrownReader } from "../../mail/readers/pool.js";
import { readIfQuick, readUnderLimits } from "../../mail/readers/under-limits.js";
import {
  addCounts,
  emptyCounts,
  type Mail,
  type MailCounts,
  type ReadSettings,
  type SourcedDelivery,
  toRecord,
} from "../../mail/record.js";
import type { Batch } from "../../queue/batch.js";
import { InFlight } from "../../queue/in-flight.js";
import { readAhead, unlessAborted } from "../../runtime/waiting.js";
import type { FetchedBatch } from "../../sources/fetched-batch.js";
import { rangesWithout } from "../../sources/imap/uids.js";
import { topicOf } from "../../state/events.js";
import { isDataError, type Pool, pipelined, transaction } from "../../store/connection/postgres.js";
import { forgetBacklog, noteBacklog, selectBacklog } from "../../store/derived/topics.js";
import { writeEvents } from "../../store/mail/events.js";
import { upsertMessages } from "../../store/mail/messages.js";
import { writeReceipt } from "../../store/mail/receipts.js";
import { recordProgress } from "../../store/mailboxes/folders.js";
import type { App, Pipeline } from "../app.js";
import { changeWithin } from "../changes/change.js";
import { deriveTopics } from "../changes/topics.js";
import { truncateForgedFlood } from "./flood.js";
import { withProse } from "./prose.js";
import { quarantineUnconfirmed } from "./quarantine.js";
import { storeByBisecting } from "./refused.js";

export interface MailSource {
  /** What its backlog is noted under. */
  readonly name: string;
  readonly batches: AsyncIterable<FetchedBatch>;
  /** Grows with each commit, also if the source fails later. */
  readonly counts: MailCounts;
  readonly onIgnored?: (delivery: SourcedDelivery, reading: ParseResult) => void;
}

/** Resolves when all of the source's mail is committed, and the state derived. */
export async function ingestMail(
  { pool, settings, dispatcher }: Pipeline,
  { name, batches, counts, onIgnored }: MailSource,
  signal: AbortSignal,
): Promise<void> {
  const send = async (batch: Batch): Promise<MailCounts> =>
    addCounts(counts, await dispatcher.deliver(batch, signal));
  const inFlight = new InFlight();
  // The newest batch is kept back until another comes, since only then is it known to be part of a backlog.
  let last: Batch | undefined;
  let failure: { error: unknown } | undefined;
  try {
    for await (const batch of readAhead(parseBatches(batches, settings, signal, onIgnored))) {
      const earlier = batch.mails.length > 0 ? last : batch.progress && batch;
      if (batch.mails.length > 0) last = batch;
      if (earlier) await inFlight.add(earlier, send({ ...earlier, backlogOf: name }));
    }
  } catch (error) {
    // What was read before the failure is still seen through, which bounds memory when the source tries again.
    failure = { error };
  }
  endGrownReader();
  await inFlight.allCommitted();

  // A backlog is derived once, so no row passes through states that the next batch would overturn.
  const backlog = await selectBacklog(pool, { source: name });
  const records = last?.mails.map(({ record }) => record) ?? [];
  const ofLast = new Set(records.flatMap(({ events }) => events.map(({ event }) => topicOf(event))));
  const topicsIn = (isOfLast: boolean): string[] =>
    backlog.topics.filter((topic) => ofLast.has(topic) === isOfLast);
  await deriveTopics(pool, topicsIn(false));
  // The last batch derives its own topics, though not for mail that is known already or that the database refuses.
  if (last && (await send(last)).accepted !== records.filter(({ status }) => status === "accepted").length)
    await deriveTopics(pool, topicsIn(true));
  await forgetBacklog(pool, backlog);
  if (failure) throw failure.error;
}

type FetchedBatches = AsyncIterable<FetchedBatch> | Iterable<FetchedBatch>;

/** Hands each batch to the reader without waiting for the answer, so that the reader has the next one at hand. */
async function* startReading(
  batches: FetchedBatches,
  rules: ParseOptions,
): AsyncGenerator<FetchedBatch & { reading: Promise<(ParseResult | null)[]> }> {
  for await (const batch of batches) {
    const read = batch.uidRanges && !batch.slow ? readUnderLimits : readIfQuick;
    const reading = Promise.all(batch.deliveries.map((each) => read(each, rules)));
    // Its failure is met in turn.
    reading.catch(() => {});
    yield { ...batch, reading };
  }
}

/**
 * Each mail is read in another process, under limits, and a stranger's goes no further. Usual mail goes first and
 * together. Any other goes alone, which bounds a batch however much its mails unpack to.
 */
export async function* parseBatches(
  batches: FetchedBatches,
  settings: ReadSettings,
  signal: AbortSignal,
  onIgnored?: MailSource["onIgnored"],
): AsyncGenerator<Batch> {
  const rules = { policy: settings.policy };
  function mailOf(delivery: SourcedDelivery, reading: ParseResult | null | undefined): Mail[] {
    if (reading?.status === "ignored") onIgnored?.(delivery, reading);
    if (!reading || reading.status === "ignored") return [];
    return [{ record: toRecord(reading, reading.status, delivery, settings), raw: delivery.raw }];
  }
  for await (const { deliveries, uidRanges, slow, reading } of readAhead(startReading(batches, rules))) {
    const readings = await unlessAborted(reading, signal);
    const unread = deliveries.filter((_, index) => !readings[index]);
    for (const { uid } of unread) if (uid !== undefined) slow?.add(uid);
    const mails = deliveries.flatMap((delivery, index) => mailOf(delivery, readings[index]));
    yield batchOf(mails, uidRanges && { ...uidRanges, ranges: rangesWithout(uidRanges.ranges, slow ?? []) });
    for (const delivery of slow ? [] : unread)
      yield batchOf(mailOf(delivery, await unlessAborted(readUnderLimits(delivery, rules), signal)));
  }
}

/** The same UID range of a folder gets the same id, so a poller that restarts does not queue it a second time. */
function batchOf(mails: readonly Mail[], uidRanges?: FetchedBatch["uidRanges"]): Batch {
  if (!uidRanges?.ranges.length) return { id: `import-${randomUUID()}`, mails, progress: null };
  const { folderId, generation, ranges, uidValidity } = uidRanges;
  const progress = { folderId, generation, ranges };
  return {
    id: `imap-${hash("sha256", JSON.stringify([`${uidValidity}`, progress])).slice(0, 24)}`,
    mails,
    progress,
  };
}

/** What a worker does with each batch from the queue, which has failed `failures` times before. */
export async function storeBatch({ pool, log }: App, batch: Batch, failures: number): Promise<void> {
  const mails = await truncateForgedFlood(pool, batch.mails);
  const counts = await commit(pool, { ...batch, mails }).catch(async (error: unknown) => {
    // It may be too much at once, for the server's memory or for a time limit.
    if (!isDataError(error) && (failures === 0 || mails.length < 2)) throw error;
    const stored = await storeByBisecting(mails, (some) => commit(pool, { mails: some }), log);
    return commit(pool, { ...batch, mails: [] }, stored);
  });
  if (batch.mails.length > 0) log[counts.quarantined > 0 ? "warn" : "info"](counts, "stored mail");
}

/** Raw mail, events, state, notifications, checkpoint and receipt commit together. A known mail changes nothing. */
export function commit(
  pool: Pool,
  { id, mails, progress, backlogOf }: Partial<Batch> & Pick<Batch, "mails">,
  storedBefore = emptyCounts(),
): Promise<MailCounts> {
  return transaction(pool, async (tx) => {
    const { added, replaced } = await upsertMessages(tx, mails);
    const written = await writeEvents(tx, replaced, added);
    const records = mails.map(({ record }) => record);
    return changeWithin(tx, async () => {
      const searchable = [...added.filter(({ status }) => status !== "accepted"), ...replaced];
      const held = await withProse(tx, searchable, await quarantineUnconfirmed(tx, records, added));
      const topics = [...written, ...held.topics];
      const counts = { ...storedBefore, duplicate: storedBefore.duplicate + mails.length - added.length };
      for (const mail of added) counts[held.ids.has(mail.id) ? "quarantined" : mail.status]++;
      await pipelined(
        backlogOf && noteBacklog(tx, backlogOf, topics),
        progress && recordProgress(tx, progress),
        id && writeReceipt(tx, id, counts),
      );
      const announcements = held.announcements.filter(
        ({ subject }) => !replaced.some((mail) => mail.id === subject),
      );
      return { topics: backlogOf ? [] : topics, announcements, result: () => counts };
    });
  });
}
