/** Orders, statements, and the debits that are in doubt. */

import { randomUUID } from "node:crypto";
import { z } from "zod";
import { placeOrder, voidOrder, writeOrderAgain } from "../../../app/actions/money/orders.js";
import { importStatements, settleDoubt, unsettleDoubt } from "../../../app/actions/money/statements.js";
import { activityAbout } from "../../../app/queries/activity.js";
import {
  billsToOrder,
  listCandidates,
  listOrders,
  orderFile,
  selectDoubts,
  selectSettled,
  showOrder,
} from "../../../app/queries/money/orders.js";
import { pragueDay } from "../../../protocol/calendar.js";
import { MAX_FILE_BYTES } from "../../../runtime/read-with-limit.js";
import { isPayeeChecked } from "../../../state/money/debits.js";
import type { Imported } from "../../../state/money/imported.js";
import type { PastOrder } from "../../../state/money/orders.js";
import { warningAbout } from "../../../words/orders.js";
import { errorText } from "../../../words/refusals.js";
import { ENGLISH } from "../../../words/words.js";
import { HttpError } from "../../errors.js";
import { activitySection } from "../../pages/activity.js";
import type { Page } from "../../pages/layout.js";
import { orderPage, pastOrderPage, pastOrdersPage, voidQuestion } from "../../pages/money/orders.js";
import { statementsPage } from "../../pages/money/statements.js";
import { queryString } from "../../pages/parts.js";
import {
  actionRoutes,
  type Download,
  type Form,
  form,
  get,
  type PageContext,
  page,
  post,
  type Routes,
} from "../../route.js";
import * as schemas from "../../schemas.js";
import { readUpload } from "../uploads.js";

const asDownload = (id: number | null, file: Buffer | null): Download => ({
  name: `order-${id}-${pragueDay(Date.now())}.kpc`,
  type: "text/plain; charset=windows-1250",
  content: file ?? "",
});

async function statements({ app, words }: PageContext, imported?: readonly Imported[]): Promise<Page> {
  const [all, settled] = await Promise.all([selectDoubts(app), selectSettled(app, 20)]);
  const doubts = all.slice(0, 200);
  const candidates = await listCandidates(app, doubts);
  const isChecked = isPayeeChecked(app.settings.payeeIbans);
  return statementsPage(
    { doubts, count: all.length, settled, candidates, isPayeeChecked: isChecked, imported },
    words,
  );
}

const FIRST_DOWNLOAD_MS = 60_000;

/** The first download follows from making the order, and is no second one to put on record. */
const isJustMade = ({ madeAt }: PastOrder, query: unknown): boolean =>
  (query as Form).new !== undefined && Date.now() - Date.parse(madeAt) < FIRST_DOWNLOAD_MS;

async function orderOrNextStep({ app, id, query, words }: PageContext): Promise<Page> {
  const order = await showOrder(app, id);
  if (!isJustMade(order, query) || warningAbout(order, words)) return pastOrderPage(order, words);
  const replaces = `${(query as Form).replaces ?? ""}`.match(/\d{1,15}/g)?.map(Number) ?? [];
  return { ...pastOrderPage(order, words, replaces), download: `${order.id}/file?new` };
}

