import type { Announcement } from "../../state/notifications.js";
import { isClockBehind, rewindDeadlines, rewindFacts, rewindSchedules } from "../../store/clock.js";
import { type Pool, transaction } from "../../store/connection/postgres.js";
import { change } from "../changes/change.js";

/** A clock that ran ahead leaves nothing behind once it is right again. */
export async function repairClockSkew(pool: Pool): Promise<void> {
  if (await isClockBehind(pool)) return;
  await transaction(pool, rewindSchedules);
  await change(pool, async (tx) => ({
    topics: await rewindFacts(tx),
    announcements: (await rewindDeadlines(tx)).map(
      (data): Announcement => ({ type: "payment.updated", subject: data.id, historical: false, data }),
    ),
  }));
}
