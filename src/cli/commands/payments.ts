import { writeFile } from "node:fs/promises";
import QRCode from "qrcode";
import { spaydFor } from "../../bank/spayd.js";
import { describeError, UsageError, UserError } from "../../runtime/errors.js";
import type { Mark } from "../../state/payments.js";
import type { PaymentRequest } from "../../state/rows.js";
import { nameOf } from "../../state/wording.js";
import { findPayment, markPayment } from "../../store/bank/marks.js";
import { currentUser, withDatabase } from "../context.js";
import { print, printJson, write } from "../terminal/output.js";

interface MarkOptions {
  readonly note?: string;
  readonly undo?: boolean;
  readonly json?: boolean;
}

function describe({ kind, domain, credit, amount, currency, variableSymbol }: PaymentRequest): string {
  return `${nameOf(kind)} of ${domain ?? credit}, ${amount} ${currency}, variable symbol ${variableSymbol}`;
}

function marking(action: Mark["action"]): (reference: string, options: MarkOptions) => Promise<void> {
  return (reference, { note, undo, json }) =>
    withDatabase(async ({ pool }) => {
      const payment = await markPayment(pool, reference, {
        action: undo ? "undone" : action,
        by: currentUser(),
        note,
      });
      await (json ? printJson([payment]) : print(`${describe(payment)}: now ${payment.status}.`));
    });
}

export const markPaid = marking("paid");
export const cancel = marking("cancelled");
export const undo = marking("undone");

async function saveImage(path: string, spayd: string): Promise<void> {
  const image = /\.svg$/i.test(path)
    ? await QRCode.toString(spayd, { type: "svg" })
    : await QRCode.toBuffer(spayd, { scale: 8 });
  await writeFile(path, image).catch((error: unknown) => {
    throw new UserError(`Cannot write ${path}: ${describeError(error)}`);
  });
}

export function qr(
  reference: string,
  { output, force, json }: { output?: string; force?: boolean; json?: boolean },
): Promise<void> {
  if (output !== undefined && !/\.(?:png|svg)$/i.test(output))
    throw new UsageError("The file's name must end in .png or .svg.");
  return withDatabase(async ({ pool, settings }) => {
    const payment = await findPayment(pool, reference);
    const spayd = spaydFor(payment, settings.payeeIban, force);
    if (output) await saveImage(output, spayd);
    if (json) return printJson([{ ...payment, spayd }]);
    // A terminal gets black on white whatever its theme, which scanners need.
    if (!output)
      await write(
        `${await QRCode.toString(spayd, process.stdout.isTTY ? { type: "terminal", small: true } : { type: "utf8" })}\n`,
      );
    await print(`${describe(payment)}\n${spayd}`);
  });
}