export const BANK_ROUTES: Routes = [
  get("/orders", {
    summary: "List the payment orders made, newest first",
    query: {
      limit: schemas.limit,
      after: z.coerce.number().int().min(0).optional().describe("The `next` of the page before"),
    },
    response: schemas.pageOf(schemas.pastOrder),
    answer: async ({ app, query: { limit, after } }) =>
      schemas.pageFrom(await listOrders(app, limit + 1, after), limit, ({ id }) => id),
  }),
  page("/orders", async ({ app, words }) => pastOrdersPage(await listOrders(app, 100), words)),
  get("/orders/{id}", {
    summary: "One order, checked against today, with its file unless it is void. Nothing is recorded",
    response: schemas.pastOrder.extend({
      file: schemas.aboFile.nullable(),
      warning: z.string().nullable().describe("Why the file should not be signed"),
    }),
    async answer({ app, id }) {
      const order = await showOrder(app, id);
      const file = order.status === "void" ? null : orderFile(app, order).toString();
      return { ...order, warning: warningAbout(order, ENGLISH), file };
    },
  }),
  page("/orders/:id", async (visit) => {
    const shown = await orderOrNextStep(visit);
    return {
      ...shown,
      body: [shown.body, activitySection(await activityAbout(visit.app, `order:${visit.id}`), visit.words)],
    };
  }),
  page("/orders/:id/void", async ({ app, id, words }) => voidQuestion(await showOrder(app, id), words)),
  page("/orders/:id/file", async ({ app, id, query, words }) => {
    const order = await showOrder(app, id);
    if (warningAbout(order, words) && (query as Form).anyway === undefined)
      return pastOrderPage(order, words);
    return asDownload(
      order.id,
      isJustMade(order, query) ? orderFile(app, order) : await writeOrderAgain(app, { id }),
    );
  }),
  actionRoutes("/orders/{id}/void", voidOrder, {
    summary: "Say that an order was never signed, which frees its bills",
    response: schemas.pastOrder,
    button: { defaults: () => ({ yes: true }), next: ({ id }) => `/orders/${id}` },
  }),
  actionRoutes("/orders", placeOrder, {
    summary: "Make a payment order",
    bodyLimit: MAX_FILE_BYTES,
    response: schemas.order,
    answer: ({ file, ...order }) => ({ ...order, file: file?.toString() ?? null }),
  }),
  page("/order", async ({ app, query, words }) => {
    const hasAccounts = Boolean(app.settings.payer && app.settings.payeeIban);
    const isTicked = (query as Form).tick !== "none";
    return orderPage({ ...(await billsToOrder(app)), hasAccounts, isTicked, key: randomUUID() }, words);
  }),
  form("/order", async ({ app, body: { again, key, next, ...ticked } }) => {
    const [first, ...more] = Object.keys(ticked);
    if (first === undefined) throw new HttpError(400, errorText("chooseBill"));
    // A box has the amount that stood beside it as its value.
    const amounts = Object.fromEntries(
      Object.entries(ticked).flatMap(([id, seen = "on"]) => (seen === "on" ? [] : [[id, seen]])),
    );
    const order = await placeOrder(app, {
      payments: [first, ...more],
      amounts,
      again: again !== undefined,
      key,
    });
    // The dashboard's form names a next page. Without one, the answer is the file itself.
    return next
      ? `/orders/${order.id}${queryString({ new: "1", replaces: order.replaces.join() })}`
      : asDownload(order.id, order.file);
  }),
  post("/statements", {
    summary: "Import a bank statement: CSV, GPC (ABO) or camt.053",
    query: { reversalCode: importStatements.input.shape.reversalCode },
    body: "file",
    bodyLimit: MAX_FILE_BYTES,
    response: z.object({ items: z.array(schemas.transaction) }),
    async answer({ app, body, query }) {
      if (!Buffer.isBuffer(body))
        throw new HttpError(415, "Send the file's bytes as application/octet-stream.");
      return {
        items: await importStatements(app, { files: [{ name: "The statement", bytes: body }], ...query }),
      };
    },
  }),
  page("/statements", statements),
  form(
    "/statements",
    async (visit) => statements(visit, await importStatements(visit.app, await readUpload(visit.request))),
    MAX_FILE_BYTES,
  ),
  get("/doubts", {
    summary: "List the debits that name a bill's symbol and were not taken as its payment",
    response: schemas.pageOf(schemas.doubt),
    answer: async ({ app }) => ({ items: await selectDoubts(app), next: null }),
  }),
  actionRoutes("/doubts/{id}/settle", settleDoubt, {
    summary: "Take a debit off the doubts",
    response: schemas.doubt,
    button: { path: "/statements/{id}/settle", next: () => "/statements", ifGone: () => "/statements" },
  }),
  actionRoutes("/doubts/{id}/unsettle", unsettleDoubt, {
    summary: "Take a settlement back, with the mark that it made",
    response: schemas.doubt,
    button: { path: "/statements/{id}/unsettle", next: () => "/statements", ifGone: () => "/statements" },
  }),
];
