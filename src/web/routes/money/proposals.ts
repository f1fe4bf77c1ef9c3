/** Bills without machine lines: those that mail proposes, and those that people enter. */

import { z } from "zod";
import {
  addBill,
  confirmPlainProposals,
  confirmProposal,
  removeBill,
} from "../../../app/actions/money/enter-bills.js";
import { findOrderedBill, listProposals } from "../../../app/queries/money/bills.js";
import type { PaymentRequest } from "../../../state/rows.js";
import { billTitle } from "../../../words/describe.js";
import { warnOfRemoval } from "../../../words/orders.js";
import { errorText } from "../../../words/refusals.js";
import { ENGLISH } from "../../../words/words.js";
import { HttpError } from "../../errors.js";
import { newBillPage, proposalsPage } from "../../pages/money/proposals.js";
import { questionPage } from "../../pages/question.js";
import { actionRoutes, form, get, page, type Routes } from "../../route.js";
import * as schemas from "../../schemas.js";

const toBill = ({ id }: PaymentRequest): string => `/payments/${id}`;

export const PROPOSAL_ROUTES: Routes = [
  get("/payments/proposed", {
    summary: "List the bills in mail without machine lines that wait to be confirmed, the soonest due first",
    response: schemas.pageOf(schemas.proposal),
    answer: async ({ app }) => ({ items: await listProposals(app), next: null }),
  }),
  page("/payments/proposed", async ({ app, words }) => proposalsPage(await listProposals(app), words)),

  actionRoutes("/payments/confirm", confirmPlainProposals, {
    summary: "Make bills of the plain proposals",
    bodyLimit: 1024 * 1024,
    response: z.object({ confirmed: z.array(schemas.payment), waiting: z.int() }),
  }),
  form("/payments/confirm", async ({ app, body }) => {
    const mailIds = Object.keys(body);
    if (mailIds.length === 0) throw new HttpError(400, errorText("chooseBill"));
    const { confirmed } = await confirmPlainProposals(app, { mailIds });
    return confirmed.length > 0 ? "/order" : { next: "/order", isUnchanged: true };
  }),
  actionRoutes("/payments/proposed/{id}/confirm", confirmProposal, {
    summary: "Make a bill of one proposal, by its mail's id. What is given corrects what was read",
    response: schemas.payment,
    button: { next: toBill },
  }),

  page("/payments/new", async ({ app, query, words }) => {
    const { domain } = z.object({ domain: z.string().max(300).optional() }).parse(query);
    return newBillPage(domain, app.settings.currency, words);
  }),
  actionRoutes("/payments", addBill, {
    summary: "Enter a bill by hand",
    response: schemas.payment,
    button: { path: "/payments/new", next: toBill },
  }),

  page("/payments/:id/remove", async ({ app, id, words }) => {
    const bill = await findOrderedBill(app, id);
    const [path, { removeQuestion: title }] = [`/payments/${bill.id}`, words.proposals];
    const lead = warnOfRemoval(bill, words) ?? words.proposals.removeLead;
    return questionPage(
      { title, lead, names: [billTitle(bill, words)], action: `${path}/remove`, fields: {}, cancel: path },
      words,
    );
  }),
  actionRoutes("/payments/{id}/remove", removeBill, {
    summary: "Take back a bill that was confirmed or entered",
    response: schemas.payment.extend({ warning: z.string().nullable() }),
    answer: ({ orderId, ...bill }) => ({ ...bill, warning: warnOfRemoval({ ...bill, orderId }, ENGLISH) }),
    button: { next: () => "/payments", ifGone: () => "/payments" },
  }),
];
