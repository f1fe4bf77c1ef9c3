import { existsSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { UsageError, UserError } from "../../runtime/errors.js";
import { writeAtomically } from "../../runtime/write-atomically.js";
import { groupBy } from "../../state/group-by.js";
import type { Obstacle, PastOrder } from "../../state/money/orders.js";
import { pragueTime } from "../../words/formats.js";
import { describeChange } from "../../words/orders.js";
import { ENGLISH } from "../../words/words.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { canAsk, confirm } from "../terminal/confirm.js";
import { type FormatOptions, type ListLayout, printResult, printRows } from "../terminal/listing.js";
import { count, print, printJson, printWarning, refuseTerminal, write } from "../terminal/output.js";

interface Options {
  readonly output: string;
  readonly again?: boolean;
  readonly json?: boolean;
}

const REMEDIES: Partial<Record<Obstacle, string>> = {
  ordered:
    " Only --again repeats it. An order that was never signed is freed by `domainpost payments void-order`.",
  from_credit: " To pay it from the bank all the same, see `domainpost payments accept`.",
  not_ours: " If it is still owed, see `domainpost payments accept`.",
  amount_changed: " See `domainpost payments accept`.",
};

const writeOrderFile = (path: string, file: Buffer): Promise<void> =>
  writeAtomically(path, (draft) => writeFile(draft, file, { flush: true }));

function isPipe(output: string | undefined, json: boolean | undefined): boolean {
  if (output !== "-") return false;
  if (json) throw new UsageError("The order and --json cannot both go to standard output.");
  refuseTerminal();
  return true;
}

/** A pipe cannot take a file back, so it gets one only when the order is on record. */
const pipeOrder = (id: number | null, file: Buffer): Promise<void> =>
  write(file).catch(() => {
    throw new UserError(
      `Order ${id} is made, but standard output did not take it. \`domainpost payments orders ${id} --output <file>\` writes it again.`,
    );
  });

async function order(names: string[], { output, again, json }: Options): Promise<void> {
  const { placeOrder } = await import("../../app/actions/money/orders.js");
  const isPiped = isPipe(output, json);
  let isWritten = false;
  async function saveFile(file: Buffer): Promise<void> {
    if (isPiped) return;
    // It may be an order that nobody has uploaded yet, whose bills would not be ordered again.
    if (!again && existsSync(output))
      throw new UserError(
        `Cannot write ${output}: it exists already. Name another file. Nothing was ordered.`,
      );
    await writeOrderFile(output, file);
    isWritten = true;
  }
  const { file, ...placed } = await withApp((app) =>
    placeOrder({ ...app, saveFile }, { payments: names.length > 0 ? names : undefined, again }).catch(
      async (error: unknown) => {
        if (isWritten) await rm(output, { force: true });
        throw error;
      },
    ),
  );
  for (const [code, bills] of groupBy(placed.leftOut, (bill) => bill.code)) {
    const named = bills.map(({ id, domain }) => (domain ? `${domain} (${id})` : id)).join(", ");
    printWarning(`Left out ${named}: ${bills[0].reason}.${REMEDIES[code] ?? ""}`);
  }
  for (const { domain, id, replaces } of placed.payments)
    if (replaces) printWarning(`${domain ?? id}: ${ENGLISH.payments.replaces(replaces)}`);
  if (placed.warning) printWarning(placed.warning);
  if (placed.count === 0 && names.length > 0) process.exitCode = 1;
  if (json) return printJson([placed]);
  if (isPiped && file) await pipeOrder(placed.id, file);
  const said =
    placed.count === 0
      ? "There is nothing to pay, so no file was written."
      : `Wrote ${count(placed.count, "payment")}, ${placed.total} CZK in all, to ${isPiped ? "standard output" : output}. Upload it in your bank today, and sign it there.`;
  await (isPiped ? printWarning(said) : print(said));
}

export function declareOrder(command: Command): void {
  command
    .description("write an ABO payment order")
    .argument("[payment...]", "ids or variable symbols; by default all that are payable")
    .requiredOption("-o, --output <file>", "such as order.kpc; - is standard output")
    .option("--again", "also bills that are in an earlier order")
    .json()
    .action(order);
}

const ORDERS: ListLayout<PastOrder> = {
  columns: [
    ["order", "id", "right"],
    ["made", ({ madeAt }) => pragueTime(madeAt)],
    ["by", "madeBy"],
    ["bills", "count", "right"],
    ["total", ({ total }) => `${total} CZK`, "right"],
    ["unpaid", "unpaid", "right"],
    "status",
  ],
  fields: ["id", "madeAt", "madeBy", "count", "total", "unpaid", "status"],
  whenEmpty: "No order has been made.",
};

async function orders(id: string | undefined, options: FormatOptions & { output?: string }): Promise<void> {
  const { listOrders, showOrder } = await import("../../app/queries/money/orders.js");
  const { writeOrderAgain } = await import("../../app/actions/money/orders.js");
  const { output } = options;
  if (output !== undefined && id === undefined)
    throw new UsageError("Give the number of the order to write.");
  const isPiped = isPipe(output, options.json);
  return withApp(async (app) => {
    const past = id === undefined ? undefined : await showOrder(app, id);
    if (!past || output === undefined)
      return printRows(past ? [past] : await listOrders(app), ORDERS, options);
    if (!isPiped && existsSync(output))
      throw new UserError(`Cannot write ${output}: it exists already. Name another file.`);
    if (past.unpaid < past.count && past.status !== "void")
      printWarning(
        `${past.count - past.unpaid} of its ${past.count} bills are paid or settled. Signing it would pay them twice.`,
      );
    for (const { id, domain, code } of past.changes)
      printWarning(`${domain ?? id} has changed: ${describeChange(code, ENGLISH)}.`);
    if (past.changes.length > 0 && past.status === "made")
      printWarning(
        `Do not sign this file. If the order was never signed, run \`domainpost payments void-order ${past.id}\` and order again.`,
      );
    const saveFile = (file: Buffer): Promise<void> =>
      isPiped ? pipeOrder(past.id, file) : writeOrderFile(output, file);
    await writeOrderAgain({ ...app, saveFile }, { id: `${past.id}` });
    const said = `Wrote order ${past.id} to ${isPiped ? "standard output" : output}, due today. It is no new order.`;
    await (isPiped ? printWarning(said) : printResult(options, past, said));
  });
}

export function declareOrders(command: Command): void {
  command
    .description("list the orders made, or write one again")
    .argument("[order]", "its number")
    .option("-o, --output <file>", "write it to this file once more")
    .jsonOrCsv()
    .action(orders);
}

async function voidIt(id: string, options: FormatOptions & { yes?: boolean }): Promise<void> {
  const { voidOrder } = await import("../../app/actions/money/orders.js");
  const { showOrder } = await import("../../app/queries/money/orders.js");
  const voided = await withApp(async (app) => {
    const { status, debited, count: bills } = await showOrder(app, id);
    const asks = status !== "void" && debited > 0 && !options.yes && !options.json && canAsk();
    if (asks) await confirm(`${ENGLISH.bank.someDebited(debited, bills)} Void it all the same?`);
    return voidOrder(app, { id, yes: options.yes || asks });
  });
  await printResult(options, voided, `Order ${voided.id}: ${ENGLISH.bank.isVoid}`);
}

export function declareVoidOrder(command: Command): void {
  command
    .description("say that an order was never signed, which frees its bills")
    .argument("<order>", "its number")
    .option("-y, --yes", "without asking, although some of its bills were debited")
    .json()
    .action(voidIt);
}
