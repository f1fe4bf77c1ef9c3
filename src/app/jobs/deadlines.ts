/** Announces what time alone has brought about. */

import { inOneTrip } from "../../store/connection/postgres.js";
import {
  DEADLINES_AT_ONCE,
  takeBillsDueSoon,
  takeExpiredBills,
  takeMailboxChanges,
  takeStalledRequests,
} from "../../store/outbox/deadlines.js";
import type { App } from "../app.js";
import { change } from "../changes/change.js";

/** Returns whether more are waiting. */
export function announceDeadlines({ pool, settings: { deadlines } }: App): Promise<boolean> {
  return change(pool, async (tx) => {
    const found = await inOneTrip(
      takeBillsDueSoon(tx, deadlines),
      takeExpiredBills(tx),
      takeStalledRequests(tx, deadlines),
    );
    return {
      announcements: found.flat(),
      result: () => found.some(({ length }) => length >= DEADLINES_AT_ONCE),
    };
  });
}

export function announceMailboxes({ pool, settings: { deadlines } }: App): Promise<void> {
  return change(pool, async (tx) => ({ announcements: await takeMailboxChanges(tx, deadlines) }));
}
