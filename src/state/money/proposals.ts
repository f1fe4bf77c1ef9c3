/**
 * Which proposals wait for a person, and which of them are plain. A proposal is judged as the bill that it would
 * become, by the rules for bills, so that confirming it brings no surprise.
 */

import { isDeepStrictEqual } from "node:util";
import { addDays, daysBetween, earliest, pragueDay } from "../../protocol/calendar.js";
import { bareSymbol } from "../../protocol/events.js";
import { missingFields, type Proposal, type ProseReading } from "../../protocol/proposal.js";
import { groupBy } from "../group-by.js";
import type { Objection } from "../rows.js";
import { OBJECTIONS } from "../rows.js";
import { LETTER_DAYS } from "../today/items.js";
import type { BillMail } from "./bills.js";
import type { DecidedBill } from "./debts.js";
import { areOfOnePeriod, type BillPeriod } from "./entered-bills.js";

export interface ProseMail extends Omit<ProseReading, "quotes"> {
  readonly mailId: string;
  readonly sentAt: number;
  readonly isDismissed: boolean;
  /** A person has made a bill of it, perhaps with corrections. */
  readonly isConfirmed: boolean;
}

/**
 * An `open` one waits until its last day. `billed`: there is a bill for it. `differs`: that bill asks something else,
 * so the mail is to be read. `replaced`: another mail stands for the debt. `ended`: its term is over.
 */
export type ProposalStatus = "open" | "billed" | "differs" | "replaced" | "ended" | "dismissed";

export interface ProposalState {
  readonly mailId: string;
  readonly status: ProposalStatus;
  readonly lastDay: string;
  readonly payBy: string;
  readonly objections: readonly Objection[];
}

/** For how long a proposal waits that names no last day. */
const UNDATED_DAYS = 45;

const lastDayOf = ({ fields, sentAt }: ProseMail): string =>
  fields.validUntil ?? addDays(pragueDay(sentAt), UNDATED_DAYS);

const periodOf = (mail: ProseMail): BillPeriod => ({
  kind: mail.fields.kind,
  billedAt: mail.sentAt,
  validUntil: lastDayOf(mail),
});

/** The topics whose state depends on a mail. Without exactly one domain, it is filed under its symbol, as its bill would be. */
export function topicsOfProse(mailId: string, { purpose, fields, domains }: ProseReading): string[] {
  if (purpose === "other" || (purpose !== "bill" && fields.variableSymbol === null)) return [];
  return fields.domain ? [fields.domain] : [...domains, `credit:${fields.variableSymbol ?? mailId}`];
}

/** What is missing gets a placeholder, which is never stored or shown. */
function asTrialBill(mail: ProseMail, currency: string): BillMail {
  const { kind, domain, variableSymbol, amount } = mail.fields;
  return {
    id: mail.mailId,
    messageId: mail.mailId,
    at: mail.sentAt,
    forwarded: false,
    currency: mail.fields.currency ?? currency,
    source: "prose",
    event: {
      type: "payment.requested",
      kind: kind ?? "DOMAINREN",
      domain,
      credit: null,
      variableSymbol: variableSymbol ?? "0",
      amount: amount ?? "0.00",
      validUntil: lastDayOf(mail),
      paymentUrl: null,
    },
  };
}

const agree = (a: string | null, b: string | null): boolean => a === null || b === null || a === b;

/** A short reminder says less than the mail before it, and nothing else. */
function saysLess(short: Proposal, whole: Omit<Proposal, "account">): boolean {
  const shares = (field: "domain" | "variableSymbol"): boolean =>
    short[field] !== null && short[field] === whole[field];
  return (
    missingFields(short).length > 0 &&
    (shares("domain") || shares("variableSymbol")) &&
    (["kind", "domain", "variableSymbol", "amount"] as const).every((field) =>
      agree(short[field], whole[field]),
    )
  );
}

/** What the bills that exist say of a proposal, if they decide it. */
function statusByBills(
  mail: ProseMail,
  bills: readonly DecidedBill[],
  today: string,
): ProposalStatus | undefined {
  const { fields } = mail;
  const { row, payability } =
    bills.findLast(
      ({ row }) =>
        (bareSymbol(row.variableSymbol) === fields.variableSymbol && agree(row.domain, fields.domain)) ||
        (row.status === "open" && saysLess(fields, row)),
    ) ?? {};
  if (!row) return undefined;
  const isLater = (fields.validUntil ?? "") > row.validUntil;
  if (row.kind === "CREDIT" && isLater && row.status !== "open") return undefined;
  const isRevived =
    isLater && row.status === "open" && row.validUntil < today && payability?.notPayable !== "renewed";
  if (isRevived) return row.source === "lines" ? "differs" : undefined;
  return agree(fields.amount, row.amount) || row.status === "fulfilled" ? "billed" : "differs";
}

function statusByTrial(mail: ProseMail, bill: DecidedBill): ProposalStatus {
  const { status } = bill.row;
  const { notPayable } = bill.payability;
  if (status === "fulfilled" || (notPayable === "renewed" && !bill.isForMoreYears)) return "ended";
  const isNewest =
    bill.mailIds.at(-1) === mail.mailId && status !== "superseded" && notPayable !== "replaced";
  return isNewest ? "open" : "replaced";
}

