import { z } from "zod";
import { renameCustomer } from "../../app/actions/domains.js";
import {
  customersMeantBy,
  isCustomerKnown,
  listCharges,
  listCustomers,
  showCustomer,
} from "../../app/queries/customers.js";
import { selectBills } from "../../app/queries/money/bills.js";
import { pragueDay } from "../../protocol/calendar.js";
import { CHARGE_FIELDS } from "../../state/money/charges.js";
import { BILL_FIELDS, dueOf } from "../../state/rows.js";
import { customerPage, customersPage } from "../pages/customers.js";
import type { Page } from "../pages/layout.js";
import { chargesPage, SHOWN_CHARGES } from "../pages/money/charges.js";
import { questionPage } from "../pages/question.js";
import type { PageContext } from "../route.js";
import { actionRoutes, form, get, page, type Routes } from "../route.js";
import * as schemas from "../schemas.js";
import { csvFile } from "./downloads.js";

const PERIOD = z.object(schemas.period);
const MOST_BILLS = 1_000_000;

const anyDay = z.iso.date().or(z.literal("")).optional();
const CHARGE_VIEW = z.object({ customer: z.string().trim().max(200).optional(), from: anyDay, to: anyDay });

/** Joining two customers cannot be undone, so it asks first. */
async function renameFromPage({
  app,
  id: from,
  body: { to = "", yes },
  words,
}: PageContext): Promise<Page | string> {
  const pathOf = (name: string): string => `/customers/${encodeURIComponent(name)}`;
  const name = to.trim();
  const [isKnown, isTaken] = [await isCustomerKnown(app, from), await isCustomerKnown(app, name)];
  if (!isKnown && isTaken) return pathOf(name);
  if (!yes && isTaken && name.toLowerCase() !== from.toLowerCase()) {
    const [title, lead] = [words.credit.joinQuestion(from, name), words.credit.joinLead];
    return questionPage(
      {
        title,
        lead,
        names: [from, name],
        action: `${pathOf(from)}/rename`,
        fields: { to, yes: "1" },
        cancel: pathOf(from),
      },
      words,
    );
  }
  return pathOf((await renameCustomer(app, { from, to })).to);
}

export const CUSTOMER_ROUTES: Routes = [
  get("/customers", {
    summary: "List the customers",
    response: z.object({ items: z.array(z.object({ name: z.string(), domains: z.int(), atRisk: z.int() })) }),
    answer: async ({ app }) => ({ items: await listCustomers(app) }),
  }),
  page("/customers", async ({ app, words }) => customersPage(await listCustomers(app), words)),
  get("/customers/{name}", {
    summary: "A customer's domains, what is due, and what the next twelve months will probably cost",
    response: schemas.customer,
    answer: ({ app, id }) => showCustomer(app, id),
  }),
  page("/customers/:id", async ({ app, id, words }) => customerPage(await showCustomer(app, id), words)),
  actionRoutes("/customers/{name}/rename", renameCustomer, {
    summary: "Correct a customer's name, or join them to another. They keep their bills and charges",
    given: (from) => ({ from }),
    response: z.object({ from: z.string(), to: z.string(), domains: z.int() }),
  }),
  form("/customers/:id/rename", renameFromPage),

  get("/charges", {
    summary: "List what was bought for whom, the oldest first",
    query: {
      customer: z.string().max(200).optional(),
      from: z.iso.date().optional(),
      to: z.iso.date().optional(),
    },
    response: z.object({ items: z.array(schemas.charge), totals: z.array(schemas.chargeTotal) }),
    answer: ({ app, query }) => listCharges(app, query),
  }),
  page("/charges", async ({ app, query, words }) => {
    const view = CHARGE_VIEW.parse(query);
    const meant = view.customer ? await customersMeantBy(app, view.customer) : [];
    if (meant.length === 1) view.customer = meant[0];
    const filter = Object.keys(view).length > 0 ? view : { from: `${pragueDay(Date.now()).slice(0, 7)}-01` };
    return chargesPage(await listCharges(app, { ...filter, limit: SHOWN_CHARGES }), filter, words);
  }),
  page("/charges.csv", async ({ app, query, words }) =>
    csvFile("charges.csv", (await listCharges(app, CHARGE_VIEW.parse(query))).items, CHARGE_FIELDS, {
      query,
      words,
    }),
  ),

  page("/customers/:id/renewals.csv", async ({ app, id, query, words }) => {
    const { name, currency, renewals, bills } = await showCustomer(app, id);
    const due = new Map(bills.map((bill) => [bill.domain, dueOf(bill)]));
    const rows = renewals.map((row) => ({ ...row, customer: name, currency, dueNow: due.get(row.domain) }));
    return csvFile(
      "renewals.csv",
      rows,
      [
        "customer",
        "domain",
        "expiresOn",
        "dueNow",
        "cost",
        "currency",
        "note",
        "isEstimate",
        "years",
        "basis",
      ],
      { query, words },
    );
  }),
  page("/customers/:id/payments.csv", async ({ app, id, query, words }) => {
    const { items } = await selectBills(app, { ...PERIOD.parse(query), customer: id, limit: MOST_BILLS });
    return csvFile("payments.csv", items, BILL_FIELDS, { query, words });
  }),
];
