import type { PaymentRequested } from "./events.js";
import { DEFAULT_POLICY } from "./mail-policy.js";
import {
  ACTION_PENDING,
  explainCode,
  GLUE_MISSING,
  NAMESERVERS_FAILED,
  NAMESERVERS_PASSED,
} from "./result-codes.js";
import { writeMachineLines } from "./write-lines.js";

/** Mail as the registrar writes it, for the sandbox and the demo. */

const inBase64 = (text: string): string => Buffer.from(text).toString("base64");

export function writeMail(from: string | undefined, subject: string, text: string, date: Date): Buffer {
  const lines = [
    `From: ${from}`,
    "To: ops@example.test",
    `Subject: =?utf-8?b?${inBase64(subject)}?=`,
    `Date: ${date.toUTCString()}`,
    `Message-ID: <${crypto.randomUUID()}@example.test>`,
    "MIME-Version: 1.0",
    "Content-Type: text/plain; charset=utf-8",
    "Content-Transfer-Encoding: 8bit",
    "",
    `Dobrý den,\n\n${text}\n\nS pozdravem\nzákaznická podpora\n`,
  ];
  return Buffer.from(lines.join("\n").replaceAll("\n", "\r\n"));
}

export function writeBill(
  bill: Pick<PaymentRequested, "kind" | "domain" | "variableSymbol" | "amount" | "validUntil">,
  date: Date,
): Buffer {
  const lines = writeMachineLines({
    type: "payment.requested",
    credit: null,
    paymentUrl: `https://www.domainmaster.cz/pay?vs=${bill.variableSymbol}`,
    ...bill,
  });
  return writeMail(
    DEFAULT_POLICY.billingSenders[0],
    `Výzva k platbě: ${bill.domain}`,
    lines.join("\n"),
    date,
  );
}

const NAMESERVER_MESSAGES: Readonly<Record<number, string>> = {
  [NAMESERVERS_PASSED]: "ns.example.test;2026010101;",
  [NAMESERVERS_FAILED]: "ns.example.test;; !!! no answer",
  [GLUE_MISSING]: "ns.example.test",
};

/** A request that was sent by mail has a subject. */
export function writeReport(
  {
    operation,
    object,
    code,
    ticket,
    subject,
  }: { operation: string; object: string; code: number; ticket: string; subject?: string },
  date: Date,
): Buffer {
  const lines = writeMachineLines({
    type: "process.reported",
    operation,
    object,
    code,
    message: NAMESERVER_MESSAGES[code] ?? explainCode(code).meaning,
    requestSubject: subject ?? null,
    interfaceTicket: subject ? `If_${ticket}` : null,
    ticketGr: `gr_${ticket}`,
    ticketCr: `T.${ticket}`,
    confirmationId: code === ACTION_PENDING ? 12_633 : null,
    subprocess: false,
    nameservers: [],
  });
  return writeMail(DEFAULT_POLICY.processSenders[0], `Výsledek žádosti: ${object}`, lines.join("\n"), date);
}
