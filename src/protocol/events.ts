export const PAYMENT_KINDS = ["DOMAINREG", "DOMAINREN", "DOMAINTRAN", "CREDIT"] as const;
export type PaymentKind = (typeof PAYMENT_KINDS)[number];

export const OPERATIONS = {
  CONTACTREG: "Contact registration",
  CONTACTUPD: "Contact change",
  SUBJECTREG: "Holder registration",
  SUBJECTUPD: "Holder change",
  DOMAINREG: "Registration",
  DOMAINREN: "Renewal",
  DOMAINTRAN: "Transfer",
  DOMAINUPD: "Technical change",
  DOMAINCHG: "Change of owner",
} as const;

/** One of the nine documented operations, or one that the registrar has added since. */
export type Operation = keyof typeof OPERATIONS | (string & {});

export interface PaymentRequested {
  readonly type: "payment.requested";
  readonly kind: PaymentKind;
  /** Lower-case ACE. Null for CREDIT. */
  readonly domain: string | null;
  readonly credit: number | null;
  /** As written in the mail, with any leading zeros. */
  readonly variableSymbol: string;
  /** A decimal with two places, such as `302.50`. */
  readonly amount: string;
  /** The last valid day, `YYYY-MM-DD`. */
  readonly validUntil: string;
  readonly paymentUrl: string | null;
}

export interface NameserverResult {
  readonly host: string;
  readonly serial: string | null;
  readonly problem: string | null;
  /** Only where the fault is a result of its own, and no part of a test. */
  readonly code?: number;
}

export interface ProcessReported {
  readonly type: "process.reported";
  readonly operation: Operation;
  /** A domain in lower-case ACE, or a contact or holder id in upper case. */
  readonly object: string;
  readonly code: number;
  readonly message: string;
  readonly requestSubject: string | null;
  readonly interfaceTicket: string | null;
  readonly ticketGr: string | null;
  readonly ticketCr: string | null;
  readonly confirmationId: number | null;
  readonly subprocess: boolean;
  /** Empty unless the code is 1800 or 2801. */
  readonly nameservers: readonly NameserverResult[];
}

export type RegistrarEvent = PaymentRequested | ProcessReported;

/** Banks pad variable symbols with zeros, so two symbols are compared without them. */
export function bareSymbol(variableSymbol: string): string {
  return variableSymbol.replace(/^0+(?=\d)/, "");
}

/** What an event says, without the parts that rewrapping or a link filter can alter. */
export function signatureOf(event: RegistrarEvent): string {
  return event.type === "payment.requested"
    ? [
        event.kind,
        event.domain ?? event.credit,
        bareSymbol(event.variableSymbol),
        event.amount,
        event.validUntil,
      ].join("|")
    : [event.operation, event.object, event.code].join("|");
}
