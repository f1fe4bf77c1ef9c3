/** Two people who keep making payment orders throughout a chaos run. */
import { deepStrictEqual, ok } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { placeOrder } from "../../src/app/actions/money/orders.js";
import { loadSettings } from "../../src/config/settings.js";
import { ACCOUNTS, readOrder } from "../../test/support/bank.js";
import type { Stack } from "../../test/support/stack.js";

/** The watched names are left unpaid, since their risks are compared with the calm run's. */
const PAYABLE =
  "SELECT id FROM domainpost.payment_requests WHERE payable AND topic NOT LIKE 'watched-%' LIMIT 100";

/** Returns the way to stop them, which checks that no debt was ordered twice and gives the number of orders. */
export function keepOrdering({ app, sql }: Stack): () => Promise<number> {
  const symbols: number[] = [];
  let isOver = false;
  const { payer, payeeIban } = loadSettings(ACCOUNTS);
  const caller = { ...app, settings: { ...app.settings, payer, payeeIban } };

  async function order(): Promise<void> {
    const order = await sql(PAYABLE)
      .then((bills) => bills.length > 0 && placeOrder(caller, { payments: bills.map(({ id }) => id) }))
      .catch(() => null);
    if (order?.file) symbols.push(...readOrder(order.file).map(({ symbol }) => symbol));
  }

  const people = [2000, 3100].map(async (pauseMs) => {
    while (!isOver) await order().then(() => sleep(pauseMs));
  });

  return async () => {
    isOver = true;
    await Promise.all(people);
    ok(symbols.length > 0, "Nothing was ordered.");
    deepStrictEqual(new Set(symbols).size, symbols.length, "A bill is in two orders.");
    const twice =
      await sql(`SELECT item ->> 'domain' AS domain FROM domainpost.orders, jsonb_array_elements(items) item
      WHERE item ->> 'domain' IS NOT NULL GROUP BY 1, item ->> 'kind' HAVING count(*) > 1`);
    deepStrictEqual(twice, []);
    return (await sql("SELECT FROM domainpost.orders")).length;
  };
}
