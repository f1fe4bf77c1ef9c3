import { writeFile } from "node:fs/promises";
import type { Command } from "commander";
import { spaydFor } from "../../bank/spayd.js";
import { UsageError } from "../../runtime/errors.js";
import { unwritableFile } from "../../runtime/write-whole.js";
import type { Mark } from "../../state/payments.js";
import type { PaymentRequest } from "../../state/rows.js";
import { PAYMENT_STATUSES } from "../../state/rows.js";
import type { PaymentFilter } from "../../store/reads/lists.js";
import { nameOf } from "../../words/describe.js";
import { ENGLISH } from "../../words/words.js";
import { csvOption, jsonOption, limitOption, listOption } from "../arguments.js";
import { currentUser, withDatabase } from "../context.js";
import type { FormatOptions, ListLayout } from "../terminal/listing.js";
import { printPages } from "../terminal/listing.js";
import { print, printJson, write } from "../terminal/output.js";
import { declareOrder, declareOrders } from "./payments-order.js";

export const PAYMENTS: ListLayout<PaymentRequest> = {
  columns: [
    ["id", ({ id }) => id],
    [
      "status",
      ({ status, notPayable }) => (status === "open" && notPayable ? `open, ${notPayable}` : status),
    ],
    ["kind", ({ kind }) => kind],
    ["for", ({ domain, credit }) => domain ?? `credit ${credit}`],
    ["amount", ({ amount, currency }) => `${amount} ${currency}`, "right"],
    ["symbol", ({ variableSymbol }) => variableSymbol, "right"],
    ["valid until", ({ validUntil }) => validUntil],
  ],
  fields: [
    "id",
    "kind",
    "domain",
    "credit",
    "variableSymbol",
    "amount",
    "currency",
    "validUntil",
    "paymentUrl",
    "status",
    "processId",
    "requestedAt",
    "payable",
    "notPayable",
  ],
  whenEmpty: "No bills match.",
};

async function payments(options: PaymentFilter & FormatOptions): Promise<void> {
  const { listPayments } = await import("../../store/reads/lists.js");
  return withDatabase(({ pool }) =>
    printPages((page) => listPayments(pool, { ...options, ...page }), PAYMENTS, options),
  );
}

interface MarkOptions {
  readonly note?: string;
  readonly undo?: boolean;
  readonly json?: boolean;
}

function describe({ kind, domain, credit, amount, currency, variableSymbol }: PaymentRequest): string {
  return `${nameOf(kind)} of ${domain ?? credit}, ${amount} ${currency}, variable symbol ${variableSymbol}`;
}

async function mark(
  action: Mark["action"],
  reference: string,
  { note, undo, json }: MarkOptions,
): Promise<void> {
  const { markBill } = await import("../../app/actions/bills.js");
  await withDatabase(async ({ pool }) => {
    const payment = await markBill(pool, reference, {
      action: undo ? "undone" : action,
      by: currentUser(),
      note,
    });
    await (json ? printJson([payment]) : print(`${describe(payment)}: now ${payment.status}.`));
  });
}

async function accept(reference: string, { json }: FormatOptions): Promise<void> {
  const { acceptBill } = await import("../../app/actions/bills.js");
  await withDatabase(async ({ pool }) => {
    const payment = await acceptBill(pool, reference, currentUser());
    const state = payment.notPayable
      ? `accepted, but ${ENGLISH.bank.obstacles[payment.notPayable]}`
      : "now payable";
    await (json ? printJson([payment]) : print(`${describe(payment)}: ${state}.`));
  });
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
  reference: string,
  { output, force, json }: { output?: string; force?: boolean; json?: boolean },
): Promise<void> {
  const { findBill } = await import("../../app/actions/bills.js");
  if (output !== undefined && !/\.(?:png|svg)$/i.test(output))
    throw new UsageError("The file's name must end in .png or .svg.");
  return withDatabase(async ({ pool, settings }) => {
    const payment = await findBill(pool, reference);
    const spayd = spaydFor(payment, settings.payeeIban, force);
    if (output) await saveImage(output, spayd);
    if (json) return printJson([{ ...payment, spayd }]);
    const QRCode = await import("qrcode");
    // A terminal gets black on white whatever its theme, which scanners need.
    if (!output)
      await write(
        `${await QRCode.toString(spayd, process.stdout.isTTY ? { type: "terminal", small: true } : { type: "utf8" })}\n`,
      );
    await print(
      [describe(payment), payment.replaces && ENGLISH.payments.replaces(payment.replaces), spayd]
        .filter(Boolean)
        .join("\n"),
    );
  });
}

export function declare(command: Command): void {
  command
    .description("list bills, newest first")
    .addOption(listOption("--status <statuses>", "only these", PAYMENT_STATUSES))
    .option("--domain <domain>", "only this domain")
    .addOption(jsonOption())
    .addOption(csvOption())
    .addOption(limitOption())
    .action(payments);
  declareOrder(command.command("order"));
  declareOrders(command.command("orders"));
  const onPayment = (name: string, description: string): Command =>
    command.command(name).description(description).argument("<payment>", "its id or variable symbol");
  const marking = (name: string, action: Mark["action"], description: string): Command =>
    onPayment(name, description)
      .option("--note <text>", "kept in the timeline")
      .addOption(jsonOption())
      .action((reference: string, options: MarkOptions) => mark(action, reference, options));
  marking("mark-paid", "paid", "record that a bill is paid").option("--undo", "the same as `payments undo`");
  marking("cancel", "cancelled", "record that a bill will not be paid").option(
    "--undo",
    "the same as `payments undo`",
  );
  marking("undo", "undone", "withdraw a mark-paid or a cancel");
  onPayment("accept", "accept a bill that asks more than before, or that came after the renewal")
    .addOption(jsonOption())
    .action(accept);
  onPayment("qr", "show a Czech QR payment")
    .option("-o, --output <file>", "write a .png or .svg file instead")
    .option("--force", "even if the bill is not payable")
    .addOption(jsonOption())
    .action(qr);
}
