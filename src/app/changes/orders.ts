/** The part of the books that no single topic decides: whole orders, and debits without a known symbol. */

import { groupBy } from "../../state/group-by.js";
import { summariseOrder } from "../../state/money/orders.js";
import { symbolsOf } from "../../state/money/statements.js";
import { isSuspicious, joinShares, splitAmongBills, totalsOf } from "../../state/money/whole-orders.js";
import type { Transaction } from "../../store/connection/postgres.js";
import { pipelined } from "../../store/connection/postgres.js";
import { payeesOf, selectInstallation } from "../../store/installation.js";
import * as store from "../../store/money/whole-orders.js";

async function updateOrderSummaries(tx: Transaction): Promise<void> {
  const orders = await store.selectOrdersToReview(tx);
  if (orders.length === 0) return;
  const shares = await store.selectShareVerdicts(
    tx,
    orders.map(({ id }) => id),
  );
  await pipelined(
    store.saveOrderSummaries(
      tx,
      orders.map((order) => ({ ...summariseOrder(order), totals: totalsOf(order) })),
    ),
    store.saveWholeDebits(
      tx,
      [...groupBy(shares, ({ entryId }) => entryId)].map(([entryId, own]) => ({
        ...joinShares(own),
        entryId,
      })),
    ),
  );
}

/** Runs after topics have been derived. `derive` derives again those that have the symbols. */
export async function reconcileOrders(
  tx: Transaction,
  derive: (symbols: readonly string[]) => Promise<unknown>,
): Promise<void> {
  await updateOrderSummaries(tx);
  const [orders, entries, installation] = await pipelined(
    store.selectOrdersNearDebits(tx),
    store.selectEntriesNearOrders(tx),
    selectInstallation(tx),
  );
  const payees = payeesOf(installation);
  const known = new Set(symbolsOf(entries.filter(({ isKnown }) => isKnown)));
  const [symbols, unshared] = await pipelined(
    store.replaceShares(tx, splitAmongBills(entries, orders, known, payees)),
    store.selectLooseDebits(tx),
  );
  if (symbols.length > 0) await derive(symbols).then(() => updateOrderSummaries(tx));

  const loose = symbols.length > 0 ? await store.selectLooseDebits(tx) : unshared;
  if (loose.length === 0) return;
  const dues = await store.selectDueAmounts(tx, [...new Set(loose.map(({ amount }) => amount))]);
  const changed = loose.filter((debit) => isSuspicious(debit, orders, dues, payees) !== debit.isInDoubt);
  await store.toggleDoubts(
    tx,
    changed.map(({ id }) => id),
  );
}
