/** Joins a bill's mail and its reminders into one request, and gives each request a lasting id. */
import { addDays, DAY_MS, hasDayEnded } from "../../protocol/calendar.js";
import { bareSymbol, type PaymentRequested, signatureOf } from "../../protocol/events.js";
import { byTime, type StoredEvent } from "../events.js";
import { groupBy } from "../group-by.js";
import { idFor } from "../ids.js";

export type BillMail = StoredEvent<PaymentRequested>;

/** How long after its last valid day a request can still be reminded of, paid or fulfilled. */
export const GRACE_DAYS = 60;

export interface Bill {
  readonly id: string;
  readonly key: string;
  readonly first: BillMail;
  /** Sets the amount and the last valid day. What a person entered does so only where there are no machine lines. */
  readonly newest: BillMail;
  /** Oldest first. */
  readonly mails: readonly BillMail[];
  /** What its mails have asked, oldest first. */
  readonly amounts: readonly string[];
  readonly paymentUrl: string | null;
}

/** Points at a request by what stays true of it when more of its mails turn up. */
export interface BillReference {
  readonly key: string;
  readonly requestedAt: number;
}

export interface KnownBill extends BillReference {
  readonly id: string;
}

export function billKeyOf(request: Omit<PaymentRequested, "type">): string {
  if (request.kind === "CREDIT") return signatureOf({ ...request, type: "payment.requested" });
  return `${request.kind}|${request.domain}|${bareSymbol(request.variableSymbol)}`;
}

export function isPastGrace(validUntil: string, instant: number): boolean {
  return hasDayEnded(addDays(validUntil, GRACE_DAYS), instant);
}

/** The day of slack lets an original replace the forward that was seen first. */
export function refersTo({ key, requestedAt }: BillReference, bill: Omit<Bill, "id">): boolean {
  const last = bill.mails.at(-1) ?? bill.first;
  return key === bill.key && requestedAt > bill.first.at - DAY_MS && requestedAt < last.at + DAY_MS;
}

function asBill(key: string, mails: readonly [BillMail, ...BillMail[]]): Omit<Bill, "id"> {
  const telling = mails.some(({ source }) => !source) ? mails.filter(({ source }) => !source) : mails;
  return {
    key,
    mails,
    first: mails[0],
    newest: telling.at(-1) ?? mails[0],
    amounts: telling
      .map(({ event }) => event.amount)
      .filter((amount, index, all) => amount !== all[index - 1]),
    paymentUrl: telling.findLast(({ event }) => event.paymentUrl)?.event.paymentUrl ?? null,
  };
}

function joinReminders(key: string, mails: readonly BillMail[]): Omit<Bill, "id">[] {
  let [count, validUntil] = [0, ""];
  const bills = groupBy(mails, ({ event, at, source }) => {
    const isNew = validUntil === "" || (event.kind !== "CREDIT" && isPastGrace(validUntil, at));
    if (isNew || !source || event.validUntil > validUntil) validUntil = event.validUntil;
    return isNew ? ++count : count;
  });
  return [...bills.values()].map((joined) => asBill(key, joined));
}

/** Of two mails sent in the same second, the one that is valid for longer is the reminder. */
function inSendingOrder(a: BillMail, b: BillMail): number {
  return a.at - b.at || Date.parse(a.event.validUntil) - Date.parse(b.event.validUntil) || byTime(a, b);
}

/**
 * The requests of one topic, oldest first. A request keeps the id it is known by even when an earlier
 * mail of it turns up, since subscribers would count a new id as a new bill.
 */
export function deriveBills(mails: readonly BillMail[], known: readonly KnownBill[]): Bill[] {
  const taken = new Set(known.map(({ id }) => id));
  const unclaimed = groupBy(
    known.toSorted((a, b) => a.requestedAt - b.requestedAt),
    ({ key }) => key,
  );

  function idOf(bill: Omit<Bill, "id">): string {
    const earlier: KnownBill[] = unclaimed.get(bill.key) ?? [];
    const index = earlier.findIndex((reference) => refersTo(reference, bill));
    const [claimed] = index < 0 ? [] : earlier.splice(index, 1);
    if (claimed) return claimed.id;
    for (let attempt = 0; ; attempt++) {
      const id = idFor("pay", `${bill.key}|${bill.first.event.validUntil.slice(0, 4)}|${attempt}`);
      if (taken.has(id)) continue;
      taken.add(id);
      return id;
    }
  }

  return [...groupBy(mails.toSorted(inSendingOrder), ({ event }) => billKeyOf(event))]
    .flatMap(([key, group]) => joinReminders(key, group))
    .sort((a, b) => inSendingOrder(a.first, b.first))
    .map((bill) => ({ ...bill, id: idOf(bill) }));
}
