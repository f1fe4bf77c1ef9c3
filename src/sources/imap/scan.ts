/** One pass over the parts of a folder that are not yet done. */

import { hash } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import type { Settings } from "../../config/types.js";
import { MAX_MAIL_BYTES } from "../../mail/limits.js";
import { scopeOf } from "../../protocol/mail-policy.js";
import { BATCH_BYTES, BATCH_MAILS } from "../../queue/batch.js";
import type { Lane } from "../../queue/lane.js";
import type { Pool } from "../../store/connection/postgres.js";
import type { Mail } from "../../store/ingest/mail-record.js";
import { planScan, type UidRange } from "../../store/mailboxes/folders.js";
import { takeIn } from "../intake.js";
import type { Folder, FolderStatus, Listing } from "./folder.js";
import { rangeWithout } from "./uids.js";

export interface Scan {
  readonly folder: Folder;
  readonly folderId: number;
  readonly status: FolderStatus;
  readonly pool: Pool;
  readonly lane: Lane;
  readonly settings: Pick<Settings, "policy" | "currency">;
  /** Told how many UIDs are behind it and how many there are in all. */
  readonly onProgress: (done: number, total: number) => void;
}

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
async function* walkGap(scan: Scan, first: number, last: number | null): AsyncGenerator<Stretch> {
  const { policy } = scan.settings;
  const knownEnd = last ?? scan.status.uidNext - 1;
  let start = first;
  for (let width = BATCH_MAILS; start <= knownEnd; ) {
    const end = Math.min(start + width - 1, knownEnd);
    const listings = await scan.folder.list(start, end, policy);
    yield* cutIntoBatches([start, end], listings);
    start = end + 1;
    width = Math.max(BATCH_MAILS, Math.floor(width * Math.min(4, BATCH_MAILS / listings.length)));
  }
  if (last !== null) return;
  const arrivals = await scan.folder.list(start, null, policy);
  const newest = arrivals.at(-1);
  if (newest) yield* cutIntoBatches([start, newest.uid], arrivals);
}

/** Resolves when all is committed. Returns the UIDs that the server withheld, which stay gaps. */
export async function scanFolder(scan: Scan): Promise<number[]> {
  const { folder, folderId, status, lane, settings } = scan;
  const { generation, gaps } = await planScan(
    scan.pool,
    folderId,
    status.uidValidity,
    status.uidNext,
    scopeOf(settings.policy),
  );
  const total = gaps.reduce(
    (sum, [first, last]) => sum + Math.max(0, (last ?? status.uidNext - 1) - first + 1),
    0,
  );
  const allWithheld: number[] = [];
  let done = 0;
  for (const [first, last] of gaps) {
    for await (const { range, wanted } of walkGap(scan, first, last)) {
      const { deliveries, withheld } = await folder.download(wanted);
      const mails: Mail[] = [];
      for (const [index, delivery] of deliveries.entries()) {
        // A worker in this process may be holding the state lock while it waits for its turn.
        if (index % 25 === 24) await setImmediate();
        const mail = await takeIn(delivery, settings);
        if (mail) mails.push(mail);
      }
      const progress = { folderId, generation, ranges: rangeWithout(range, withheld) };
      // The same stretch gets the same id, so a poller that restarts does not queue it a second time.
      const id = `imap-${hash("sha256", JSON.stringify([`${status.uidValidity}`, progress])).slice(0, 24)}`;
      if (progress.ranges.length > 0) await lane.push({ id, mails, progress });
      allWithheld.push(...withheld);
      done += range[1] - range[0] + 1;
      scan.onProgress(Math.min(done, total), total);
    }
  }
  await lane.drain();
  return allWithheld;
}
