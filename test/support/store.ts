import { commit, parseBatches } from "../../src/app/mail/ingest.js";
import { selectNotifications } from "../../src/app/queries/notifications.js";
import { migratedDatabase } from "./postgres.js";

/** A migrated database, and a short cut into it past the queue. */
export async function testStore() {
  const database = await migratedDatabase();
  async function store(raws: Buffer[], policy = {}) {
    const { settings } = database.app;
    const deliveries = raws.map((raw) => ({ raw, size: raw.length, arrivedAt: Date.now(), source: "test" }));
    const rules = { ...settings, policy: { ...settings.policy, ...policy } };
    const mails = [];
    for await (const batch of parseBatches([{ deliveries }], rules, new AbortController().signal))
      mails.push(...batch.mails);
    return commit(database.pool, { mails });
  }
  const notifications = (after = 0) => selectNotifications(database.app, { after, limit: 100_000 });
  const types = async () => (await notifications()).map(({ type }) => type);
  return { ...database, store, notifications, types };
}
