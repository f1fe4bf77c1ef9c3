import { z } from "zod";
import { partiesOf } from "../../bank/abo-order.js";
import { listDoubtfulDebits, settleDoubt } from "../../store/bank/doubts.js";
import { fileOf, findOrder, listOrders, placeOrder } from "../../store/bank/orders.js";
import { HttpError } from "../errors.js";
import { type Route, route } from "../route.js";
import * as schemas from "../schemas.js";

const file = z.string().describe("The ABO file, due today");
const pastOrder = z.object({
  id: z.int(),
  madeAt: z.iso.datetime(),
  madeBy: z.string(),
  count: z.int(),
  total: z.string(),
  unpaid: z.int(),
  items: z.array(
    schemas.payment.pick({
      id: true,
      kind: true,
      domain: true,
      credit: true,
      variableSymbol: true,
      amount: true,
    }),
  ),
});
const doubt = schemas.transaction.omit({ isNew: true });

export const BANK_ROUTES: readonly Route[] = [
  route({
    method: "get",
    path: "/orders",
    summary: "List the payment orders made, newest first",
    query: {
      limit: schemas.limit,
      after: z.coerce.number().int().min(0).optional().describe("The `next` of the page before"),
    },
    response: schemas.pageOf(pastOrder),
    async answer({ query: { limit, after } }, { pool }) {
      const rows = await listOrders(pool, limit + 1, after);
      return { items: rows.slice(0, limit), next: rows.length > limit ? String(rows[limit - 1]?.id) : null };
    },
  }),
  route({
    method: "get",
    path: "/orders/{id}",
    summary: "One order, with its file. Nothing is recorded",
    response: pastOrder.extend({ file }),
    async answer({ id }, { pool, settings }) {
      const order = await findOrder(pool, id);
      return { ...order, file: fileOf(order, partiesOf(settings.payer, settings.payeeIban)).toString() };
    },
  }),
  route({
    method: "post",
    path: "/orders",
    summary: "Make a payment order",
    body: z.strictObject({
      payments: z
        .array(schemas.name)
        .nonempty()
        .max(5000)
        .optional()
        .describe("Ids or variable symbols. By default all that are payable"),
      amounts: z
        .record(schemas.name, schemas.amount)
        .optional()
        .describe("By id. The order holds exactly these, or is refused"),
      again: z.boolean().optional().describe("Also bills that are in an earlier order"),
    }),
    response: z.object({
      id: z.int().nullable(),
      count: z.int(),
      total: z.string(),
      payments: z.array(schemas.payment),
      leftOut: z.array(
        z.object({
          id: z.string(),
          domain: z.string().nullable(),
          variableSymbol: z.string(),
          code: z.string(),
          reason: z.string(),
        }),
      ),
      warning: z.string().nullable(),
      file: file.nullable(),
    }),
    async answer({ body: { payments = [], amounts, again = false }, by }, { pool, settings }) {
      const seen = amounts && new Map(Object.entries(amounts));
      if (seen?.size === 0) throw new HttpError(400, "`amounts` names no bill.");
      const files: Buffer[] = [];
      const request = { names: [...payments, ...(seen?.keys() ?? [])], again, by, ...(seen && { seen }) };
      const order = await placeOrder(pool, request, partiesOf(settings.payer, settings.payeeIban), (made) =>
        files.push(made),
      );
      return { ...order, file: files[0]?.toString() ?? null };
    },
  }),
  route({
    method: "get",
    path: "/doubts",
    summary: "List the debits that name a bill's symbol and were not taken as its payment",
    response: schemas.pageOf(doubt),
    answer: async (_, { pool }) => ({ items: await listDoubtfulDebits(pool), next: null }),
  }),
  route({
    method: "post",
    path: "/doubts/{id}/settle",
    summary: "Take a debit off the doubts",
    body: z.strictObject({
      pays: schemas.name.optional().describe("The bill that it pays, which is then marked paid"),
    }),
    response: doubt,
    answer: ({ id, body, by }, { pool }) => settleDoubt(pool, id, by, body.pays),
  }),
];
