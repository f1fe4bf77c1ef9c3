import { randomBytes } from "node:crypto";
import { z } from "zod";
import { checkRegistration, subscriberQueueName } from "../../notify/names.js";
import { chooseBackend } from "../../queue/backend.js";
import { QueueClient } from "../../queue/queue-client.js";
import { NotFoundError } from "../../runtime/errors.js";
import { NOTIFICATION_TYPES } from "../../state/notifications.js";
import { inventNotification } from "../../state/test-notification.js";
import { resetDeliveries } from "../../store/outbox/deliveries.js";
import { insertTest } from "../../store/outbox/notifications.js";
import {
  deleteSubscriber,
  registerSubscriber,
  selectTakers,
  WEBHOOK,
} from "../../store/outbox/subscribers.js";
import { action } from "../action.js";
import { change } from "../changes/change.js";

/** Returns the name of its queue. */
export const addSubscriber = action({
  input: z.object({
    name: z.string(),
    types: z.array(z.string()).optional(),
    after: z.number().optional(),
    historical: z.boolean().default(false),
  }),
  async run(registration, { pool }) {
    checkRegistration(registration);
    await registerSubscriber(pool, registration);
    return subscriberQueueName(registration.name);
  },
});

export const removeSubscriber = action({
  input: z.object({ name: z.string() }),
  async run({ name }, { pool, url, settings }) {
    if (!(await deleteSubscriber(pool, name)))
      throw new NotFoundError(`There is no subscriber named ${name}.`);
    if (name === WEBHOOK) return;
    const client = new QueueClient(chooseBackend(settings.redisUrl, url), subscriberQueueName(name));
    await client.use((queue) => queue.obliterate({ force: true })).finally(() => client.close());
  },
});

/** Without ids, all that have failed. Returns how many. */
export const retryDeliveries = action({
  input: z.object({ ids: z.array(z.string()), subscriber: z.string().optional() }),
  async run({ ids, subscriber }, { pool }) {
    const retried = await resetDeliveries(pool, ids, subscriber);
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
      const notification = await insertTest(
        tx,
        inventNotification(type, randomBytes(10).toString("hex"), Date.now()),
        to,
      );
      return { result: () => ({ notification, subscribers }) };
    }),
});
