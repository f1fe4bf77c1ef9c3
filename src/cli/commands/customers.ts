import type { CustomerSummary } from "../../state/domains/listing.js";
import { countEn } from "../../words/language.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import type { FormatOptions, ListLayout } from "../terminal/listing.js";
import { printResult, printRows } from "../terminal/listing.js";

const CUSTOMERS: ListLayout<CustomerSummary> = {
  columns: ["name", ["domains", "domains", "right"], ["at risk", "atRisk", "right"]],
  fields: ["name", "domains", "atRisk"],
  whenEmpty: "No domain has a customer yet. See `domainpost domains set`.",
};

async function list(options: FormatOptions): Promise<void> {
  const { listCustomers } = await import("../../app/queries/customers.js");
  await printRows(await withApp(listCustomers), CUSTOMERS, options);
}

async function rename(from: string, to: string, options: FormatOptions): Promise<void> {
  const { renameCustomer } = await import("../../app/actions/domains.js");
  const done = await withApp((app) => renameCustomer(app, { from, to }));
  await printResult(
    options,
    done,
    `${done.from} is now ${done.to}, with the bills and charges of ${countEn(done.domains, "domain")}.`,
  );
}

export function declare(command: Command): void {
  command.description("list the customers").jsonOrCsv().action(list);
  command
    .sub("rename <old> <new>", "correct a customer's name, or join them to another")
    .json()
    .action(rename);
}
