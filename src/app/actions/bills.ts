/** What a user says about a bill: paid, cancelled, or neither after all. */

import { NotFoundError, UserError } from "../../runtime/errors.js";
import { billKeyOf } from "../../state/bills.js";
import { topicOf } from "../../state/facts.js";
import { whyNotPayable } from "../../state/orders.js";
import type { Mark } from "../../state/payments.js";
import type { PaymentRequest, PaymentStatus } from "../../state/rows.js";
import { PAYMENT_COLUMNS } from "../../store/columns.js";
import { type Pool, type Queryable, select, transaction } from "../../store/connection/postgres.js";
import { lockState } from "../../store/outbox/notifications.js";
import { refusal } from "../../words/refusals.js";
import { refreshState } from "../derive/changes.js";

/** Where a symbol has come back over the years, the one request with a `likely` status is meant. */
export async function findBill(
  db: Queryable,
  idOrSymbol: string,
  likely: readonly PaymentStatus[] = ["open"],
): Promise<PaymentRequest> {
  const rows = await select<PaymentRequest>(
    db,
    `SELECT ${PAYMENT_COLUMNS} FROM domainpost.payment_requests WHERE id = $1 OR symbol = $2 ORDER BY requested_at`,
    [idOrSymbol, /^\d{1,10}$/.test(idOrSymbol) ? idOrSymbol : null],
  );
  const preferred = rows.filter(({ status }) => likely.includes(status));
  const [payment, rival] = preferred.length > 0 ? preferred : rows;
  if (!payment) throw new NotFoundError(refusal((say) => say.unknownBill(idOrSymbol)));
  if (!rival) return payment;
  const choices = rows.map(
    ({ id, domain, kind, validUntil, status }) =>
      `${id}  ${domain ?? kind}, ${status}, valid until ${validUntil}`,
  );
  throw new UserError(refusal((say) => say.severalBills(idOrSymbol, choices.join("\n  "))));
}

export interface MarkRequest {
  readonly action: Mark["action"];
  readonly by: string;
  readonly note?: string | undefined;
}

/** Returns the request as it stands afterwards. A mark that could change nothing is refused. */
export function markBill(
  pool: Pool,
  idOrSymbol: string,
  { action, by, note }: MarkRequest,
): Promise<PaymentRequest> {
  return transaction(pool, async (tx) => {
    await lockState(tx);
    const payment = await findBill(tx, idOrSymbol, action === "undone" ? ["paid", "cancelled"] : ["open"]);
    if (payment.status === action) return payment;
    const topic = topicOf({ ...payment, type: "payment.requested" });
    await tx.query(
      `INSERT INTO domainpost.payment_marks (topic, bill_key, requested_at, action, note, recorded_by)
       VALUES ($1, $2, $3, $4, $5, $6)`,
      [topic, billKeyOf(payment), payment.requestedAt, action, note, by],
    );
    await refreshState(tx, { topics: [topic] }, "user");
    const after = await findBill(tx, payment.id);
    if (after.status !== payment.status) return after;
    throw new UserError(
      refusal((say) =>
        (payment.status === "fulfilled"
          ? say.isFulfilled
          : payment.status === "paid"
            ? say.isDebited
            : say.noMark)(payment.id),
      ),
    );
  });
}

/** A person has looked at a bill that asks more, or that came after the renewal. With `amount`, only that is accepted. */
export function acceptBill(
  pool: Pool,
  idOrSymbol: string,
  by: string,
  amount?: string,
): Promise<PaymentRequest> {
  return transaction(pool, async (tx) => {
    await lockState(tx);
    const payment = await findBill(tx, idOrSymbol);
    const obstacle = whyNotPayable(payment);
    if (obstacle === null) return payment;
    if (obstacle !== "amount_changed" && obstacle !== "renewed")
      throw new UserError(refusal((say) => say.nothingToAccept(payment.id, obstacle)));
    if (amount !== undefined && amount !== payment.amount)
      throw new UserError(refusal((say) => say.nowAsks(payment.domain ?? payment.id, payment.amount)));
    const topic = topicOf({ ...payment, type: "payment.requested" });
    await tx.query(
      "INSERT INTO domainpost.payment_acceptances (topic, bill_key, requested_at, amount, recorded_by) VALUES ($1, $2, $3, $4, $5)",
      [topic, billKeyOf(payment), payment.requestedAt, payment.amount, by],
    );
    await refreshState(tx, { topics: [topic] }, "user");
    return findBill(tx, payment.id);
  });
}
