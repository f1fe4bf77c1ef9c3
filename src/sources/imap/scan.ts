/** One pass over the parts of a folder that are not yet done. */

import type { Settings } from "../../config/types.js";
import { MAX_MAIL_BYTES } from "../../mail/limits.js";
import { BATCH_BYTES, BATCH_MAILS } from "../../queue/batch.js";
import { readAhead } from "../../runtime/waiting.js";
import type { ScanPlan, UidRange } from "../../store/mailboxes/folders.js";
import type { FetchedBatch } from "../fetched-batch.js";
import type { Connection, FolderStatus } from "./connection.js";
import { downloadMail, type ListedMail, listMail } from "./folder.js";
import { isWithin, rangesWithout } from "./uids.js";

export interface Scan {
  readonly connection: Connection;
  /** The UIDs that the server has withheld, the longest untried first. The scan keeps it up to date. */
  readonly withheld: Set<number>;
  /** The UIDs of mail that is slow to read, and waits behind all other mail. The scan keeps it up to date. */
  readonly slow: Set<number>;
  readonly folderId: number;
  readonly status: FolderStatus;
  readonly settings: Pick<Settings, "policy">;
  /** Told how many UIDs are behind it and how many there are in all. */
  readonly onProgress: (done: number, total: number) => void;
}

/** Each may cost a login, so a scan stops trying withheld mail after this many have failed again. */
const RETRIES_A_SCAN = 3;

interface BatchRange {
  readonly range: UidRange;
  readonly wanted: readonly ListedMail[];
}

/** Cuts a listed range into one part for each batch. Together the parts cover the range. */
function* cutIntoBatches([first, last]: UidRange, listings: readonly ListedMail[]): Generator<BatchRange> {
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
  { connection, status, settings }: Scan,
  [first, last]: UidRange,
): AsyncGenerator<BatchRange> {
  const knownEnd = last === Infinity ? status.uidNext - 1 : last;
  let start = first;
  for (let width = BATCH_MAILS; start <= knownEnd; ) {
    const end = Math.min(start + width - 1, knownEnd);
    const listings = await listMail(connection, [start, end], settings.policy);
    yield* cutIntoBatches([start, end], listings);
    start = end + 1;
    width = Math.max(BATCH_MAILS, Math.floor(width * Math.min(4, BATCH_MAILS / listings.length)));
  }
  if (last !== Infinity) return;
  const arrivals = await listMail(connection, [start, last], settings.policy);
  const newest = arrivals.at(-1);
  if (newest) yield* cutIntoBatches([start, newest.uid], arrivals);
}

/** What the server withholds stays a gap. */
async function* downloadGaps(
  scan: Scan,
  generation: number,
  gaps: readonly UidRange[],
): AsyncGenerator<Required<Omit<FetchedBatch, "slow">>> {
  const { connection, folderId, status } = scan;
  for (const gap of gaps)
    for await (const { range, wanted } of walkGap(scan, gap)) {
      const { deliveries, withheld } = await downloadMail(connection, wanted);
      for (const uid of withheld) scan.withheld.add(uid);
      const ranges = rangesWithout([range], withheld);
      yield { deliveries, uidRanges: { folderId, generation, uidValidity: status.uidValidity, ranges } };
    }
}

/** A mail that was slow to read, or withheld. It gets all the time that it needs. */
export const downloadAlone = (
  scan: Scan,
  { generation }: ScanPlan,
  uid: number,
): AsyncGenerator<FetchedBatch> => downloadGaps(scan, generation, [[uid, uid]]);

/** Downloads all that the plan leaves to do, but for the mail that is known to be slow. */
export async function* scanFolder(scan: Scan, plan: ScanPlan): AsyncGenerator<FetchedBatch> {
  const { status, withheld, slow } = scan;
  const allGaps = plan.gaps.map(([first, last]): UidRange => [first, last ?? Infinity]);
  for (const uids of [withheld, slow]) for (const uid of uids) if (!isWithin(allGaps, uid)) uids.delete(uid);
  const toRetry = [...withheld];
  const gaps = rangesWithout(allGaps, [...toRetry, ...slow]);
  const sizeOf = (ranges: readonly UidRange[]): number =>
    ranges.reduce((sum, [first, last]) => sum + Math.max(0, Math.min(last + 1, status.uidNext) - first), 0);
  let done = 0;
  for await (const batch of readAhead(downloadGaps(scan, plan.generation, gaps))) {
    yield { ...batch, slow };
    done += sizeOf(batch.uidRanges.ranges);
    scan.onProgress(done, sizeOf(gaps));
  }
  scan.onProgress(done, done);
  let failures = 0;
  for (const uid of toRetry) {
    withheld.delete(uid);
    yield* downloadAlone(scan, plan, uid);
    if (withheld.has(uid) && ++failures === RETRIES_A_SCAN) break;
  }
}
