import { existsSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import type { Command } from "commander";
import { partiesOf } from "../../bank/abo-order.js";
import { UsageError, UserError } from "../../runtime/errors.js";
import { writeWhole } from "../../runtime/write-whole.js";
import { groupBy } from "../../state/group-by.js";
import type { Obstacle } from "../../state/orders.js";
import type { PastOrder } from "../../store/bank/orders.js";
import { pragueTime } from "../../words/formats.js";
import { ENGLISH } from "../../words/words.js";
import { csvOption, jsonOption } from "../arguments.js";
import { currentUser, withDatabase } from "../context.js";
import { type FormatOptions, type ListLayout, printRows } from "../terminal/listing.js";
import { complain, count, print, printJson } from "../terminal/output.js";

interface Options {
  readonly output: string;
  readonly again?: boolean;
  readonly json?: boolean;
}

const REMEDIES: Partial<Record<Obstacle, string>> = {
  ordered: " Only --again repeats it.",
  amount_changed: " See `domainpost payments accept`.",
};

async function order(names: string[], { output, again = false, json }: Options): Promise<void> {
  const { placeOrder } = await import("../../store/bank/orders.js");
  let isWritten = false;
  async function keep(file: Buffer): Promise<void> {
    // It may be an order that nobody has uploaded yet, whose bills would not be ordered again.
    if (!again && existsSync(output))
      throw new UserError(
        `Cannot write ${output}: it exists already. Name another file. Nothing was ordered.`,
      );
    await writeWhole(output, (draft) => writeFile(draft, file, { flush: true }));
    isWritten = true;
  }
  const placed = await withDatabase(({ pool, settings }) =>
    placeOrder(
      pool,
      { names, again, by: currentUser() },
      partiesOf(settings.payer, settings.payeeIban),
      keep,
    ).catch(async (error: unknown) => {
      if (isWritten) await rm(output, { force: true });
      throw error;
    }),
  );
  for (const [reason, bills] of groupBy(placed.leftOut, (bill) => bill.reason)) {
    const named = bills.map(({ id, domain }) => (domain ? `${domain} (${id})` : id)).join(", ");
    complain(`Left out ${named}: ${reason}.${REMEDIES[bills[0].code] ?? ""}`);
  }
  for (const { domain, id, replaces } of placed.payments)
    if (replaces) complain(`${domain ?? id}: ${ENGLISH.payments.replaces(replaces)}`);
  if (placed.warning) complain(placed.warning);
  if (placed.count === 0 && names.length > 0) process.exitCode = 1;
  if (json) return printJson([placed]);
  await print(
    placed.count === 0
      ? "There is nothing to pay, so no file was written."
      : `Wrote ${count(placed.count, "payment")}, ${placed.total} CZK in all, to ${output}. Upload it in your bank today, and sign it there.`,
  );
}

export function declareOrder(command: Command): void {
  command
    .description("write an ABO payment order")
    .argument("[payment...]", "ids or variable symbols; by default all that are payable")
    .requiredOption("-o, --output <file>", "such as order.kpc")
    .option("--again", "also bills that are in an earlier order")
    .addOption(jsonOption())
    .action(order);
}

const ORDERS: ListLayout<PastOrder> = {
  columns: [
    ["order", ({ id }) => `${id}`, "right"],
    ["made", ({ madeAt }) => pragueTime(madeAt)],
    ["by", ({ madeBy }) => madeBy],
    ["bills", ({ count: bills }) => `${bills}`, "right"],
    ["total", ({ total }) => `${total} CZK`, "right"],
    ["unpaid", ({ unpaid }) => `${unpaid}`, "right"],
  ],
  fields: ["id", "madeAt", "madeBy", "count", "total", "unpaid"],
  whenEmpty: "No order has been made.",
};

async function orders(id: string | undefined, options: FormatOptions & { output?: string }): Promise<void> {
  const { fileOf, findOrder, listOrders } = await import("../../store/bank/orders.js");
  const { output } = options;
  if (output !== undefined && id === undefined)
    throw new UsageError("Give the number of the order to write.");
  return withDatabase(async ({ pool, settings }) => {
    const past = id === undefined ? undefined : await findOrder(pool, id);
    if (!past || output === undefined)
      return printRows(past ? [past] : await listOrders(pool), ORDERS, options);
    if (existsSync(output))
      throw new UserError(`Cannot write ${output}: it exists already. Name another file.`);
    const file = fileOf(past, partiesOf(settings.payer, settings.payeeIban));
    await writeWhole(output, (draft) => writeFile(draft, file, { flush: true }));
    if (past.unpaid < past.count)
      complain(
        `${past.count - past.unpaid} of its ${past.count} bills are paid or settled. Signing it would pay them twice.`,
      );
    await (options.json
      ? printJson([past])
      : print(`Wrote order ${past.id} to ${output}, due today. Nothing was recorded.`));
  });
}

export function declareOrders(command: Command): void {
  command
    .description("list the orders made, or write one again")
    .argument("[order]", "its number")
    .option("-o, --output <file>", "write it to this file, without recording anything")
    .addOption(jsonOption())
    .addOption(csvOption())
    .action(orders);
}
