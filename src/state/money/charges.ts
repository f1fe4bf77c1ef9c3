import { amountOf, hellersOf } from "../../protocol/amounts.js";
import { DAY_MS, daysBetween, pragueDay } from "../../protocol/calendar.js";
import { LONGEST_TERM_YEARS } from "../domains/life-cycle.js";
import type { EndedTerm, Expiry, Term } from "../domains/term.js";
import { A_YEAR_ON_DAYS, dueOn } from "../domains/term.js";
import type { History } from "../domains/types.js";
import type { BillState } from "./bill-states.js";
import { holderOf } from "./orderings.js";
import { nextYearPrice, perYear, yearsIn } from "./prices.js";

/** What was bought for a domain: each renewal, registration and transfer that was carried out, however it was paid. */

/** `marked`: a person said that it is paid. `payer`: someone else gets its bills. `credit`: no payment was seen. */
export const PAYMENT_WAYS = ["bank", "marked", "payer", "credit"] as const;

/** A row of `domainpost.charges`. */
export interface Charge {
  readonly chargedOn: string;
  readonly customer: string | null;
  readonly domain: string;
  readonly kind: string;
  readonly years: number;
  /** Null if it had no bill and no price is known. */
  readonly amount: string | null;
  readonly currency: string;
  readonly paidVia: (typeof PAYMENT_WAYS)[number];
  /** It had no bill, so its amount is the usual price. */
  readonly estimated: boolean;
  /** The variable symbol of its bill, or else the ticket of its report. */
  readonly reference: string | null;
  readonly paymentId: string | null;
}

export const CHARGE_FIELDS = [
  "chargedOn",
  "customer",
  "domain",
  "kind",
  "years",
  "amount",
  "currency",
  "paidVia",
  "estimated",
  "reference",
] as const;

export interface ChargeFilter {
  readonly customer?: string | undefined;
  /** Both days are included. */
  readonly from?: string | undefined;
  readonly to?: string | undefined;
}

export interface ChargeTotal {
  readonly currency: string;
  readonly amount: string;
  readonly count: number;
  /** How many of them are estimates, and how many of those have no price and add nothing. */
  readonly estimated: number;
  readonly unpriced: number;
}

/** As one domain's history gives it. Where that has no price, the view `charges` adds the TLD's. */
export type OwnCharge = Omit<Charge, "chargedOn" | "domain"> & { readonly at: string };

interface Purchase {
  readonly term: EndedTerm;
  readonly at: number;
  readonly bill: BillState | undefined;
  /** The terms that followed, up to the next purchase. */
  readonly later: Term[];
}

/** A date that someone listed may be stale or wrong. Its move shows a renewal only if that was due about then. */
const SEASON_DAYS = 60;

const isFirm = (expiry: Expiry | null): boolean => expiry !== null && expiry.source !== "estimate";
const hasMoney = ({ payments }: BillState): boolean => payments.length > 0;

/** Of several bills, the one that was paid is the one that the registrar acted on. */
function billOf({ bills, ending }: EndedTerm): BillState | undefined {
  const own = bills.filter(({ row }) => row.kind === ending.operation && row.status !== "cancelled");
  return (
    own.findLast((bill) => hasMoney(bill) && bill.billedAt <= ending.at) ??
    own.find(({ fulfilledAt }) => fulfilledAt !== null) ??
    own.findLast(({ billedAt, row }) => billedAt <= ending.at && row.status !== "superseded") ??
    own[0]
  );
}

/** When the term was bought out, or null if its end shows no purchase of ours. */
function boughtAt(term: EndedTerm, bill: BillState | undefined): number | null {
  const { ending, expiry, addedYearOn } = term;
  if (ending.by === "mail" || ending.operation !== "DOMAINREN") return ending.at;
  const paidAt = bill?.payments.at(-1)?.at;
  if (ending.by === "time") return paidAt ?? null;
  if (ending.isElsewhere) return null;
  const due = dueOn(term);
  const isWatched = expiry?.source === "registry" || expiry?.source === "registrar";
  if (isWatched && !addedYearOn) return ending.at;
  const isInSeason =
    due !== null && isFirm(expiry) && Math.abs(daysBetween(pragueDay(ending.at), due)) <= SEASON_DAYS;
  if (!isWatched && !isInSeason && paidAt === undefined) return null;
  return Math.min(ending.at, Math.max(paidAt ?? 0, due === null ? 0 : Date.parse(due)));
}

/** Oldest first. */
function purchasesOf(current: Term): Purchase[] {
  const purchases: Purchase[] = [];
  let later = [current];
  for (let term = current.previous; term; term = term.previous) {
    const bill = billOf(term);
    const at = boughtAt(term, bill);
    if (at !== null) purchases.unshift({ term, at, bill, later });
    later = at === null ? [term, ...later] : [term];
  }
  return purchases;
}

