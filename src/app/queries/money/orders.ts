import { partiesOf, writeOrder } from "../../../bank/abo-order.js";
import { pragueDay } from "../../../protocol/calendar.js";
import { NotFoundError } from "../../../runtime/errors.js";
import { isPastGrace } from "../../../state/money/bills.js";
import type { MatchedTransaction } from "../../../state/money/debits.js";
import type { ItemState, OrderedBill } from "../../../state/money/orders.js";
import { type PastOrder, summariseOrder } from "../../../state/money/orders.js";
import { symbolsOf } from "../../../state/money/statements.js";
import type { PaymentRequest } from "../../../state/rows.js";
import { withoutSnoozed } from "../../../state/today/items.js";
import type { Queryable } from "../../../store/connection/postgres.js";
import { selectInstallation } from "../../../store/installation.js";
import { selectOpenBills, selectUnpaidBills, selectWithOrders } from "../../../store/money/bills.js";
import { selectDoubts, selectSettled } from "../../../store/money/doubts.js";
import { selectOrder, selectOrders } from "../../../store/money/orders.js";
import { selectItemMarks, selectItemSummaries } from "../../../store/today/items.js";
import { errorText } from "../../../words/refusals.js";
import type { App } from "../../app.js";
import { updateStaleDomains } from "../../changes/stale-domains.js";
import { domainQuery } from "../../query.js";

export const listOrders = async (pool: Queryable, limit?: number, before?: number): Promise<PastOrder[]> =>
  (await selectOrders(pool, limit, before)).map(summariseOrder);

export async function findOrder(db: Queryable, id: string): Promise<PastOrder> {
  const order = await selectOrder(db, id);
  if (!order) throw new NotFoundError(errorText("unknownOrder", id));
  // Only the calendar makes a bill run out, so no stored state says it.
  const bills = await selectWithOrders(db, { ids: order.items.map((item) => item.id) });
  const expired = new Set(bills.flatMap((bill) => (bill.status === "expired" ? bill.id : [])));
  const items = order.items.map(
    (item): ItemState => ({ ...item, change: item.change ?? (expired.has(item.id) ? "expired" : null) }),
  );
  return summariseOrder({ ...order, items });
}

export const showOrder = domainQuery(findOrder);

/** It is due today, since a bank refuses a day in the past. */
export function orderFile({ settings }: App, order: PastOrder): Buffer {
  return writeOrder(order, partiesOf(settings.payer, settings.payeeIban), pragueDay(Date.now()));
}

/** The domains' bills that are in an order and that nothing has paid. Signing it pays them whatever is said here. */
export const listOrdered = async (pool: Queryable, domains: readonly string[]): Promise<OrderedBill[]> =>
  (await selectWithOrders(pool, { topics: domains })).filter(
    ({ orderId, status, notPayable, paidOn, validUntil }) =>
      orderId !== null &&
      paidOn === null &&
      status !== "fulfilled" &&
      notPayable !== "renewed" &&
      !isPastGrace(validUntil, Date.now()),
  );

/** What an order could be made of, and when the backup was made if one has been restored since the last. */
export async function billsToOrder(
  app: App,
): Promise<{ bills: PaymentRequest[]; putAside: Map<string, string | null>; restoredAt: string | null }> {
  const { pool, settings } = app;
  await updateStaleDomains(app);
  const [bills, items, marks, { restoredFrom }] = await Promise.all([
    selectOpenBills(pool),
    selectItemSummaries(pool, settings, ["domain", "bill"]),
    selectItemMarks(pool),
    selectInstallation(pool),
  ]);
  const shown = new Set(withoutSnoozed(items, marks, pragueDay(Date.now())));
  const until = new Map(marks.map((mark) => [mark.id, mark.until]));
  const aside = items.filter((item) => !shown.has(item));
  return {
    bills,
    putAside: new Map(aside.map(({ id }) => [id, until.get(id) ?? null])),
    restoredAt: restoredFrom,
  };
}

export interface Candidates {
  readonly bills: readonly PaymentRequest[];
  readonly orders: readonly PastOrder[];
}

/** The unpaid bills and orders that the debits could be meant for. */
export const listCandidates = async (
  pool: Queryable,
  debits: readonly MatchedTransaction[],
): Promise<Candidates> => {
  const bills = await selectUnpaidBills(pool, { symbols: symbolsOf(debits) });
  if (debits.every(({ outcome }) => outcome !== "unmatched")) return { bills, orders: [] };
  const open = (await selectOpenBills(pool)).filter(({ id }) => !bills.some((bill) => bill.id === id));
  return { bills: [...bills, ...open], orders: (await selectOrders(pool, 20)).map(summariseOrder) };
};

export { selectDoubts, selectSettled };
