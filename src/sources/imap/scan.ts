/** One pass over the parts of a folder that are not yet done. */

import { hash } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import type { Settings } from "../../config/types.js";
import { MAX_MAIL_BYTES } from "../../mail/limits.js";
import { scopeOf } from "../../protocol/mail-policy.js";
import { BATCH_BYTES, BATCH_MAILS } from "../../queue/batch.js";
import type { Lane } from "../../queue/lane.js";
import { readAhead } from "../../runtime/waiting.js";
import type { Pool } from "../../store/connection/postgres.js";
import type { Mail } from "../../store/ingest/mail-record.js";
import { planScan, type UidRange } from "../../store/mailboxes/folders.js";
import { takeIn } from "../intake.js";
import type { Connection, FolderStatus } from "./connection.js";
import type { Download } from "./folder.js";
import { downloadMail, type Listing, listMail } from "./folder.js";
import type { SenderSearch } from "./sender-search.js";
import { isWithin, rangesWithout } from "./uids.js";

export interface Scan {
  readonly connection: Connection;
  readonly search: SenderSearch;
  /** The UIDs that the server has withheld, the longest untried first. The scan keeps it up to date. */
  readonly withheld: Set<number>;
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
  readonly wanted: readonly Listing[];
}

/** Cuts a listed range into stretches of one batch each. Together they cover the range. */
function* cutIntoBatches([first, last]: UidRange, listings: readonly Listing[]): Generator<Stretch> {
  let start = first;
  let wanted: Listing[] = [];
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
): Promise<void> {
  const mails: Mail[] = [];
  for (const [index, delivery] of deliveries.entries()) {
    // A worker in this process may be holding the state lock while it waits for its turn.
    if (index % 25 === 24) await setImmediate();
    const mail = await takeIn(delivery, scan.settings);
    if (mail) mails.push(mail);
  }
  const progress = { folderId: scan.folderId, generation, ranges: rangesWithout([range], withheld) };
  // The same stretch gets the same id, so a poller that restarts does not queue it a second time.
  const id = `imap-${hash("sha256", JSON.stringify([`${scan.status.uidValidity}`, progress])).slice(0, 24)}`;
  if (progress.ranges.length > 0) await scan.lane.push({ id, mails, progress });
  for (const uid of withheld) scan.withheld.add(uid);
}

/** Resolves when all is committed, but for the mail that the server withholds, whose UIDs stay gaps. */
export async function scanFolder(scan: Scan): Promise<void> {
  const { folderId, status, withheld, settings } = scan;
  const plan = await planScan(
    scan.pool,
    folderId,
    status.uidValidity,
    status.uidNext,
    scopeOf(settings.policy),
  );
  const allGaps = plan.gaps.map(([first, last]): UidRange => [first, last ?? Infinity]);
  for (const uid of withheld) if (!isWithin(allGaps, uid)) withheld.delete(uid);
  const toRetry = [...withheld];
  const gaps = rangesWithout(allGaps, toRetry);
  const total = gaps.reduce(
    (sum, [first, last]) => sum + Math.max(0, Math.min(last + 1, status.uidNext) - first),
    0,
  );
  let done = 0;
  for await (const stretch of readAhead(downloadGaps(scan, gaps))) {
    await queueStretch(scan, plan.generation, stretch);
    done += stretch.range[1] - stretch.range[0] + 1;
    scan.onProgress(Math.min(done, total), total);
  }
  let failures = 0;
  for (const uid of toRetry) {
    withheld.delete(uid);
    for await (const stretch of downloadGaps(scan, [[uid, uid]]))
      await queueStretch(scan, plan.generation, stretch);
    if (withheld.has(uid) && ++failures === RETRIES_A_SCAN) break;
  }
  await scan.lane.drain();
}
