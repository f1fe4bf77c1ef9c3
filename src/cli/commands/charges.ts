import type { Charge, ChargeFilter } from "../../state/money/charges.js";
import { CHARGE_FIELDS } from "../../state/money/charges.js";
import { describeTotal } from "../../words/describe-credit.js";
import { ENGLISH } from "../../words/words.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import type { FormatOptions, ListLayout } from "../terminal/listing.js";
import { printRows } from "../terminal/listing.js";
import { print } from "../terminal/output.js";
import { typedDay } from "../typed-day.js";

const CHARGES: ListLayout<Charge> = {
  columns: [
    ["day", "chargedOn"],
    "customer",
    "domain",
    "kind",
    ["years", "years", "right"],
    [
      "amount",
      ({ amount, currency, estimated }) => amount && `${estimated ? "≈ " : ""}${amount} ${currency}`,
      "right",
    ],
    ["paid via", "paidVia"],
    "reference",
  ],
  fields: CHARGE_FIELDS,
  whenEmpty: ENGLISH.credit.noCharges,
};

async function list({ customer, from, to, ...format }: ChargeFilter & FormatOptions): Promise<void> {
  const { listCharges } = await import("../../app/queries/customers.js");
  const filter = { customer, from: from && (await typedDay(from)), to: to && (await typedDay(to)) };
  const { items, totals } = await withApp((app) => listCharges(app, filter));
  await printRows(items, CHARGES, format);
  if (!format.json && !format.csv && !format.excel)
    for (const total of totals) await print(`In all ${describeTotal(total, ENGLISH)}`);
}

export function declare(command: Command): void {
  command
    .description("list what was bought for whom, the oldest first")
    .option("--customer <name>", "only this customer's")
    .option("--from <date>", "from this day")
    .option("--to <date>", "up to this day")
    .jsonOrCsv()
    .action(list);
}