/**
 * How far the expiry moved, if that is known. An expiry that was learnt only a year or more afterwards may include
 * renewals that nobody saw, so it is not believed where it would halve the usual price.
 */
function yearsMoved({ term, at, bill, later }: Purchase, usualPrice: number | undefined): number | undefined {
  const known = later.find(({ expiry }) => isFirm(expiry));
  const after = known && dueOn(known);
  if (!after) return undefined;
  const before = isFirm(term.expiry) && term.ending.operation !== "DOMAINREG" ? dueOn(term) : null;
  const years = Math.max(1, Math.round(daysBetween(before ?? pragueDay(at), after) / 365.25));
  const isLearntLate = (known.previous?.ending.at ?? at) - at > A_YEAR_ON_DAYS * DAY_MS;
  const isTooCheap = !bill || Number(bill.row.amount) / years < (usualPrice ?? 0) / 2;
  return years > LONGEST_TERM_YEARS || (isLearntLate && isTooCheap) ? undefined : years;
}

function paidVia(bill: BillState | undefined, payer: string | null): Charge["paidVia"] {
  if (!bill) return payer ? "payer" : "credit";
  if (bill.debits.some(({ counted }) => counted > 0n)) return "bank";
  if (hasMoney(bill)) return "marked";
  return holderOf(bill.orderings) ? "bank" : "credit";
}

const times = (price: string | undefined, years: number): string | null =>
  price === undefined ? null : amountOf(hellersOf(price) * BigInt(years));

/** Such a transfer is taken to be free. If it adds a year all the same, that shows as a renewal. */
function unbilledTransfers(
  { processes, customerAt }: History,
  purchases: readonly Purchase[],
  currency: string,
): OwnCharge[] {
  const isBought = (at: number): boolean =>
    purchases.some(
      ({ term: { ending } }) =>
        ending.operation === "DOMAINTRAN" && Math.abs(ending.at - at) <= SEASON_DAYS * DAY_MS,
    );
  return processes.flatMap(({ row, succeededAt: at }) =>
    row.operation === "DOMAINTRAN" && at !== null && !isBought(at)
      ? {
          at: new Date(at).toISOString(),
          customer: customerAt(at),
          kind: row.operation,
          years: 0,
          amount: "0.00",
          currency,
          paidVia: "credit",
          estimated: true,
          reference: row.ticketGr,
          paymentId: null,
        }
      : [],
  );
}

export interface Spending {
  /** Oldest first. */
  readonly charges: readonly OwnCharge[];
  /** What one year of the name costs in the account's currency, by its newest bill. */
  readonly yearPrice: string | null;
}

/** `open` is the bill for its next renewal, if there is one and its amount is beyond doubt. */
export function spendingOf(
  term: Term,
  history: History,
  open: BillState | undefined,
  currency: string,
  usualPrice: number | undefined,
): Spending {
  const purchases = purchasesOf(term);
  let yearPrice: string | undefined;

  const charges = purchases.map((purchase, index): OwnCharge => {
    const {
      at,
      bill,
      term: { ending },
    } = purchase;
    const isComparable = bill?.row.currency === currency;
    // It was not for longer than the time until the next purchase.
    const room = Math.max(1, Math.round(((purchases[index + 1]?.at ?? Infinity) - at) / DAY_MS / 365.25));
    const years =
      yearsMoved(purchase, isComparable ? usualPrice : undefined) ??
      (isComparable ? Math.min(room, yearsIn(bill.row.amount, yearPrice)) : 1);
    if (isComparable) yearPrice = perYear(bill.row.amount, years);
    const way = paidVia(bill, history.payerAt(at));
    const report = bill ? undefined : history.processes.find(({ succeededAt }) => succeededAt === ending.at);
    return {
      at: new Date(at).toISOString(),
      customer: history.customerAt(at),
      kind: ending.operation,
      years,
      amount: bill?.row.amount ?? (way === "payer" ? "0.00" : times(yearPrice, years)),
      currency: bill?.row.currency ?? currency,
      paidVia: way,
      estimated: !bill && way !== "payer",
      reference: bill?.row.variableSymbol ?? report?.row.ticketGr ?? null,
      paymentId: bill?.row.id ?? null,
    };
  });

  return {
    charges: [...charges, ...unbilledTransfers(history, purchases, currency)].sort(
      (a, b) => Date.parse(a.at) - Date.parse(b.at),
    ),
    yearPrice:
      open?.row.currency === currency ? nextYearPrice(yearPrice, open.row.amount) : (yearPrice ?? null),
  };
}
