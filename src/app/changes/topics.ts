/** Derives many topics whose facts are already stored, so that none of them can block the others. */
import type { Problem } from "../../protocol/findings.js";
import { describeError } from "../../runtime/errors.js";
import { mailAnnouncement } from "../../state/notifications.js";
import { isDataError, type Pool, transaction } from "../../store/connection/postgres.js";
import { type Backlog, forgetBacklog } from "../../store/derived/topics.js";
import { clearFault, noteFault, selectTopicsToRetry } from "../../store/faults.js";
import { removeEvents } from "../../store/mail/events.js";
import { markHeld, selectMailAbout } from "../../store/mail/held.js";
import { change, changeWithin } from "./change.js";
import type { Cause } from "./differences.js";

/** Bounds memory, and how long new mail waits for the state lock. */
export const TOPICS_AT_ONCE = 4000;

export const refusedBy = (error: unknown): Problem => ({
  code: "unreadable",
  message: `The database refused this mail: ${describeError(error)}`,
});

/**
 * Holds the topic's mail, the last stored first, until the database takes the state of what is left. If no mail is
 * to blame, that is a blind spot, and the topic is tried again.
 */
async function quarantineRejectedMail(pool: Pool, topic: string, cause: unknown): Promise<void> {
  const mails = await selectMailAbout(pool, topic);
  for (let count = 1; count <= mails.length; count++) {
    const ids = mails.slice(0, count);
    try {
      return await transaction(pool, async (tx) => {
        const announcements = (await markHeld(tx, ids, refusedBy(cause))).map(mailAnnouncement);
        await changeWithin(tx, async () => ({
          topics: [topic, ...(await removeEvents(tx, ids))],
          announcements,
        }));
      });
    } catch (error) {
      if (!isDataError(error)) throw error;
    }
  }
  await noteFault(pool, "topic", topic, describeError(cause));
}

export async function retryFailedTopics(pool: Pool): Promise<void> {
  for (const topic of await selectTopicsToRetry(pool))
    await change(pool, (tx) => clearFault(tx, "topic", topic).then(() => ({ topics: [topic] }))).catch(
      (error: unknown) => {
        if (!isDataError(error)) throw error;
        return noteFault(pool, "topic", topic, describeError(error));
      },
    );
}

/** A share at a time. A topic that the database refuses is narrowed down. */
export async function deriveTopics(
  pool: Pool,
  topics: readonly string[],
  cause: Cause = "records",
  share = TOPICS_AT_ONCE,
): Promise<void> {
  for (let start = 0; start < topics.length; start += share) {
    const some = topics.slice(start, start + share);
    await change(pool, async () => ({ topics: some, cause })).catch((error: unknown) => {
      if (!isDataError(error)) throw error;
      return some.length > 1
        ? deriveTopics(pool, some, cause, Math.ceil(some.length / 2))
        : quarantineRejectedMail(pool, some.join(), error);
    });
  }
}

/** The notes go only afterwards, so a crash in between costs nothing but time. */
export async function deriveBacklog(pool: Pool, backlog: Backlog): Promise<void> {
  await deriveTopics(pool, backlog.topics);
  await forgetBacklog(pool, backlog);
}
