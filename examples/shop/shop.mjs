// A shop's whole side of ordering domains. main.mjs runs it, and shop.test.mjs tests it in the sandbox.
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";

const STATES = { "tracked.succeeded": "done", "tracked.failed": "refused", "tracked.overdue": "late" };

/** The file stands in for the shop's database. Replacing it whole is its transaction. */
export function openShop(client, file) {
  const books = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : { cursor: 0, orders: {} };

  function commit() {
    writeFileSync(`${file}.new`, JSON.stringify(books), { flush: true });
    renameSync(`${file}.new`, file);
  }

  return {
    orders: books.orders,

    async placeOrder(reference, operation, object) {
      books.orders[reference] ??= "open";
      commit();
      await client.track({ reference, operation, object });
      // Here a real shop mails its request to the registrar. The subject must hold the reference.
    },

    /** Yields each order that changes. The cursor is saved with the order, so each is closed exactly once. */
    async *closeOrders(signal) {
      const events = client.events({ after: books.cursor, types: Object.keys(STATES), signal });
      for await (const { type, cursor, data } of events) {
        const isOurs = Object.hasOwn(books.orders, data.reference);
        if (isOurs) books.orders[data.reference] = STATES[type];
        books.cursor = cursor;
        commit();
        if (isOurs) yield `${data.reference} is ${STATES[type]}`;
      }
    },
  };
}
