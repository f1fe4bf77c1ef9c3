import { explainCode, NAMESERVERS_FAILED } from "../../protocol/result-codes.js";
import type { PaymentRequest, Process } from "../../state/rows.js";
import { pragueTime } from "../../state/wording.js";
import {
  listPayments,
  listProcesses,
  type PaymentFilter,
  type ProcessFilter,
} from "../../store/reads/lists.js";
import { withDatabase } from "../context.js";
import { type FormatOptions, type Listing, printPages } from "../terminal/listing.js";

export const PAYMENTS: Listing<PaymentRequest> = {
  columns: [
    ["id", ({ id }) => id],
    ["status", ({ status }) => status],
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
  ],
  whenEmpty: "No payment requests match.",
};

function describeResult({ code, confirmationId, status, nameserverCheck }: Process): string {
  const confirmation = status === "pending" && confirmationId !== null ? ` no. ${confirmationId}` : "";
  const { meaning } = explainCode(code);
  const tests =
    nameserverCheck === "failed" && code !== NAMESERVERS_FAILED ? "; name server tests failed" : "";
  return `${code} ${meaning}${confirmation}${tests}`;
}

export const PROCESSES: Listing<Process> = {
  columns: [
    ["updated", ({ updatedAt }) => pragueTime(updatedAt)],
    ["status", ({ status }) => status],
    ["operation", ({ operation }) => operation],
    ["object", ({ object }) => object],
    ["ticket", ({ ticketGr, interfaceTicket }) => ticketGr ?? interfaceTicket],
    ["result", describeResult],
  ],
  fields: [
    "id",
    "operation",
    "object",
    "ticketGr",
    "ticketCr",
    "interfaceTicket",
    "requestSubject",
    "confirmationId",
    "status",
    "code",
    "message",
    "nameserverCheck",
    "nameservers",
    "parentId",
    "startedAt",
    "updatedAt",
  ],
  whenEmpty: "No processes match.",
};

export function payments(options: PaymentFilter & FormatOptions): Promise<void> {
  return withDatabase(({ pool }) =>
    printPages((page) => listPayments(pool, { ...options, ...page }), PAYMENTS, options),
  );
}

export function processes(options: ProcessFilter & FormatOptions): Promise<void> {
  return withDatabase(({ pool }) =>
    printPages((page) => listProcesses(pool, { ...options, ...page }), PROCESSES, options),
  );
}