export interface ProposalContext {
  /** As they are, without any proposal. */
  readonly bills: readonly DecidedBill[];
  readonly watched: ReadonlySet<string>;
  readonly currency: string;
  readonly payees: readonly string[];
  readonly now: number;
  /** The bills as they would be with these beside them. */
  withTrialBills(trials: readonly BillMail[]): readonly DecidedBill[];
}

function objectionsTo(
  { fields, accounts, sentAt }: ProseMail,
  trial: DecidedBill | undefined,
  sameSymbol: { readonly bills: readonly DecidedBill[]; readonly mails: readonly ProseMail[] },
  { watched, currency, payees }: ProposalContext,
): Objection[] {
  const withheld = trial?.payability.notPayable;
  const applies: Record<Objection, boolean> = {
    incomplete: missingFields(fields).length > 0 || fields.amount === "0.00",
    credit: fields.kind === "CREDIT",
    unwatched: fields.domain !== null && !watched.has(fields.domain) && withheld !== "let_go",
    let_go: withheld === "let_go",
    not_ours: withheld === "not_ours",
    renewed: withheld === "renewed",
    other_currency: !agree(fields.currency, currency),
    other_account: accounts.some((account) => !payees.includes(account)),
    amount_changed: withheld === "amount_changed",
    symbol_taken: sameSymbol.bills.some(({ row }) => !agree(row.domain, fields.domain)),
    settled: sameSymbol.mails.some((later) => later.purpose !== "bill" && later.sentAt >= sentAt),
  };
  return OBJECTIONS.filter((objection) => applies[objection]);
}

export function deriveProposals(mails: readonly ProseMail[], context: ProposalContext): ProposalState[] {
  const today = pragueDay(context.now);
  const proposals = mails.filter(({ purpose }) => purpose === "bill");
  const billsOf = relatedBy(context.bills, ({ row }) => ({
    ...row,
    variableSymbol: bareSymbol(row.variableSymbol),
  }));
  const mailsOf = relatedBy(mails, ({ fields }) => fields);
  const currentBills = (mail: ProseMail): DecidedBill[] =>
    billsOf(mail.fields).filter(({ row, billedAt }) => areOfOnePeriod(periodOf(mail), { ...row, billedAt }));

  function statusByRecords(mail: ProseMail): ProposalStatus | undefined {
    if (mail.isConfirmed) return "billed";
    const bills = currentBills(mail);
    const others = mailsOf(mail.fields).filter(
      (other) => other.purpose === "bill" && areOfOnePeriod(periodOf(mail), periodOf(other)),
    );
    const isCorrected = others.some(
      (other) => other.isConfirmed && isDeepStrictEqual(other.fields, mail.fields),
    );
    const isShort = others.some(
      (other) =>
        missingFields(other.fields).length === 0 &&
        lastDayOf(other) >= today &&
        saysLess(mail.fields, other.fields),
    );
    return isCorrected ? "billed" : (statusByBills(mail, bills, today) ?? (isShort ? "replaced" : undefined));
  }

  const statuses = new Map(proposals.map((mail) => [mail, statusByRecords(mail)]));
  const isCurrent = (mail: ProseMail): boolean =>
    lastDayOf(mail) >= today || daysBetween(pragueDay(mail.sentAt), today) <= LETTER_DAYS;
  const tried = proposals.filter(
    (mail) => !statuses.get(mail) && isCurrent(mail) && (mail.fields.domain ?? mail.fields.variableSymbol),
  );
  const bills =
    tried.length > 0 ? context.withTrialBills(tried.map((mail) => asTrialBill(mail, context.currency))) : [];
  const trials = new Map(bills.flatMap((bill) => bill.mailIds.map((id) => [id, bill])));

  return proposals.map((mail) => {
    const [trial, lastDay] = [trials.get(mail.mailId), lastDayOf(mail)];
    const derived = statuses.get(mail) ?? (trial ? statusByTrial(mail, trial) : "open");
    const status = derived === "open" && mail.isDismissed ? "dismissed" : derived;
    const hasSymbol = (variableSymbol: string | null): boolean =>
      variableSymbol !== null && bareSymbol(variableSymbol) === mail.fields.variableSymbol;
    const sameSymbol = {
      bills: currentBills(mail).filter(({ row }) => hasSymbol(row.variableSymbol)),
      mails: mailsOf(mail.fields).filter(({ fields }) => hasSymbol(fields.variableSymbol)),
    };
    const isOpen = status === "open";
    return {
      mailId: mail.mailId,
      status,
      lastDay,
      payBy: earliest(lastDay, isOpen ? trial?.payability.payBy : null),
      objections: isOpen ? objectionsTo(mail, trial, sameSymbol, context) : [],
    };
  });
}

type Keys = Pick<Proposal, "domain" | "variableSymbol">;

/** Finds the items that share a symbol or a domain with a proposal. */
function relatedBy<Item>(items: readonly Item[], keysOf: (item: Item) => Keys): (keys: Keys) => Item[] {
  const bySymbol = groupBy(items, (item) => keysOf(item).variableSymbol);
  const byDomain = groupBy(items, (item) => keysOf(item).domain);
  return ({ domain, variableSymbol }) => [
    ...new Set([
      ...((domain && byDomain.get(domain)) || []),
      ...((variableSymbol && bySymbol.get(variableSymbol)) || []),
    ]),
  ];
}
