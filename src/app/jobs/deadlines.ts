/** Announces what time alone has brought about. */
import { DAY_MS } from "../../protocol/calendar.js";
import { type Announcement, isHistorical, type NotificationType } from "../../state/notifications.js";
import type { PaymentRequest, Process } from "../../state/rows.js";
import { pipelined } from "../../store/connection/postgres.js";
import { markStalled } from "../../store/mailboxes/folders.js";
import * as deadlines from "../../store/outbox/deadlines.js";
import type { App } from "../app.js";
import { change } from "../changes/change.js";

function announcementOf(
  type: NotificationType,
  data: PaymentRequest | Process,
  since = Date.now(),
): Announcement {
  return { type, subject: data.id, historical: isHistorical(since, Date.now()), data };
}

/** Returns whether more may be waiting. */
export function announceDeadlines({ pool, settings }: App): Promise<boolean> {
  const { dueSoonDays, stalledDays } = settings.deadlines;
  return change(pool, async (tx) => {
    const [dueSoon, expired, stalled, overdue] = await pipelined(
      deadlines.takeBillsDueSoon(tx, dueSoonDays),
      deadlines.takeExpiredBills(tx),
      deadlines.takeStalledRequests(tx, stalledDays),
      deadlines.takeOverdueRequests(tx),
    );
    const announcements = [
      ...dueSoon.map((bill) => announcementOf("payment.due_soon", bill)),
      ...expired.map((bill) => announcementOf("payment.expired", bill, Date.parse(bill.validUntil))),
      ...stalled.map((row) =>
        announcementOf("process.stalled", row, Date.parse(row.startedAt) + stalledDays * DAY_MS),
      ),
      ...overdue.map(
        (data): Announcement => ({
          type: "tracked.overdue",
          subject: data.reference,
          historical: false,
          data,
        }),
      ),
    ];
    return { announcements, result: () => announcements.length >= deadlines.DEADLINES_AT_ONCE };
  });
}

/** An instance that has just started gives its pollers this long, or less if mail may not wait so long. */
const STARTING_SECONDS = 30;

export async function announceMailboxes({ pool, settings }: App, secondsUp: number): Promise<void> {
  const { mailboxAlertSeconds } = settings.deadlines;
  if (secondsUp >= Math.min(mailboxAlertSeconds, STARTING_SECONDS))
    await markStalled(pool, mailboxAlertSeconds);
  return change(pool, async (tx) => {
    const changed = await deadlines.takeMailboxChanges(tx, mailboxAlertSeconds);
    const announcements = changed.map((data): Announcement => {
      const type = data.failingSince === null ? "mailbox.recovered" : "mailbox.unreachable";
      return { type, subject: `${data.account}/${data.folder}`, historical: false, data };
    });
    return { announcements };
  });
}
