import { UsageError, UserError } from "../runtime/errors.js";
import { dueOf, type PaymentRequest } from "../state/rows.js";
import { ENGLISH } from "../words/words.js";

/** SPAYD allows ten characters for the amount and sixty for the message. */
const MAX_AMOUNT_LENGTH = 10;
const MAX_MESSAGE_LENGTH = 60;

/** The text of a Czech QR payment. The account is the configured one, never one from a mail. */
export function spaydFor(payment: PaymentRequest, payeeIban: string | undefined, force = false): string {
  const { id, kind, domain, credit, currency, variableSymbol, status, notPayable } = payment;
  const amount = dueOf(payment) === "0.00" ? payment.amount : dueOf(payment);
  if (!payeeIban)
    throw new UsageError("Set PAYEE_ACCOUNT to the registrar's account, as an IBAN or number/bank.");
  if (status !== "open" && !force)
    throw new UserError(`${id} is ${status}, so paying it may pay twice. Use --force to get a code anyway.`);
  if (notPayable && !force)
    throw new UserError(
      `${id} is not to be paid: ${ENGLISH.bank.obstacles[notPayable]}. Use --force to get a code anyway.`,
    );
  if (amount.length > MAX_AMOUNT_LENGTH)
    throw new UserError(`${amount} is more than a QR payment can carry.`);
  const message = `${kind} ${domain ?? credit ?? variableSymbol}`.slice(0, MAX_MESSAGE_LENGTH);
  return `SPD*1.0*ACC:${payeeIban}*AM:${amount}*CC:${currency}*X-VS:${variableSymbol}*MSG:${message}`;
}
