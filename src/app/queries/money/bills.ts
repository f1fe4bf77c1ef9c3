import { spaydFor } from "../../../bank/spayd.js";
import { NotFoundError, UserError } from "../../../runtime/errors.js";
import type { OrderedBill } from "../../../state/money/orders.js";
import type { PaymentRequest, PaymentStatus } from "../../../state/rows.js";
import type { WithTimeline } from "../../../state/timeline.js";
import type { Queryable } from "../../../store/connection/postgres.js";
import type { StoredReading } from "../../../store/mail/prose.js";
import { selectProposals, selectReadings } from "../../../store/mail/prose.js";
import { selectBillsNamed, selectWithOrders } from "../../../store/money/bills.js";
import { selectBillsMadeOf } from "../../../store/money/entered-bills.js";
import { selectBills } from "../../../store/reads/lists.js";
import { timelineOf } from "../../../store/reads/timeline.js";
import { errorText } from "../../../words/refusals.js";
import type { App } from "../../app.js";
import { domainQuery } from "../../query.js";

/** Where a symbol has come back over the years, the one bill with a `likely` status is meant. */
export async function findBill(
  db: Queryable,
  idOrSymbol: string,
  likely: readonly PaymentStatus[] = ["open"],
): Promise<PaymentRequest> {
  const rows = await selectBillsNamed(db, idOrSymbol);
  const preferred = rows.filter(({ status }) => likely.includes(status));
  const [bill, rival] = preferred.length > 0 ? preferred : rows;
  if (!bill) throw new NotFoundError(errorText("unknownBill", idOrSymbol));
  if (!rival) return bill;
  const choices = rows.map(
    ({ id, domain, kind, validUntil, status }) =>
      `${id}  ${domain ?? kind}, ${status}, valid until ${validUntil}`,
  );
  throw new UserError(errorText("severalBills", idOrSymbol, choices.join("\n  ")));
}

export async function showBill({ pool }: App, id: string): Promise<WithTimeline<PaymentRequest>> {
  const bill = await findBill(pool, id);
  return { ...bill, timeline: await timelineOf(pool, { payments: [bill], processes: [] }) };
}

export async function qrPayment(
  { pool, settings }: App,
  id: string,
  force?: boolean,
): Promise<PaymentRequest & { spayd: string }> {
  const bill = await findBill(pool, id);
  return { ...bill, spayd: spaydFor(bill, settings.payeeIban, force) };
}

export type { StoredReading };

export const listProposals = domainQuery(selectProposals);

/** What a mail's words seem to ask for, and the bills that people have made of it. */
export const showReading = domainQuery(async (pool, mailId: string) => {
  const [[reading], bills] = await Promise.all([
    selectReadings(pool, [mailId]),
    selectBillsMadeOf(pool, [mailId]),
  ]);
  return { reading, bills };
});

export async function findOrderedBill(db: Queryable, id: string): Promise<OrderedBill> {
  const bill = await findBill(db, id);
  const [ordered] = await selectWithOrders(db, { ids: [bill.id] });
  return ordered ?? { ...bill, orderId: null };
}

export { selectBills };
