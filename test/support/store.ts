import { takeIn } from "../../src/sources/intake.js";
import { transaction } from "../../src/store/connection/postgres.js";
import { storeMails } from "../../src/store/mail/messages.js";
import { listNotifications } from "../../src/store/outbox/notifications.js";
import { migratedDatabase, READING } from "./postgres.js";

/** A migrated database, and a short cut into it past the queue. */
export async function testStore() {
  const database = await migratedDatabase();
  async function store(raws: Buffer[], policy = {}) {
    const settings = { ...READING, policy: { ...READING.policy, ...policy } };
    const { mails } = await takeIn(
      raws.map((raw) => ({ raw, size: raw.length, arrivedAt: Date.now(), source: "test" })),
      settings,
    );
    return transaction(database.pool, (tx) => storeMails(tx, mails));
  }
  const notifications = (after = 0) => listNotifications(database.pool, { after, limit: 100_000 });
  const types = async () => (await notifications()).map(({ type }) => type);
  return { ...database, store, notifications, types };
}
