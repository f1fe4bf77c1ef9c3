/** Derives some topics afresh, and says which rows differ from the stored ones and what that is called. */

import { isDeepStrictEqual } from "node:util";
import { pragueDay } from "../../protocol/calendar.js";
import { deriveAll } from "../../state/derive-all.js";
import { adviceOn } from "../../state/domains/advice.js";
import type { DomainState } from "../../state/domains/derive-domain.js";
import type { Domain } from "../../state/domains/types.js";
import type { ProposalState } from "../../state/money/proposals.js";
import {
  type Announcement,
  domainChange,
  isHistorical,
  type NotificationType,
  paymentChanges,
  processChanges,
  trackedChange,
} from "../../state/notifications.js";
import type { PaymentRequest, Process } from "../../state/rows.js";
import type { StoredDomain } from "../../store/derived/domain-rows.js";
import type { Loaded } from "../../store/derived/load-records.js";
import type { StoredProse } from "../../store/derived/prose-records.js";
import type { StateChanges } from "../../store/derived/save-state.js";
import { urgencyOf } from "../../store/domains/reads.js";
import { explainRisks } from "../../words/explain-risks.js";
import { ENGLISH } from "../../words/words.js";

/** What a user has just done is news however old the mail behind it is, and what an upgrade finds is none. */
export type Cause = "records" | "user" | "upgrade";

type Subject = { readonly id: string } | { readonly domain: string };

const keyOf = (row: Subject): string => ("id" in row ? row.id : row.domain);
const rowOf = ({ row }: { row: Subject }): Subject => row;

function differs<Row extends object>(before: Row | undefined, after: Row): boolean {
  const fields = Object.keys(after) as (keyof Row)[];
  return (
    !before ||
    fields.some((field) => before[field] !== after[field] && !isDeepStrictEqual(before[field], after[field]))
  );
}

function missingFrom<Row>(before: ReadonlyMap<string, Row>, after: readonly Subject[]): Row[] {
  const kept = new Set(after.map(keyOf));
  return [...before].flatMap(([key, row]) => (kept.has(key) ? [] : row));
}

const NO_WORDS = { evidence: null, advice: null, adviceCode: null };
const NO_RISK = {
  ...NO_WORDS,
  risk: null,
  risks: [],
  actBy: null,
  harmOn: null,
  grounds: null,
  allGrounds: [],
};

function toStored(
  { row, severity, reviewAt, holdsSince, ...internal }: DomainState,
  before?: StoredDomain,
): StoredDomain {
  const [first, ...more] = row.allGrounds;
  const words = first
    ? { ...explainRisks(row.allGrounds, ENGLISH), adviceCode: adviceOn(first, more).join(".") }
    : NO_WORDS;
  return Object.assign(internal, row, words, {
    checkError: before?.checkError ?? null,
    urgency: urgencyOf(severity ?? row.standing),
    reviewAt: reviewAt && Math.ceil(reviewAt),
    holdsSince: holdsSince && Math.floor(holdsSince),
  });
}

/** A reminder that takes a waiting proposal's place is news only if it asks something else. */
function proposalAnnouncements(
  { prose }: Loaded,
  states: readonly ProposalState[],
  today: string,
): Announcement[] {
  const waits = ({ status, lastDay }: Partial<StoredProse>): boolean =>
    status === "open" && (lastDay ?? "") >= today;
  const known = new Set(prose.filter(waits).map(({ fields }) => JSON.stringify(fields)));
  const mails = new Map(prose.map((mail) => [mail.mailId, mail]));
  return states.filter(waits).flatMap(({ mailId, payBy, objections }) => {
    const mail = mails.get(mailId);
    if (!mail || known.has(JSON.stringify(mail.fields))) return [];
    const { fields, subject, sentAt } = mail;
    const data = {
      mailId,
      ...fields,
      subject,
      sentAt: new Date(sentAt).toISOString(),
      payBy,
      plain: objections.length === 0,
      objections,
    };
    return { type: "payment.proposed", subject: mailId, historical: false, data };
  });
}

