import { existsSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import type { Command } from "commander";
import { partiesOf } from "../../bank/abo-order.js";
import { UserError } from "../../runtime/errors.js";
import { writeWhole } from "../../runtime/write-whole.js";
import { groupBy } from "../../state/group-by.js";
import { jsonOption } from "../arguments.js";
import { currentUser, withDatabase } from "../context.js";
import { complain, count, print, printJson } from "../terminal/output.js";

interface Options {
  readonly output: string;
  readonly again?: boolean;
  readonly json?: boolean;
}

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
  for (const [reason, bills] of groupBy(placed.leftOut, (bill) => bill.reason))
    complain(
      `Left out ${bills.length > 3 ? `each of ${bills.length} bills` : bills.map(({ id }) => id).join(", ")}: ${reason}.`,
    );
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
    .argument("[payment...]", "ids or variable symbols; by default all open bills")
    .requiredOption("-o, --output <file>", "such as order.kpc")
    .option("--again", "also bills that are in an earlier order")
    .addOption(jsonOption())
    .action(order);
}
