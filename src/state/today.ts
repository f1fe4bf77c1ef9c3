/** What needs a person today. The first page, `today`, the API and the digest all show this. */
import type { JudgedTransaction } from "./debits.js";
import type { Domain } from "./domains/types.js";
import { isOverdue } from "./mailbox-health.js";
import type { Mailbox, PaymentRequest, Process, QuarantinedMail } from "./rows.js";

/** After this many days an expired bill, a failure or a doubtful debit stops asking for attention. */
export const RECENT_DAYS = 30;
/** For how long a mail that a person at the registrar wrote is listed. */
export const LETTER_DAYS = 14;

/** The first rows of a longer list. */
export interface Some<Row> {
  readonly rows: readonly Row[];
  readonly count: number;
}

export type HeldMail = QuarantinedMail & { readonly isSuspect?: boolean };
export type Letter = Omit<QuarantinedMail, "status">;

export interface Watch {
  /** How many domains are active, how many of those have no known expiry, and how many a registry answered for this week. */
  readonly watched: number;
  readonly undated: number;
  readonly checked: number;
  readonly checkedAt: string | null;
  readonly tldsWithoutRdap: readonly string[];
}

export interface ChannelHealth {
  readonly channel: string;
  /** How many messages wait for it. */
  readonly waiting: number;
  readonly lastError: string | null;
}

export interface BankFault {
  readonly lastError: string;
  readonly failingSince: string;
}

/** What is open, as the store finds it. */
export interface Attention {
  readonly watch: Watch;
  readonly domains: Some<Domain>;
  /** Active domains whose registry could not be asked for a week. */
  readonly unchecked: Some<Domain>;
  /** Those to pay: in no order, or in one that no debit has followed in time. */
  readonly bills: Some<PaymentRequest>;
  /** In an order whose debit may yet come. */
  readonly ordered: Some<PaymentRequest>;
  readonly totals: readonly { readonly currency: string; readonly amount: string }[];
  readonly expired: Some<PaymentRequest>;
  readonly pending: Some<Process>;
  /** Failures and failed name server tests that nothing later has put right. */
  readonly troubles: Some<Process>;
  readonly olderTroubles: readonly Process[];
  readonly quarantined: Some<HeldMail>;
  /** How many of those failed the sender check. */
  readonly suspects: number;
  /** Mail from the billing sender with only prose. */
  readonly letters: Some<Letter>;
  readonly debits: Some<JudgedTransaction>;
  readonly mailboxes: readonly Mailbox[];
  readonly channels: readonly ChannelHealth[];
  readonly bankFaults: readonly BankFault[];
}

interface Rows {
  mailbox: Mailbox;
  domain: Domain;
  channel: ChannelHealth;
  bank: BankFault;
  held_mail: HeldMail;
  failure: Process;
  debit: JudgedTransaction;
  bill: PaymentRequest;
  expired_bill: PaymentRequest;
  confirmation: Process;
  letter: Letter;
  unchecked: Domain;
}

export type NeedKind = keyof Rows;
export type Need = { [Kind in NeedKind]: { readonly kind: Kind; readonly row: Rows[Kind] } }[NeedKind];

export interface Today {
  /** The most urgent first. Of a long list only the first rows are here. */
  readonly needs: readonly Need[];
  readonly counts: Readonly<Record<NeedKind, number>>;
  readonly total: number;
}

export function healthOf(
  mailbox: Mailbox,
  alertSeconds: number,
  now: number,
): "healthy" | "failing" | "overdue" {
  if (mailbox.failingSince) return "failing";
  return isOverdue(mailbox, alertSeconds, now) ? "overdue" : "healthy";
}

const allOf = <Row>(rows: readonly Row[]): Some<Row> => ({ rows, count: rows.length });

export function whatNeedsAPerson(attention: Attention, alertSeconds: number, now: number): Today {
  // In order of urgency. A mailbox that is not read comes first, since it puts all the rest in doubt.
  const lists: { readonly [Kind in NeedKind]: Some<Rows[Kind]> } = {
    mailbox: allOf(
      attention.mailboxes.filter((mailbox) => healthOf(mailbox, alertSeconds, now) !== "healthy"),
    ),
    domain: attention.domains,
    channel: allOf(attention.channels.filter(({ lastError }) => lastError !== null)),
    bank: allOf(attention.bankFaults),
    held_mail: attention.quarantined,
    failure: attention.troubles,
    debit: attention.debits,
    bill: attention.bills,
    expired_bill: attention.expired,
    confirmation: attention.pending,
    letter: attention.letters,
    unchecked: attention.unchecked,
  };
  const entries = Object.entries(lists);
  return {
    needs: entries.flatMap(([kind, { rows }]) => rows.map((row) => ({ kind, row }) as Need)),
    counts: Object.fromEntries(entries.map(([kind, { count }]) => [kind, count])) as Today["counts"],
    total: entries.reduce((sum, [, { count }]) => sum + count, 0),
  };
}
