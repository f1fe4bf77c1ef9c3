import { randomBytes } from "node:crypto";
import { z } from "zod";
import { checkRegistration, subscriberQueueName } from "../../notify/names.js";
import { chooseBackend } from "../../queue/backend.js";
import { QueueClient } from "../../queue/queue-client.js";
import { NotFoundError, UsageError } from "../../runtime/errors.js";
import { NOTIFICATION_TYPES } from "../../state/notifications.js";
import { inventNotification } from "../../state/test-notification.js";
import type { Queryable } from "../../store/connection/postgres.js";
import { endPause } from "../../store/connection/rate-limit.js";
import { resetDeliveries, rewindSubscriber } from "../../store/outbox/deliveries.js";
import { hasPrunedAfter, insertTest, selectCursorBefore } from "../../store/outbox/notifications.js";
import {
  deleteSubscriber,
  registerSubscriber,
  selectTakers,
  WEBHOOK,
} from "../../store/outbox/subscribers.js";
import { recordAction } from "../../store/people/actions.js";
import { action } from "../action.js";
import { change } from "../changes/change.js";

export interface Replay {
  /** How many notifications it will get. */
  readonly count: number;
  /** Some that were asked for are no longer kept. */
  readonly missed: boolean;
}

async function replay(db: Queryable, name: string, after: number): Promise<Replay> {
  const count = await rewindSubscriber(db, name, after);
  if (count === undefined)
    throw new NotFoundError(`There is no subscriber named ${name}. \`domainpost subscribers\` lists them.`);
  if (name === WEBHOOK) await endPause(db, WEBHOOK);
  return { count, missed: await hasPrunedAfter(db, { after }) };
}

/** With `after`, a name that is known is set back too. */
export const addSubscriber = action({
  input: z.object({
    name: z.string(),
    types: z.array(z.string()).optional(),
    after: z.number().optional(),
    historical: z.boolean().default(false),
  }),
  async run(registration, { pool }): Promise<{ queue: string; replay: Replay | null }> {
    const { name, after } = registration;
    checkRegistration(registration);
    await registerSubscriber(pool, { ...registration, after: undefined });
    return {
      queue: subscriberQueueName(name),
      replay: after === undefined ? null : await replay(pool, name, after),
    };
  },
});

export const replaySubscriber = action({
  input: z.object({ name: z.string(), after: z.int().min(0).optional(), since: z.iso.datetime().optional() }),
  async run({ name, after, since }, { pool, settings: { webhook } }) {
    if ((after === undefined) === (since === undefined))
      throw new UsageError("Give either --after or --since.");
    if (webhook && name === WEBHOOK) await registerSubscriber(pool, { ...webhook, name });
    return replay(pool, name, after ?? (await selectCursorBefore(pool, since ?? "")));
  },
});

export const removeSubscriber = action({
  input: z.object({ name: z.string() }),
  async run({ name }, { pool, queuePool, settings, actor }) {
    if (!(await deleteSubscriber(pool, name)))
      throw new NotFoundError(`There is no subscriber named ${name}.`);
    await recordAction(pool, "remove_subscriber", name, actor);
    if (name === WEBHOOK) return;
    const client = new QueueClient(
      chooseBackend(settings.redisUrl, { queuePool }),
      subscriberQueueName(name),
    );
    await client.use((queue) => queue.obliterate({ force: true })).finally(() => client.close());
  },
});

/** Without ids, all that have failed. Returns how many. */
export const retryDeliveries = action({
  input: z.object({ ids: z.array(z.string()), subscriber: z.string().optional() }),
  async run({ ids, subscriber }, { pool }) {
    const retried = await resetDeliveries(pool, ids, subscriber);
    if ((subscriber ?? WEBHOOK) === WEBHOOK) await endPause(pool, WEBHOOK);
    if (retried === 0 && ids.length > 0)
      throw new NotFoundError("No failed delivery has that id. `domainpost deliveries` lists them.");
    return retried;
  },
});

/** It changes no state. The result has the subscribers that will get it. */
export const sendTestNotification = action({
  input: z.object({
    type: z.enum(NOTIFICATION_TYPES),
    to: z
      .string()
      .regex(/^[\w.-]+$/)
      .optional()
      .describe("Only this subscriber"),
  }),
  run: ({ type, to }, { pool, settings: { webhook } }) =>
    change(pool, async (tx) => {
      if (webhook) await registerSubscriber(tx, { ...webhook, name: WEBHOOK });
      const subscribers = (await selectTakers(tx, type)).filter((name) => name === (to ?? name));
      if (to !== undefined && subscribers.length === 0)
        throw new NotFoundError(
          `No subscriber named ${to} takes ${type}. \`domainpost subscribers\` lists them.`,
        );
      if (subscribers.includes(WEBHOOK)) await endPause(tx, WEBHOOK);
      const notification = await insertTest(
        tx,
        inventNotification(type, randomBytes(10).toString("hex"), Date.now()),
        to,
      );
      return { result: () => ({ notification, subscribers }) };
    }),
});
