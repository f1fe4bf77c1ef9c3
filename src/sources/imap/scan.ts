/** One pass over the parts of a folder that are not yet done. */

import { hash } from "node:crypto";
import type { Lane } from "../../app/mail/way.js";
import type { Settings } from "../../config/types.js";
import { MAX_MAIL_BYTES } from "../../mail/limits.js";
import { scopeOf } from "../../protocol/mail-policy.js";
import { BATCH_BYTES, BATCH_MAILS } from "../../queue/batch.js";
import { readAhead, unlessAborted } from "../../runtime/waiting.js";
import type { Pool } from "../../store/connection/postgres.js";
import { planScan, type UidRange } from "../../store/mailboxes/folders.js";
import { type Pace, takeIn } from "../intake.js";
import type { Connection, FolderStatus } from "./connection.js";
import type { Download } from "./folder.js";
import { downloadMail, type ListedMail, listMail } from "./folder.js";
import type { SenderSearch } from "./sender-search.js";
import { isWithin, rangesWithout } from "./uids.js";

export interface Scan {
  readonly connection: Connection;
  readonly search: SenderSearch;
  /** The UIDs that the server has withheld, the longest untried first. The scan keeps it up to date. */
  readonly withheld: Set<number>;
  /** The UIDs of mail that is slow to read, and waits behind all other mail. The scan keeps it up to date. */
  readonly slow: Set<number>;
  readonly folderId: number;
  readonly status: FolderStatus;
  readonly pool: Pool;
  readonly lane: Lane;
  readonly settings: Pick<Settings, "policy" | "currency">;
  /** Told how many UIDs are behind it and how many there are in all. */
  readonly onProgress: (done: number, total: number) => void;
}

/** Each may cost a login, so a scan stops trying withheld mail after this many have failed again. */
const RETRIES_A_SCAN = 3;

interface Stretch {
  readonly range: UidRange;
  readonly wanted: readonly ListedMail[];
}

/** Cuts a listed range into stretches of one batch each. Together they cover the range. */
function* cutIntoBatches([first, last]: UidRange, listings: readonly ListedMail[]): Generator<Stretch> {
  let start = first;
  let wanted: ListedMail[] = [];
  let bytes = 0;
  for (const listing of listings.filter(({ isWanted }) => isWanted)) {
    const size = listing.size > MAX_MAIL_BYTES ? 0 : listing.size;
    if (wanted.length === BATCH_MAILS || (wanted.length > 0 && bytes + size > BATCH_BYTES)) {
      yield { range: [start, listing.uid - 1], wanted };
      [start, wanted, bytes] = [listing.uid, [], 0];
    }
    wanted.push(listing);
    bytes += size;
  }
  yield { range: [start, last], wanted };
}

/** Lists a gap window by window. The window widens over thinned-out UIDs, which old folders are full of. */
async function* walkGap(
  { connection, search, status, settings }: Scan,
  [first, last]: UidRange,
): AsyncGenerator<Stretch> {
  const knownEnd = last === Infinity ? status.uidNext - 1 : last;
  let start = first;
  for (let width = BATCH_MAILS; start <= knownEnd; ) {
    const end = Math.min(start + width - 1, knownEnd);
    const listings = await listMail(connection, [start, end], settings.policy, search);
    yield* cutIntoBatches([start, end], listings);
    start = end + 1;
    width = Math.max(BATCH_MAILS, Math.floor(width * Math.min(4, BATCH_MAILS / listings.length)));
  }
  if (last !== Infinity) return;
  const arrivals = await listMail(connection, [start, last], settings.policy);
  const newest = arrivals.at(-1);
  if (newest) yield* cutIntoBatches([start, newest.uid], arrivals);
}

type Downloaded = Download & Pick<Stretch, "range">;

async function* downloadGaps(scan: Scan, gaps: readonly UidRange[]): AsyncGenerator<Downloaded> {
  for (const gap of gaps)
    for await (const { range, wanted } of walkGap(scan, gap))
      yield { range, ...(await downloadMail(scan.connection, wanted)) };
}

async function queueStretch(
  scan: Scan,
  generation: number,
  { range, deliveries, withheld }: Downloaded,
  pace: Pace,
): Promise<void> {
  const { mails, slow } = await unlessAborted(
    takeIn(deliveries, scan.settings, pace),
    scan.connection.signal,
  );
  const unsettled = [...withheld, ...slow.map(({ uid }) => uid)];
  const progress = { folderId: scan.folderId, generation, ranges: rangesWithout([range], unsettled) };
  // The same stretch gets the same id, so a poller that restarts does not queue it a second time.
  const id = `imap-${hash("sha256", JSON.stringify([`${scan.status.uidValidity}`, progress])).slice(0, 24)}`;
  if (progress.ranges.length > 0) await scan.lane.push({ id, mails, progress });
  for (const uid of withheld) scan.withheld.add(uid);
  for (const { uid } of slow) scan.slow.add(uid);
}

async function queueAlone(scan: Scan, generation: number, uid: number): Promise<void> {
  for await (const stretch of downloadGaps(scan, [[uid, uid]]))
    await queueStretch(scan, generation, stretch, "patient");
}

/**
 * Resolves when all is committed, but for withheld and slow mail, whose UIDs stay gaps. One slow mail is read at the
 * end of each scan, so that new mail never waits for more than one.
 */
export async function scanFolder(scan: Scan): Promise<void> {
  const { folderId, status, withheld, slow, settings } = scan;
  const plan = await planScan(
    scan.pool,
    folderId,
    status.uidValidity,
    status.uidNext,
    scopeOf(settings.policy),
  );
  const allGaps = plan.gaps.map(([first, last]): UidRange => [first, last ?? Infinity]);
  for (const uids of [withheld, slow]) for (const uid of uids) if (!isWithin(allGaps, uid)) uids.delete(uid);
  const toRetry = [...withheld];
  const gaps = rangesWithout(allGaps, [...toRetry, ...slow]);
  const total = gaps.reduce(
    (sum, [first, last]) => sum + Math.max(0, Math.min(last + 1, status.uidNext) - first),
    0,
  );
  let done = 0;
  for await (const stretch of readAhead(downloadGaps(scan, gaps))) {
    await queueStretch(scan, plan.generation, stretch, "hurried");
    done += stretch.range[1] - stretch.range[0] + 1;
    scan.onProgress(Math.min(done, total), total);
  }
  let failures = 0;
  for (const uid of toRetry) {
    withheld.delete(uid);
    await queueAlone(scan, plan.generation, uid);
    if (withheld.has(uid) && ++failures === RETRIES_A_SCAN) break;
  }
  await scan.lane.drain();
  const [next] = slow;
  if (next === undefined) return;
  slow.delete(next);
  await queueAlone(scan, plan.generation, next);
  await scan.lane.drain();
}
