import { writeFile } from "node:fs/promises";
import { UsageError } from "../../runtime/errors.js";
import { unwritableFile } from "../../runtime/write-atomically.js";
import type { Mark } from "../../state/money/marks.js";
import { BILL_FIELDS, PAYMENT_STATUSES, type PaymentFilter, type PaymentRequest } from "../../state/rows.js";
import { ENGLISH } from "../../words/words.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { describeBill, plainDue } from "../terminal/bills.js";
import { type FormatOptions, type ListLayout, printPages, printResult } from "../terminal/listing.js";
import { print, printJson, write } from "../terminal/output.js";
import { typedDay } from "../typed-day.js";
import { declareEntering } from "./payments-enter.js";
import { declareOrder, declareOrders, declareVoidOrder } from "./payments-order.js";

export const PAYMENTS: ListLayout<PaymentRequest> = {
  columns: [
    "id",
    [
      "status",
      ({ status, notPayable }) => (status === "open" && notPayable ? `open, ${notPayable}` : status),
    ],
    "kind",
    ["for", ({ domain, credit }) => domain ?? (credit === null ? null : `credit ${credit}`)],
    ["amount", plainDue, "right"],
    ["symbol", "variableSymbol", "right"],
    ["valid until", "validUntil"],
  ],
  fields: BILL_FIELDS,
  whenEmpty: "No bills match.",
};

async function payments(options: PaymentFilter & FormatOptions): Promise<void> {
  const { selectBills } = await import("../../app/queries/money/bills.js");
  const [from, to] = await Promise.all(
    [options.from, options.to].map((day) => (day === undefined ? day : typedDay(day))),
  );
  if (from && to && from > to) throw new UsageError(`--from ${from} is after --to ${to}.`);
  return withApp((app) =>
    printPages((page) => selectBills(app, { ...options, from, to, ...page }), PAYMENTS, options),
  );
}

interface MarkOptions {
  readonly note?: string;
  readonly undo?: boolean;
  readonly json?: boolean;
}

async function mark(given: Mark["action"], id: string, options: MarkOptions): Promise<void> {
  const { markBill } = await import("../../app/actions/money/bills.js");
  const bill = await withApp((app) =>
    markBill(app, { id, mark: options.undo ? "undone" : given, note: options.note }),
  );
  await printResult(options, bill, `${describeBill(bill)}: now ${bill.status}.`);
}

async function accept(id: string, options: FormatOptions & { undo?: boolean }): Promise<void> {
  const { acceptBill, unacceptBill } = await import("../../app/actions/money/bills.js");
  const { showBill } = await import("../../app/queries/money/bills.js");
  const [before, bill] = await withApp(
    async (app) =>
      [await showBill(app, id), await (options.undo ? unacceptBill : acceptBill)(app, { id })] as const,
  );
  const obstacle = bill.notPayable && ENGLISH.bank.obstacles[bill.notPayable];
  const state = obstacle
    ? `${options.undo ? "not payable, since" : "accepted, but"} ${obstacle}`
    : "now payable";
  const earlier = before.earlierAmount ? ` Before, it was ${before.earlierAmount} ${bill.currency}.` : "";
  await printResult(options, bill, `${describeBill(bill)}: ${state}.${earlier}`);
}

async function saveImage(path: string, spayd: string): Promise<void> {
  const QRCode = await import("qrcode");
  const image = /\.svg$/i.test(path)
    ? await QRCode.toString(spayd, { type: "svg" })
    : await QRCode.toBuffer(spayd, { scale: 8 });
  await writeFile(path, image).catch((error: unknown) => {
    throw unwritableFile(path, error);
  });
}

async function qr(
  id: string,
  { output, force, json }: FormatOptions & { output?: string; force?: boolean },
): Promise<void> {
  const { qrPayment } = await import("../../app/queries/money/bills.js");
  if (output !== undefined && !/\.(?:png|svg)$/i.test(output))
    throw new UsageError("The file's name must end in .png or .svg.");
  const bill = await withApp((app) => qrPayment(app, id, force));
  if (output) await saveImage(output, bill.spayd);
  if (json) return printJson([bill]);
  // A terminal gets black on white whatever its theme, which scanners need.
  const style = process.stdout.isTTY
    ? ({ type: "terminal", small: true } as const)
    : ({ type: "utf8" } as const);
  if (!output) await write(`${await (await import("qrcode")).toString(bill.spayd, style)}\n`);
  const lines = [describeBill(bill), bill.replaces && ENGLISH.payments.replaces(bill.replaces), bill.spayd];
  await print(lines.filter(Boolean).join("\n"));
}

export function declare(command: Command): void {
  command
    .description("list bills, newest first")
    .someOf("--status <statuses>", "only these", PAYMENT_STATUSES)
    .option("--domain <domain>", "only this domain")
    .option("--customer <name>", "only those that came while the domain was this customer's")
    .option("--from <date>", "only those paid on this day or later")
    .option("--to <date>", "only those paid on this day or earlier")
    .jsonOrCsv()
    .limit()
    .action(payments);
  declareEntering(command);
  declareOrder(command.command("order"));
  declareOrders(command.command("orders"));
  declareVoidOrder(command.command("void-order"));
  const onPayment = (name: string, description: string): Command =>
    command.sub(name, description).argument("<payment>", "its id or variable symbol");
  const marking = (name: string, action: Mark["action"], description: string): Command =>
    onPayment(name, description)
      .option("--note <text>", "kept in the timeline")
      .json()
      .action((reference: string, options: MarkOptions) => mark(action, reference, options));
  const undo = ["--undo", "the same as `payments undo`"] as const;
  marking("mark-paid", "paid", "record that a bill is paid").option(...undo);
  marking("cancel", "cancelled", "record that a bill will not be paid").option(...undo);
  marking("undo", "undone", "withdraw a mark-paid or a cancel");
  onPayment(
    "accept",
    "accept a bill that asks more than before, that another has replaced, or that seems not to be owed",
  )
    .option("--undo", "take that back")
    .json()
    .action(accept);
  onPayment("qr", "show a Czech QR payment")
    .option("-o, --output <file>", "write a .png or .svg file instead")
    .option("--force", "even if the bill is not payable")
    .json()
    .action(qr);
}
