import { partiesOf, writeOrder } from "../../bank/abo-order.js";
import { pragueDay } from "../../protocol/calendar.js";
import { NotFoundError } from "../../runtime/errors.js";
import { isPastGrace } from "../../state/money/bills.js";
import type { JudgedTransaction } from "../../state/money/debits.js";
import { type CheckedOrder, checkOrder, type PastOrder } from "../../state/money/orders.js";
import { symbolsOf } from "../../state/money/statements.js";
import { selectOpenBills, selectUnpaidBills, selectWithOrders } from "../../store/bank/bills.js";
import { selectDoubts, selectSettled } from "../../store/bank/doubts.js";
import { selectOrder, selectOrders } from "../../store/bank/orders.js";
import type { Queryable } from "../../store/connection/postgres.js";
import { selectInstallation } from "../../store/installation.js";
import { refusal } from "../../words/refusals.js";
import type { App } from "../app.js";
import { domainQuery, query } from "../query.js";

export const listOrders = query(selectOrders);
export const listDoubts = query(selectDoubts);

export const listSettled = query(selectSettled);

export async function findOrder(db: Queryable, id: string): Promise<CheckedOrder> {
  const order = await selectOrder(db, id);
  if (!order) throw new NotFoundError(refusal("unknownOrder", id));
  return checkOrder(order, await selectWithOrders(db, { ids: order.items.map((item) => item.id) }));
}

export const showOrder = domainQuery(findOrder);

/** It is due today, since a bank refuses a day in the past. */
export function orderFile({ settings }: App, order: PastOrder): Buffer {
  return writeOrder(order, partiesOf(settings.payer, settings.payeeIban), pragueDay(Date.now()));
}

/** The domains' bills that are in an order and that nothing has paid. Signing it pays them whatever is said here. */
export const listOrdered = query(async (pool, domains: readonly string[]) =>
  (await selectWithOrders(pool, { topics: domains })).filter(
    ({ orderId, status, notPayable, paidOn, validUntil }) =>
      orderId !== null &&
      paidOn === null &&
      status !== "fulfilled" &&
      notPayable !== "renewed" &&
      !isPastGrace(validUntil, Date.now()),
  ),
);

/** What an order could be made of, and when the backup was made if one has been restored since the last. */
export const billsToOrder = domainQuery(async (pool) => ({
  bills: await selectOpenBills(pool),
  restoredAt: (await selectInstallation(pool)).restoredFrom,
}));

/** The unpaid bills that the debits could be meant for. */
export const listCandidates = query((pool, debits: readonly JudgedTransaction[]) =>
  selectUnpaidBills(pool, { symbols: symbolsOf(debits) }),
);
