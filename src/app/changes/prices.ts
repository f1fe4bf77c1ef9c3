import { isDeepStrictEqual } from "node:util";
import { highestUsual, priceKeyOf } from "../../state/money/prices.js";
import { type Pool, pipelined } from "../../store/connection/postgres.js";
import { markDue, selectTopics } from "../../store/derived/topics.js";
import { savePrices, selectInstallation } from "../../store/installation.js";
import { selectAmountsAsked, selectMedianPrices } from "../../store/money/bills.js";
import { change } from "./change.js";
import type { Cause } from "./differences.js";
import { deriveTopics } from "./topics.js";

/** The usual price of each TLD, for names without bills of their own. It is stored, so that all instances judge alike. */
export async function updateUsualPrices(pool: Pool, cause: Cause = "records"): Promise<void> {
  const [known, medians] = await Promise.all([selectInstallation(pool), selectMedianPrices(pool)]);
  const prices = Object.fromEntries(
    medians.map(({ tld, currency, price }) => [priceKeyOf(tld, currency), Number(price)]),
  );
  if (isDeepStrictEqual(known.prices, prices)) return;
  const dear = await change(pool, async (tx) => {
    const domains = (await selectAmountsAsked(tx))
      .filter(
        ({ domain, amount, currency, notPayable }) =>
          notPayable === "amount_changed" ||
          Number(amount) > highestUsual(prices[priceKeyOf(domain, currency)]),
      )
      .map(({ domain }) => domain)
      .concat(await selectTopics(tx, "proposed"));
    // Marked in the same commit, so that a crash cannot leave a bill judged by the old price.
    await pipelined(savePrices(tx, prices), markDue(tx, domains));
    return { result: () => [...new Set(domains)].sort() };
  });
  await deriveTopics(pool, dear, cause);
}
