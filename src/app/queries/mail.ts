import { attachmentUnderLimits, viewUnderLimits } from "../../mail/readers/under-limits.js";
import type { MailRecord, StoredMail } from "../../mail/record.js";
import type { AttachedFile } from "../../mail/view.js";
import type { RegistrarEvent } from "../../protocol/events.js";
import type { Problem, Warning } from "../../protocol/findings.js";
import { NotFoundError } from "../../runtime/errors.js";
import { topicOf, topicOfBill } from "../../state/events.js";
import { billKeyOf, isPastGrace } from "../../state/money/bills.js";
import type { OrderedBill } from "../../state/money/orders.js";
import type { PaymentRequest } from "../../state/rows.js";
import { selectMail } from "../../store/mail/stored.js";
import { selectBillsAskedIn, selectUnpaidBills, selectWithOrders } from "../../store/money/bills.js";
import { selectHeldMail, selectPutAway } from "../../store/reads/lists.js";
import { errorText } from "../../words/refusals.js";
import type { App } from "../app.js";
import { type ReparsedMail, reparseMail } from "../mail/reparse.js";

export async function showMail({ pool }: App, id: string): Promise<StoredMail> {
  const row = await selectMail(pool, id);
  if (!row) throw new NotFoundError(errorText("unknownMail", id));
  const { raw, ...mail } = row;
  return { ...mail, ...(await viewUnderLimits(raw)) };
}

export async function showAttachment({ pool }: App, id: string, number: number): Promise<AttachedFile> {
  const row = await selectMail(pool, id);
  const file = row && (await attachmentUnderLimits(row.raw, number));
  if (!file) throw new NotFoundError(errorText(row ? "noAttachment" : "unknownMail", id));
  return file;
}

/** What releasing a mail accepts, and what it passes over. */
export interface Release {
  readonly events: readonly RegistrarEvent[];
  readonly warnings: readonly Warning[];
  /** The unpaid bills whose place its own would take. Only a preview has these. */
  readonly replaces?: readonly Replacement[];
}

export interface Replacement {
  readonly bill: PaymentRequest;
  readonly newAmount: string;
  readonly newSymbol: string;
}

export const releaseOf = ({ events, warnings }: MailRecord): Release => ({
  events: events.map(({ event }) => event),
  warnings,
});

export async function readAsReleased(app: App, id: string): Promise<ReparsedMail> {
  const [reread] = await reparseMail(app, [id], { isReleased: true });
  if (reread?.stored.status !== "quarantined") throw new NotFoundError(errorText("notHeld", id));
  return reread;
}

/** With the problems that the mail is held for. */
export async function previewRelease(
  app: App,
  id: string,
): Promise<{ release: Release; problems: readonly Problem[] }> {
  const { stored, record } = await readAsReleased(app, id);
  const release = releaseOf(record);
  const asked = release.events.filter((event) => event.type === "payment.requested");
  const open = await selectUnpaidBills(app.pool, { topics: asked.map(topicOf) });
  const replaces = asked.flatMap((event) =>
    open
      .filter(
        (bill) =>
          bill.kind === event.kind &&
          topicOfBill(bill) === topicOf(event) &&
          !isPastGrace(bill.validUntil, Date.now()),
      )
      .map((bill) => ({ bill, newAmount: event.amount, newSymbol: event.variableSymbol })),
  );
  return { release: { ...release, replaces }, problems: stored.problems };
}

/** The mail's bills that are ordered or paid. They go if its release is taken back, and the money does not come back. */
export async function affectedBills({ pool }: App, id: string): Promise<OrderedBill[]> {
  const asked = await selectBillsAskedIn(pool, id);
  const keys = asked.map(billKeyOf);
  return (await selectWithOrders(pool, { topics: asked.map(topicOf) })).filter(
    (bill) =>
      keys.includes(billKeyOf(bill)) &&
      (bill.orderId !== null || bill.paidOn !== null) &&
      asked.some(({ validUntil }) => !isPastGrace(bill.validUntil, Date.parse(validUntil))),
  );
}

export { selectHeldMail, selectPutAway };
