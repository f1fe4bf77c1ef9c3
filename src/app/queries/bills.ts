import { spaydFor } from "../../bank/spayd.js";
import { NotFoundError, UserError } from "../../runtime/errors.js";
import type { PaymentRequest, PaymentStatus } from "../../state/rows.js";
import type { WithTimeline } from "../../state/timeline.js";
import { selectBillsNamed } from "../../store/bank/bills.js";
import type { Queryable } from "../../store/connection/postgres.js";
import { selectBills } from "../../store/reads/lists.js";
import { timelineOf } from "../../store/reads/timeline.js";
import { refusal } from "../../words/refusals.js";
import type { App } from "../app.js";
import { query } from "../query.js";

export const listBills = query(selectBills);

/** Where a symbol has come back over the years, the one bill with a `likely` status is meant. */
export async function findBill(
  db: Queryable,
  idOrSymbol: string,
  likely: readonly PaymentStatus[] = ["open"],
): Promise<PaymentRequest> {
  const rows = await selectBillsNamed(db, idOrSymbol);
  const preferred = rows.filter(({ status }) => likely.includes(status));
  const [bill, rival] = preferred.length > 0 ? preferred : rows;
  if (!bill) throw new NotFoundError(refusal("unknownBill", idOrSymbol));
  if (!rival) return bill;
  const choices = rows.map(
    ({ id, domain, kind, validUntil, status }) =>
      `${id}  ${domain ?? kind}, ${status}, valid until ${validUntil}`,
  );
  throw new UserError(refusal("severalBills", idOrSymbol, choices.join("\n  ")));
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
