import type { FastifyInstance, FastifyReply } from "fastify";
import { z } from "zod";
import { partiesOf } from "../../bank/abo-order.js";
import { readGpc } from "../../bank/gpc.js";
import { pragueDay } from "../../protocol/calendar.js";
import { isPayeeChecked, listCandidates, listDoubtfulDebits, settleDoubt } from "../../store/bank/doubts.js";
import {
  fileOf,
  findOrder,
  listOpenBills,
  listOrders,
  placeOrder,
  restoredFrom,
} from "../../store/bank/orders.js";
import { type Imported, importStatements } from "../../store/bank/transactions.js";
import { refusal } from "../../words/refusals.js";
import type { Words } from "../../words/words.js";
import { HttpError } from "../errors.js";
import { statementsPage } from "../pages/bank.js";
import type { Page } from "../pages/layout.js";
import { orderPage, pastOrderPage, pastOrdersPage } from "../pages/orders.js";
import { type ApiContext, MAX_FILE_BYTES } from "../route.js";
import { readUpload } from "../routes/uploads.js";
import type { Request, Site } from "../site.js";

const TICKED = z.record(z.string().regex(/^[^\0]*$/), z.string()).default({});

function sendOrder(reply: FastifyReply, id: number | null, file: Buffer | undefined): FastifyReply {
  return reply
    .type("text/plain; charset=windows-1250")
    .header("content-disposition", `attachment; filename="order-${id}-${pragueDay(Date.now())}.kpc"`)
    .send(file);
}

export function addBankPages(app: FastifyInstance, site: Site, { pool, settings }: ApiContext): void {
  site.page("/order", async ({ query }, words) => {
    const [bills, restoredAt] = await Promise.all([listOpenBills(pool), restoredFrom(pool)]);
    const hasAccounts = Boolean(settings.payer && settings.payeeIban);
    return orderPage(
      { bills, restoredAt, hasAccounts, isTicked: (query as { tick?: string }).tick !== "none" },
      words,
    );
  });
  app.post("/order", { bodyLimit: 131_072 }, async (request, reply) => {
    const { again, back: _, ...ticked } = TICKED.parse(request.body);
    // A box has the amount that stood beside it as its value.
    const seen = new Map(Object.entries(ticked).map(([id, amount]) => [id, amount === "on" ? null : amount]));
    if (seen.size === 0)
      throw new HttpError(
        400,
        refusal((say) => say.chooseBill),
      );
    const files: Buffer[] = [];
    const wanted = {
      names: [...seen.keys()],
      seen,
      again: again !== undefined,
      by: request.user?.name ?? "",
    };
    const { id } = await placeOrder(pool, wanted, partiesOf(settings.payer, settings.payeeIban), (file) =>
      files.push(file),
    );
    return sendOrder(reply, id, files[0]);
  });
  site.page("/orders", async (_, words) => pastOrdersPage(await listOrders(pool, 100), words));
  site.page("/orders/:id", async ({ params }, words) =>
    pastOrderPage(await findOrder(pool, params.id), words),
  );
  app.get("/orders/:id/file", async ({ params }: Request, reply) => {
    const order = await findOrder(pool, params.id);
    return sendOrder(reply, order.id, fileOf(order, partiesOf(settings.payer, settings.payeeIban)));
  });

  async function statements(words: Words, imported?: readonly Imported[]): Promise<Page> {
    const doubts = (await listDoubtfulDebits(pool)).slice(0, 200);
    return statementsPage(
      {
        doubts,
        candidates: await listCandidates(pool, doubts),
        isPayeeChecked: await isPayeeChecked(pool),
        imported,
      },
      words,
    );
  }
  site.page("/statements", (_, words) => statements(words));
  site.page(
    "/statements",
    async (request, words) => {
      const { files } = await readUpload(request);
      if (files.length === 0)
        throw new HttpError(
          400,
          refusal((say) => say.chooseFile),
        );
      return statements(
        words,
        await importStatements(
          pool,
          files.flatMap(({ name, bytes }) => readGpc(name, bytes)),
        ),
      );
    },
    { method: "POST", bodyLimit: MAX_FILE_BYTES },
  );
  site.action("/statements/:id/settle", ({ id, form, by }) =>
    settleDoubt(pool, id, by, form.pays).then(() => "/statements"),
  );
}
