import { partiesOf, writeOrder } from "../../bank/abo-order.js";
import { pragueDay } from "../../protocol/calendar.js";
import { NotFoundError } from "../../runtime/errors.js";
import type { JudgedTransaction } from "../../state/debits.js";
import type { OrderItem, PastOrder } from "../../state/orders.js";
import { symbolsOf } from "../../state/statements.js";
import { selectOpenBills, selectUnpaidBills } from "../../store/bank/bills.js";
import { selectDoubts } from "../../store/bank/doubts.js";
import { selectOrder, selectOrders } from "../../store/bank/orders.js";
import { selectInstallation } from "../../store/installation.js";
import { refusal } from "../../words/refusals.js";
import type { App } from "../app.js";
import { domainQuery, query } from "../query.js";

export const listOrders = query(selectOrders);
export const listDoubts = query(selectDoubts);

export async function findOrder({ pool }: App, id: string): Promise<PastOrder> {
  const order = await selectOrder(pool, id);
  if (!order) throw new NotFoundError(refusal("unknownOrder", id));
  return order;
}

/** It is due today, since a bank refuses a day in the past. */
export function orderFile({ settings }: App, items: readonly OrderItem[]): Buffer {
  return writeOrder(items, partiesOf(settings.payer, settings.payeeIban), pragueDay(Date.now()));
}

/** What an order could be made of, and when the backup was made if one has been restored since the last. */
export const billsToOrder = domainQuery(async (pool) => ({
  bills: await selectOpenBills(pool),
  restoredAt: (await selectInstallation(pool)).restoredFrom,
}));

/** The unpaid bills that the debits could be meant for. */
export const listCandidates = query((pool, debits: readonly JudgedTransaction[]) =>
  selectUnpaidBills(pool, { symbols: symbolsOf(debits) }),
);
