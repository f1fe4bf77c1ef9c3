/** Two people who keep making payment orders throughout a chaos run. */
import { deepStrictEqual, ok } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { partiesOf } from "../../src/bank/abo-order.js";
import { placeOrder } from "../../src/store/bank/orders.js";
import { readOrder } from "../../test/support/bank.js";
import type { Stack } from "../../test/support/stack.js";

const ACCOUNT = "CZ6508000000192000145399";
/** The watched names are left unpaid, since their risks are compared with the calm run's. */
const PAYABLE =
  "SELECT id FROM domainpost.payment_requests WHERE payable AND topic NOT LIKE 'watched-%' LIMIT 100";
const PARTIES = partiesOf({ iban: "CZ9320100000002000145399", name: "" }, ACCOUNT);

/** Returns the way to stop them, which checks that no debt was ordered twice and gives the number of orders. */
export function keepOrdering({ pool, sql }: Stack): () => Promise<number> {
  const symbols: number[] = [];
  let isOver = false;

  async function order(): Promise<void> {
    const files: Buffer[] = [];
    // As at the terminal, the file of an order that fails is thrown away.
    const placing = sql(PAYABLE).then((bills) => {
      const request = { names: bills.map(({ id }) => id), again: false, by: "chaos" };
      return bills.length > 0 && placeOrder(pool, request, PARTIES, (file) => files.push(file));
    });
    if (await placing.catch(() => false))
      symbols.push(...files.flatMap(readOrder).map(({ symbol }) => symbol));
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