export function changesOf(
  loaded: Loaded,
  cause: Cause,
  now: number,
): StateChanges & { announcements: Announcement[] } {
  const state = deriveAll(loaded, loaded.domains, now);
  const oldProcesses = new Map(loaded.processes.map((row) => [row.id, row]));
  const oldBills = new Map(loaded.payments.map((row) => [row.id, row]));
  const oldDomains = loaded.domains.rows;

  const processes = state.processes.filter((row) => differs(oldProcesses.get(row.id), row));
  const bills = state.payments.filter(
    ({ row, payability }) =>
      differs<object>(oldBills.get(row.id), row) || differs<object>(oldBills.get(row.id), payability),
  );
  const domains = state.domains
    .map((domain) => toStored(domain, oldDomains.get(domain.row.domain)))
    .filter((row) => differs(oldDomains.get(row.domain), row));
  const goneProcesses = missingFrom(oldProcesses, state.processes);
  const goneBills = missingFrom(oldBills, state.payments.map(rowOf));
  const goneDomains = missingFrom(oldDomains, state.domains.map(rowOf));

  const items = loaded.orders.flatMap((item) => {
    const change = state.itemChanges.get(item) ?? null;
    return change === item.state ? [] : { ...item, state: change };
  });
  const oldProposals = new Map(loaded.prose.map((mail) => [mail.mailId, mail]));
  const proposals = state.proposals.filter((row) => differs<object>(oldProposals.get(row.mailId), row));

  const today = pragueDay(now);
  const announcements = proposalAnnouncements(loaded, proposals, today);
  function tell(
    types: NotificationType[],
    data: Process | PaymentRequest | Domain,
    historical = false,
  ): void {
    for (const type of types) announcements.push({ type, subject: keyOf(data), historical, data });
  }
  // Whoever heard of a row must hear that it is gone, however old it is.
  for (const row of goneProcesses) tell(["process.removed"], row);
  for (const { topic, isInQuestion, debtOrderedAt, debitDueAt, ...row } of goneBills)
    tell(["payment.removed"], row);
  for (const row of processes)
    tell(processChanges(oldProcesses.get(row.id), row), row, isHistorical(Date.parse(row.updatedAt), now));
  for (const { row, payability, changedAt } of bills) {
    const { isInQuestion, debtOrderedAt, debitDueAt, ...shown } = payability;
    const { notPayable, amountDue } = shown;
    const before = oldBills.get(row.id);
    const data = { ...row, ...shown, orderedAt: before?.orderedAt ?? null };
    const types = paymentChanges(before, row);
    // A program that was told to pay must hear that it is not to, or is to pay another sum, however old the mail is.
    const isPayable = row.status === "open" && row.validUntil >= today && notPayable === null;
    const hasTurned =
      before !== undefined &&
      cause !== "upgrade" &&
      (before.payable !== isPayable || (isPayable && before.amountDue !== amountDue));
    if (hasTurned && types.length === 0) types.push("payment.updated");
    tell(types, data, cause !== "user" && !hasTurned && isHistorical(changedAt, now));
  }
  const oldTracked = new Map(loaded.tracked?.map((row) => [row.key, row]));
  const tracked = state.tracked.filter((row) => differs(oldTracked.get(row.key), row));
  for (const { key, namedIn, retriedIds, retriedAfter, ...row } of tracked) {
    const type = trackedChange(oldTracked.get(key) ?? row, row);
    const data = { ...row, overdue: row.endedAt === null && Date.parse(row.dueAt) <= now };
    if (type) announcements.push({ type, subject: row.reference, historical: false, data });
  }
  const told = cause === "upgrade" ? [] : [...domains, ...goneDomains.map((row) => ({ ...row, ...NO_RISK }))];
  for (const {
    adviceCode,
    urgency,
    reviewAt,
    holdsSince,
    checkDueAt,
    unreportedAt,
    renewsOn,
    yearPrice,
    charges,
    ...row
  } of told) {
    const type = domainChange(oldDomains.get(row.domain), row);
    if (type) tell([type], row);
  }

  return {
    processes,
    payments: bills.map(({ row, payability, topic }) => ({ ...row, ...payability, topic })),
    domains,
    debits: state.debits,
    tracked,
    proposals,
    items,
    gone: {
      processes: goneProcesses.map(keyOf),
      payments: goneBills.map(keyOf),
      domains: goneDomains.map(keyOf),
    },
    announcements,
  };
}
