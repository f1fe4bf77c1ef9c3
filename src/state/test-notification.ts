/** Invented notifications, for trying a subscriber. A program that takes one for real finds nothing to pay or to match. */
import { addDays, pragueDay } from "../protocol/calendar.js";
import type { Announcement, NotificationType } from "./notifications.js";
import { PAYMENT_STATUSES, type Process } from "./rows.js";

const DOMAIN = "example.test";
const RESULTS = {
  pending: { code: 1001, message: "Command completed successfully; action pending" },
  succeeded: { code: 1000, message: "Command completed successfully" },
  failed: { code: 2302, message: "Object exists" },
};

/** `serial` makes its subject one that no other has. */
export function inventNotification(type: NotificationType, serial: string, now: number): Announcement {
  const [family, event] = type.split(".");
  const [at, day] = [new Date(now).toISOString(), pragueDay(now)];
  const told = (subject: string, data: Announcement["data"]): Announcement => ({
    type,
    subject,
    historical: false,
    data,
  });
  const isOpen = event === "pending" || event === "stalled" || event === "updated" || event === "overdue";
  const status: Process["status"] = isOpen
    ? "pending"
    : event === "failed" && family !== "nameservers"
      ? "failed"
      : "succeeded";
  const mail = { id: `msg_${serial}`, sender: "auto-reply@example.test", subject: "A test", sentAt: at };
  if (type === "payment.proposed")
    return told(mail.id, {
      mailId: mail.id,
      subject: mail.subject,
      sentAt: at,
      kind: "DOMAINREN",
      domain: DOMAIN,
      variableSymbol: null,
      amount: null,
      currency: "CZK",
      validUntil: addDays(day, 14),
      account: null,
      payBy: addDays(day, 14),
      plain: false,
      objections: ["incomplete"],
    });
  switch (family) {
    case "payment":
      return told(`pay_${serial}`, {
        id: `pay_${serial}`,
        kind: "DOMAINREN",
        domain: DOMAIN,
        credit: null,
        variableSymbol: "0",
        amount: "0.00",
        currency: "CZK",
        validUntil: addDays(day, 14),
        paymentUrl: null,
        status: PAYMENT_STATUSES.find((each) => each === event) ?? "open",
        processId: null,
        requestedAt: at,
        orderedAt: null,
        payable: false,
        notPayable: null,
        payBy: addDays(day, 14),
        replaces: null,
        replacedBy: null,
        amountPaid: "0.00",
        amountDue: "0.00",
        paidOn: null,
        fulfilledAt: null,
        source: "lines",
        earlierAmount: null,
        reopened: null,
        customer: null,
      });
    case "tracked":
      return told(`TEST-${serial}`, {
        reference: `TEST-${serial}`,
        operation: "DOMAINREG",
        object: DOMAIN,
        status,
        overdue: event === "overdue",
        ...RESULTS[status],
        processId: `prc_${serial}`,
        paymentId: null,
        nameserverCheck: null,
        sentAt: at,
        dueAt: at,
        endedAt: isOpen ? null : at,
        processIds: [`prc_${serial}`],
        nearMissIds: [],
        mailIds: [],
        customer: null,
        provisional: false,
        settledBy: isOpen ? null : "mail",
        retriedAt: null,
      });
    case "domain": {
      const isAtRisk = event === "at_risk";
      return told(DOMAIN, {
        domain: DOMAIN,
        standing: event === "lost" ? "former" : "active",
        risk: isAtRisk ? "no_bill" : null,
        expiresOn: addDays(day, 14),
        expirySource: "user",
        registrar: null,
        checkedAt: null,
        checkError: null,
        evidence: isAtRisk ? "This is a test." : null,
        advice: isAtRisk ? "Do nothing." : null,
        actBy: isAtRisk ? addDays(day, 14) : null,
        grounds: null,
        risks: isAtRisk ? ["no_bill"] : [],
        allGrounds: [],
        harmOn: null,
        notice: null,
        customer: null,
        note: null,
        billToConfirm: null,
        renews: "bill",
      });
    }
    case "mailbox":
      return told("test@example.test:993/INBOX", {
        account: "test@example.test:993",
        folder: "INBOX",
        checkpoint: 0,
        backlog: 0,
        checkedAt: at,
        ...(event === "recovered"
          ? { failingSince: null, lastError: null }
          : { failingSince: at, lastError: "This is a test." }),
      });
    case "mail":
      return told(
        mail.id,
        event === "quarantined"
          ? { ...mail, status: "quarantined", problems: [{ code: "unreadable", message: "This is a test." }] }
          : { ...mail, status: "no_lines", references: [] },
      );
    default:
      return told(`prc_${serial}`, {
        id: `prc_${serial}`,
        operation: "DOMAINREG",
        object: DOMAIN,
        ticketGr: "test",
        ticketCr: null,
        interfaceTicket: null,
        requestSubject: null,
        decodedSubject: null,
        confirmationId: null,
        status,
        ...RESULTS[status],
        nameserverCheck: family !== "nameservers" ? null : event === "passed" ? "passed" : "failed",
        nameservers: [],
        provisional: false,
        subprocess: false,
        parentId: null,
        startedAt: at,
        updatedAt: at,
      });
  }
}
