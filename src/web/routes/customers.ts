import { findCustomer, listCustomers } from "../../store/domains/customers.js";
import { toCsv } from "../../text/csv.js";
import { customerPage, customersPage } from "../pages/customers.js";
import type { ApiContext } from "../route.js";
import type { Site } from "../site.js";

export function addCustomerPages(site: Site, { pool, settings: { currency } }: ApiContext): void {
  site.page("/customers", async (_, words) => customersPage(await listCustomers(pool), words));
  site.page("/customers/:id", async ({ params }, words) =>
    customerPage(await findCustomer(pool, params.id, currency), words),
  );
  site.file("/customers/:id/renewals.csv", "text/csv", async ({ params }) => {
    const { name, renewals, bills } = await findCustomer(pool, params.id, currency);
    const due = new Map(bills.map(({ domain, amount }) => [domain, amount]));
    const rows = renewals.map((row) => ({ ...row, customer: name, currency, dueNow: due.get(row.domain) }));
    return toCsv(rows, ["customer", "domain", "expiresOn", "dueNow", "cost", "currency", "note"]);
  });
}
