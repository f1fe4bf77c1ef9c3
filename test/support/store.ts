import { commit, readParcel } from "../../src/app/mail/way.js";
import { listNotifications } from "../../src/app/queries/notifications.js";
import { migratedDatabase } from "./postgres.js";

/** A migrated database, and a short cut into it past the queue. */
export async function testStore() {
  const database = await migratedDatabase();
  async function store(raws: Buffer[], policy = {}) {
    const { settings } = database.app;
    const deliveries = raws.map((raw) => ({ raw, size: raw.length, arrivedAt: Date.now(), source: "test" }));
    const { mails } = await readParcel(
      { deliveries },
      { ...settings, policy: { ...settings.policy, ...policy } },
    );
    return commit(database.pool, { mails });
  }
  const notifications = (after = 0) => listNotifications(database.app, { after, limit: 100_000 });
  const types = async () => (await notifications()).map(({ type }) => type);
  return { ...database, store, notifications, types };
}
