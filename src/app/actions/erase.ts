/** Erasing what is stored about a customer's domain or contact, or one mail. */

import { z } from "zod";
import { subscriberQueueName } from "../../notify/names.js";
import { readTypedName } from "../../protocol/domain-name.js";
import { chooseBackend } from "../../queue/backend.js";
import { QueueClient } from "../../queue/queue-client.js";
import { describeError, NotFoundError } from "../../runtime/errors.js";
import type { Erasure } from "../../state/erasure.js";
import { groupBy } from "../../state/group-by.js";
import { type Transaction, transaction } from "../../store/connection/postgres.js";
import * as store from "../../store/erasure/erase.js";
import { selectProseTopics } from "../../store/mail/prose.js";
import { recordAction } from "../../store/people/actions.js";
import { toTopic } from "../../store/reads/lists.js";
import { selectObjectsWithMail } from "../../store/requests/tracked.js";
import { wordsOf } from "../../text/whole-words.js";
import { readableName } from "../../words/formats.js";
import { errorText } from "../../words/refusals.js";
import { action, name } from "../action.js";
import type { Caller } from "../app.js";
import { changeWithin } from "../changes/change.js";
import { recheckSenderPasses } from "../mail/reprocess.js";

interface Outcome {
  readonly erasure: Erasure;
  readonly queued: readonly { readonly id: string; readonly subscriber: string }[];
}

/** A shorter id may be a word of any mail. */
const SHORTEST_IN_PROSE = 4;

async function eraseWithin(tx: Transaction, typed: string, actor: string): Promise<Outcome> {
  const topic = /^msg_[0-9a-f]+$/.test(typed) ? null : toTopic(readTypedName(typed) ?? typed);
  const ids = topic === null ? [typed] : [];
  for (const form of topic && topic.length >= SHORTEST_IN_PROSE ? [topic, readableName(topic)] : [])
    ids.push(...(await store.selectMailWithWords(tx, wordsOf(form))));
  const found = await store.lockMailAbout(tx, topic, ids);
  // Its lines about others count only once it is released, which needs its text.
  const left = found.filter(({ isHeld, isShared }) => isHeld && isShared);
  const mails = found.filter((mail) => !left.includes(mail));
  const mailIds = mails.map(({ id }) => id);
  const proseTopics = await selectProseTopics(tx, mailIds);
  const eventTopics = await store.eraseMail(tx, topic, mails, actor);
  return changeWithin(tx, async () => {
    const { tracked, isKnown, isInUse } = await store.eraseRecords(tx, topic ?? typed);
    if (found.length + tracked === 0 && !isKnown) throw new NotFoundError(errorText("nothingStored", typed));
    await recordAction(tx, "erase", "", actor);
    const last = await store.selectLastCursor(tx);
    // Afterwards, so that the news of its rows' removal goes too.
    async function result(): Promise<Outcome> {
      const gone = await store.eraseNotifications(tx, topic, mailIds);
      const notifications = gone.filter(({ cursor }) => cursor <= last.cursor).length;
      return {
        erasure: {
          subject: topic ?? typed,
          counts: { mails: mails.length, events: eventTopics.length, notifications, tracked },
          shared: mails.filter(({ isShared }) => isShared).length,
          left: left.map(({ id }) => id),
          isInUse,
        },
        queued: gone.flatMap(({ id, queues }) => queues.map((subscriber) => ({ id, subscriber }))),
      };
    }
    return {
      topics: [...eventTopics, ...proseTopics, ...(await selectObjectsWithMail(tx, mailIds)), topic ?? typed],
      result,
    };
  });
}

async function removeJobs({ settings, queuePool, log }: Caller, queued: Outcome["queued"]): Promise<void> {
  for (const [subscriber, jobs] of groupBy(queued, (job) => job.subscriber)) {
    const client = new QueueClient(
      chooseBackend(settings.redisUrl, { queuePool }),
      subscriberQueueName(subscriber),
    );
    await client
      .use((queue) => Promise.all(jobs.map(({ id }) => queue.remove(id))))
      .catch((error: unknown) =>
        log.warn({ subscriber, error: describeError(error) }, "a queue keeps what was erased"),
      )
      .finally(() => client.close());
  }
}

/** The preview is the erasure, rolled back. */
export const erase = action({
  input: z.object({
    subject: name
      .trim()
      .regex(/^[^\p{Cc}\p{Cs}]+$/u, "must be one line of text")
      .describe("A domain, the id of a contact or holder, or a mail's id"),
    yes: z.boolean().optional().describe("Without this, it only says what it would erase"),
  }),
  async run({ subject, yes = false }, caller): Promise<Erasure & { isErased: boolean }> {
    const { erasure, queued } = await transaction(
      caller.pool,
      (tx) => eraseWithin(tx, subject, caller.actor),
      yes ? "COMMIT" : "ROLLBACK",
    );
    if (yes) await Promise.all([removeJobs(caller, queued), recheckSenderPasses(caller)]);
    return { ...erasure, isErased: yes };
  },
});
