/** What a user says about a payment request: paid, cancelled, or neither after all. */
import { NotFoundError, UserError } from "../../runtime/errors.js";
import { billKeyOf } from "../../state/bills.js";
import { topicOf } from "../../state/facts.js";
import type { Mark } from "../../state/payments.js";
import type { PaymentRequest, PaymentStatus } from "../../state/rows.js";
import { type Pool, type Queryable, select, transaction } from "../connection/postgres.js";
import { refreshState } from "../derived/refresh-state.js";
import { lockState } from "../outbox/notifications.js";
import { PAYMENT_COLUMNS } from "../reads/columns.js";

/** Where a symbol has come back over the years, the one request with a `likely` status is meant. */
export async function findPayment(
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
  if (!payment) throw new NotFoundError(`No payment request has the id or variable symbol ${idOrSymbol}.`);
  if (!rival) return payment;
  const choices = rows.map(
    ({ id, domain, kind, validUntil, status }) =>
      `${id}  ${domain ?? kind}, ${status}, valid until ${validUntil}`,
  );
  throw new UserError(
    [`Several requests have the variable symbol ${idOrSymbol}. Name one by its id:`, ...choices].join("\n  "),
  );
}

export interface MarkRequest {
  readonly action: Mark["action"];
  readonly by: string;
  readonly note?: string | undefined;
}

/** Returns the request as it stands afterwards. A mark that could change nothing is refused. */
export function markPayment(
  pool: Pool,
  idOrSymbol: string,
  { action, by, note }: MarkRequest,
): Promise<PaymentRequest> {
  return transaction(pool, async (tx) => {
    await lockState(tx);
    const payment = await findPayment(tx, idOrSymbol, action === "undone" ? ["paid", "cancelled"] : ["open"]);
    if (payment.status === action) return payment;
    const topic = topicOf({ ...payment, type: "payment.requested" });
    await tx.query(
      `INSERT INTO domainpost.payment_marks (topic, bill_key, requested_at, action, note, recorded_by)
       VALUES ($1, $2, $3, $4, $5, $6)`,
      [topic, billKeyOf(payment), payment.requestedAt, action, note, by],
    );
    await refreshState(tx, { topics: [topic] }, "user");
    const after = await findPayment(tx, payment.id);
    if (after.status !== payment.status) return after;
    const why = {
      fulfilled: "is fulfilled: the registrar has acted on it",
      paid: "was paid according to a bank statement",
    };
    throw new UserError(
      `${payment.id} ${payment.status === "fulfilled" || payment.status === "paid" ? why[payment.status] : "has no mark to undo"}. Nothing was changed.`,
    );
  });
}
