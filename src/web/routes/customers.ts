import { z } from "zod";
import { listBills } from "../../app/queries/bills.js";
import { listCustomers, showCustomer } from "../../app/queries/domains.js";
import { BILL_FIELDS, dueOf } from "../../state/rows.js";
import { customerPage, customersPage } from "../pages/customers.js";
import { get, page, type Routes } from "../route.js";
import * as schemas from "../schemas.js";
import { csvFile } from "./downloads.js";

const PERIOD = z.object(schemas.period);
const MOST_BILLS = 1_000_000;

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
  page("/customers/:id/renewals.csv", async ({ app, id, query }) => {
    const { name, currency, renewals, bills } = await showCustomer(app, id);
    const due = new Map(bills.map((bill) => [bill.domain, dueOf(bill)]));
    const rows = renewals.map((row) => ({ ...row, customer: name, currency, dueNow: due.get(row.domain) }));
    return csvFile(
      "renewals.csv",
      rows,
      ["customer", "domain", "expiresOn", "dueNow", "cost", "currency", "note", "isEstimate"],
      query,
    );
  }),
  page("/customers/:id/payments.csv", async ({ app, id, query }) => {
    const { items } = await listBills(app, { ...PERIOD.parse(query), customer: id, limit: MOST_BILLS });
    return csvFile("payments.csv", items, BILL_FIELDS, query);
  }),
];
