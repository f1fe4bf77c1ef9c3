import type { FastifyInstance } from "fastify";
import { z } from "zod";
import { partiesOf } from "../../bank/abo-order.js";
import { readGpc } from "../../bank/gpc.js";
import { pragueDay } from "../../protocol/calendar.js";
import { UserError } from "../../runtime/errors.js";
import { isPayeeChecked, listCandidates, listDoubtfulDebits, settleDoubt } from "../../store/bank/doubts.js";
import { listOpenBills, placeOrder, whyNotPayable } from "../../store/bank/orders.js";
import { type Imported, importStatements } from "../../store/bank/transactions.js";
import type { Words } from "../../words/words.js";
import { type ApiContext, HTTP_USER, MAX_FILE_BYTES } from "../api/route.js";
import { HttpError } from "../errors.js";
import { orderPage, statementsPage } from "../pages/bank.js";
import type { Page } from "../pages/layout.js";
import type { Site } from "./site.js";

const FORM = z.record(z.string(), z.string().regex(/^[^\0]*$/)).default({});

async function filesIn(body: unknown, contentType = ""): Promise<File[]> {
  const form = await new Response(body as Uint8Array<ArrayBuffer>, {
    headers: { "content-type": contentType },
  })
    .formData()
    .catch(() => null);
  const files = form?.getAll("file").filter((value) => typeof value !== "string") ?? [];
  if (files.length === 0) throw new HttpError(400, "Choose a file.");
  return files;
}

export function addBankPages(app: FastifyInstance, site: Site, { pool, settings }: ApiContext): void {
  site.page("/order", async (_, words) =>
    orderPage(
      (await listOpenBills(pool)).filter((bill) => !whyNotPayable(bill)),
      Boolean(settings.payer && settings.payeeIban),
      words,
    ),
  );
  app.post("/order", { bodyLimit: 65_536 }, async (request, reply) => {
    const { again, ...ticked } = FORM.parse(request.body);
    const names = Object.keys(ticked);
    if (names.length === 0) throw new HttpError(400, "Tick at least one bill.");
    const files: Buffer[] = [];
    const { leftOut } = await placeOrder(
      pool,
      { names, again: again !== undefined, by: HTTP_USER },
      partiesOf(settings.payer, settings.payeeIban),
      (file) => files.push(file),
    );
    if (!files[0])
      throw new UserError(`No order was made. ${leftOut[0]?.id} is left out: ${leftOut[0]?.reason}.`);
    return reply
      .type("text/plain; charset=windows-1250")
      .header("content-disposition", `attachment; filename="order-${pragueDay(Date.now())}.kpc"`)
      .send(files[0]);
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
  app.addContentTypeParser("multipart/form-data", { parseAs: "buffer" }, (_, body, done) => done(null, body));
  site.page(
    "/statements",
    async ({ body, headers }, words) => {
      const files = await filesIn(body, headers["content-type"]);
      const read = await Promise.all(
        files.map(async (file) => readGpc(file.name, Buffer.from(await file.arrayBuffer()))),
      );
      return statements(words, await importStatements(pool, read.flat()));
    },
    { method: "POST", bodyLimit: MAX_FILE_BYTES },
  );
  site.action("/statements/:id/settle", (id, form) =>
    settleDoubt(pool, id, HTTP_USER, FORM.parse(form).pays).then(() => "/statements"),
  );
}
