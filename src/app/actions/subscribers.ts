import { z } from "zod";
import { checkRegistration, subscriberQueueName } from "../../notify/names.js";
import { chooseBackend } from "../../queue/backend.js";
import { QueueClient } from "../../queue/queue-client.js";
import { NotFoundError } from "../../runtime/errors.js";
import { resetDeliveries } from "../../store/outbox/deliveries.js";
import { deleteSubscriber, registerSubscriber, WEBHOOK } from "../../store/outbox/subscribers.js";
import { action } from "../action.js";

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
