/**
 * FETCH from a server that half works. A reply may lack mails and still end in OK, and one bad mail can
 * make the server refuse a whole command or hang up. So a mail that a reply lacks is never taken for gone.
 */
import type { FetchMessageObject, FetchQueryObject } from "imapflow";
import { type Backoff, backoffDelay } from "../../runtime/retry.js";
import { sleep } from "../../runtime/waiting.js";
import type { UidRange } from "../../store/mailboxes/folders.js";
import type { Connection, Reply } from "./connection.js";
import { isThrottling, saysTryLater, Throttled } from "./errors.js";
import { isWithin, rangesWithout, toRanges, toSets } from "./uids.js";

const WHEN_THROTTLED: Backoff = { firstMs: 2000, longestMs: 8000 };
const THROTTLED_TRIES = 3;
export const BACKLOG_MAILS = 100;
/** Mail after mail failing says more about the server than about the mail. */
const FAILURES_IN_A_ROW = 3;
const AFTER_FAILURES: Backoff = { firstMs: 20, longestMs: 1000 };

/** Waits throttling out, or throws if it lasts. What came before it is returned, so that it is not asked for twice. */
export async function fetchWithBackoff(
  connection: Connection,
  uids: string,
  query: FetchQueryObject,
  isBacklog = false,
): Promise<Reply> {
  for (let tries = 1; ; tries++) {
    const reply = await connection.fetch(uids, query, isBacklog);
    if (!reply.error || !isThrottling(reply.error)) return reply;
    const throttled = new Throttled(connection.failure(reply.error).message, reply.error);
    // Where the server names a time, ImapFlow has already waited it out three times.
    if (reply.rows.length === 0 && (tries === THROTTLED_TRIES || throttled.waitMs > 0)) throw throttled;
    await sleep(Math.max(throttled.waitMs, backoffDelay(tries, WHEN_THROTTLED)), connection.signal);
    if (reply.rows.length > 0) return { rows: reply.rows, isCutShort: true };
  }
}

function halve(ranges: readonly UidRange[]): UidRange[][] {
  const [first = 0, last = 0] = ranges[0] ?? [];
  const half = Math.ceil(ranges.length / 2);
  if (ranges.length > 1) return [ranges.slice(0, half), ranges.slice(half)];
  const middle = Math.floor((first + last) / 2);
  return middle < last ? [[[first, middle]], [[middle + 1, last]]] : [];
}

/** The UIDs that exist, ascending. The rest is asked about until the server's whole answer is that there is none. */
export async function findPresent(connection: Connection, ranges: readonly UidRange[]): Promise<number[]> {
  const found = new Set<number>();
  let doubt: Reply | undefined;
  for (const set of toSets(ranges)) {
    const reply = await fetchWithBackoff(connection, set, {});
    // "n:*" includes the last mail even when n is past it, and a flag change brings a row of its own.
    for (const { uid } of reply.rows) if (isWithin(ranges, uid)) found.add(uid);
    if (reply.error || reply.isCutShort) doubt = reply;
  }
  if (found.size === 0 && !doubt) return [];
  const rest = found.size > 0 ? [rangesWithout(ranges, found)] : doubt?.isCutShort ? halve(ranges) : [];
  if (rest.length === 0) throw connection.failure(doubt?.error ?? "it will not list its mail");
  for (const part of rest) for (const uid of await findPresent(connection, part)) found.add(uid);
  return [...found].sort((a, b) => a - b);
}

export interface Fetched<Value> {
  readonly values: ReadonlyMap<number, Value>;
  /** Still in the folder, but the server would not hand them over. Ascending. */
  readonly withheld: readonly number[];
}

/** Asks for all at once, and after a failure for one mail, and then for half as many more each time. */
export async function fetchEach<Value>(
  connection: Connection,
  uids: readonly number[],
  query: FetchQueryObject,
  read: (row: FetchMessageObject) => Value | undefined,
): Promise<Fetched<Value>> {
  const values = new Map<number, Value>();
  const failed: number[] = [];
  let failuresInARow = 0;
  for (let [left, width] = [uids, uids.length]; left.length > 0; ) {
    const asked = left.slice(0, width);
    const before = values.size;
    let error: unknown;
    for (const set of toSets(toRanges(asked))) {
      const reply = await fetchWithBackoff(connection, set, query, asked.length >= BACKLOG_MAILS);
      for (const row of reply.rows) {
        const value = read(row);
        if (value !== undefined) values.set(row.uid, value);
      }
      error ??= reply.error;
    }
    left = left.filter((uid) => !values.has(uid));
    if (values.size > before) [failuresInARow, width] = [0, error ? 1 : 1.5 * width];
    else if (asked.length > 1 && error) width = 1;
    else if (asked.length > 1) [left, width] = [await findRemaining(connection, left), 1];
    else {
      failed.push(...asked);
      left = left.slice(1);
      if (++failuresInARow < FAILURES_IN_A_ROW || !error) continue;
      if (saysTryLater(error)) throw new Throttled(connection.failure(error).message, error);
      await sleep(backoffDelay(failuresInARow, AFTER_FAILURES), connection.signal);
    }
  }
  return { values, withheld: await findRemaining(connection, failed) };
}

async function findRemaining(connection: Connection, uids: readonly number[]): Promise<number[]> {
  if (uids.length === 0) return [];
  // A server tells of expunged mail only between commands.
  await (await connection.resume()).noop().catch(() => {});
  return findPresent(connection, toRanges(uids));
}
