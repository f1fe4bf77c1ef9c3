import QRCode from "qrcode";
import { z } from "zod";
import { name } from "../../../app/action.js";
import { acceptBill, markBill, unacceptBill } from "../../../app/actions/money/bills.js";
import { qrPayment, selectBills, showBill } from "../../../app/queries/money/bills.js";
import { PAYMENT_KINDS } from "../../../protocol/events.js";
import type { Mark } from "../../../state/money/marks.js";
import { PAYMENT_STATUSES, type PaymentRequest } from "../../../state/rows.js";
import { billPage } from "../../pages/money/bill.js";
import { bankLinks } from "../../pages/money/statements.js";
import { billRow } from "../../pages/rows.js";
import { actionRoutes, get, page, type Route, type Routes } from "../../route.js";
import * as schemas from "../../schemas.js";
import { listRoute } from "../status-list.js";

const ON_BILL = {
  response: schemas.payment,
  button: { next: ({ id }: PaymentRequest) => `/payments/${id}` },
};

const NOTE = z.strictObject({ note: schemas.line.optional() });
const marking = (verb: string, mark: Mark["action"], summary: string): Route[] =>
  actionRoutes(`/payments/{id}/${verb}`, markBill, {
    ...ON_BILL,
    summary,
    body: NOTE,
    given: (id) => ({ id, mark }),
  });

export const BILL_ROUTES: Routes = [
  get("/payments", {
    summary: "List bills, newest first",
    query: {
      status: schemas.anyOf(PAYMENT_STATUSES),
      kind: z.enum(PAYMENT_KINDS).optional(),
      domain: name.optional(),
      variableSymbol: z
        .string()
        .regex(/^\d{1,10}$/)
        .optional(),
      customer: name.optional().describe("As it was when the bill came"),
      ...schemas.period,
      ...schemas.paging,
    },
    response: schemas.pageOf(schemas.payment),
    answer: ({ app, query }) => selectBills(app, query),
  }),
  listRoute(
    {
      name: "payments",
      tabs: ["all", ...PAYMENT_STATUSES],
      toRow: billRow,
      whenEmpty: "noPayments",
      lead: bankLinks,
    },
    selectBills,
  ),
  get("/payments/{id}", {
    summary: "One bill, by id or variable symbol, with its timeline",
    response: schemas.payment.extend({ timeline: schemas.timeline }),
    answer: ({ app, id }) => showBill(app, id),
  }),
  page("/payments/:id", async ({ app, id, words }) => {
    const bill = await showBill(app, id);
    return billPage(bill, bill.timeline, app.settings.payeeIban, words);
  }),
  get("/payments/{id}/qr", {
    summary: "The QR payment of an open request, as SPAYD text and as SVG",
    query: { force: z.stringbool().optional() },
    response: z.object({ spayd: z.string(), svg: z.string() }),
    async answer({ app, id, query }) {
      const { spayd } = await qrPayment(app, id, query.force);
      return { spayd, svg: await QRCode.toString(spayd, { type: "svg" }) };
    },
  }),
  marking("mark-paid", "paid", "Record that a bill is paid"),
  marking("cancel", "cancelled", "Record that a bill will not be paid"),
  marking("undo", "undone", "Withdraw a mark"),
  actionRoutes("/payments/{id}/unaccept", unacceptBill, {
    ...ON_BILL,
    summary: "Take back the acceptance of a bill",
  }),
  actionRoutes("/payments/{id}/accept", acceptBill, {
    ...ON_BILL,
    summary: "Accept a bill that asks more than before, or that seems not to be owed",
  }),
];
