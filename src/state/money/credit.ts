import { amountOf, hellersOf, sumOf } from "../../protocol/amounts.js";
import { addDays, monthAfter, pragueDay } from "../../protocol/calendar.js";
import { groupBy } from "../group-by.js";

/** The credit at the registrar: what is left of it, and how far that goes. */

/** The credit is short if it does not cover the renewals of so many days. */
export const SHORT_WITHIN_DAYS = 30;

/** Money that is sent before a weekend arrives after it. */
const TRANSFER_DAYS = 3;

const NAMED_DOMAINS = 10;

/** What the registrar's API or a person said that the credit is. */
export interface CreditFigure {
  readonly amount: string;
  readonly at: string;
  /** Null for the registrar's API. */
  readonly by: string | null;
}

/** A bill for credit that is paid, or is in an order whose debit may yet come. */
export interface TopUp {
  readonly amount: string;
  /** Null while it is on its way. */
  readonly paidOn: string | null;
  /** When its payment was first recorded. */
  readonly knownAt: string | null;
}

export interface PlannedRenewal {
  readonly domain: string;
  readonly on: string;
  /** Of one year. Null if no price is known. */
  readonly cost: string | null;
}

export interface CreditRecords {
  readonly currency: string;
  /** The newest. */
  readonly figure: CreditFigure | null;
  readonly topUps: readonly TopUp[];
  /** What has been charged to the credit since the figure. */
  readonly charged: string;
  /** The soonest first. */
  readonly renewals: readonly PlannedRenewal[];
}

/** What to pay in, so that some renewals are covered. */
export interface Shortfall {
  readonly missing: string;
  readonly payBy: string;
  /** The day of the first renewal that is not covered. */
  readonly runsOutOn: string;
  /** How many renewals are not covered, and the first of their names. */
  readonly count: number;
  readonly domains: readonly string[];
}

export interface CreditStatus {
  /** Null until a figure is known. */
  readonly amount: string | null;
  readonly currency: string;
  /** The figure is not today's, or something has been added to it or taken from it. */
  readonly estimated: boolean;
  readonly figure: CreditFigure | null;
  /** Since the figure. */
  readonly toppedUp: string;
  readonly charged: string;
  /** Top-ups that are in a payment order. They count as covering renewals. */
  readonly onItsWay: string;
  /** How many names renew from it in the next 30 days, and how many of those have no known price. */
  readonly renewingSoon: number;
  readonly unpricedSoon: number;
  /** Null if it covers those. */
  readonly shortfall: Shortfall | null;
}

export interface CreditMonth {
  readonly month: string;
  readonly renewals: number;
  readonly cost: string;
  /** At the month's end, if nothing is paid in. */
  readonly balance: string | null;
}

export interface CreditForecast extends CreditStatus {
  /** Null if it lasts for twelve months, or is not known. */
  readonly runsOutOn: string | null;
  readonly yearShortfall: Shortfall | null;
  /** This month and the next twelve. */
  readonly months: readonly CreditMonth[];
  readonly renewals: readonly PlannedRenewal[];
}

/** The bank gives a day and no time. On the figure's own day, a payment counts if it was recorded afterwards. */
function isAfter({ at }: CreditFigure, { paidOn, knownAt }: TopUp): boolean {
  const day = pragueDay(Date.parse(at));
  return paidOn !== null && (paidOn > day || (paidOn === day && (knownAt ?? "") > at));
}

const costOf = (renewals: readonly PlannedRenewal[]): bigint =>
  hellersOf(sumOf(renewals.map(({ cost }) => cost)));

function shortfallOf(funds: bigint, renewals: readonly PlannedRenewal[]): Shortfall | null {
  let left = funds;
  const uncovered = renewals.filter(({ cost }) => {
    left -= hellersOf(cost ?? "0");
    return cost !== null && left < 0n;
  });
  const [first] = uncovered;
  if (!first) return null;
  return {
    missing: amountOf(-left),
    payBy: addDays(first.on, -TRANSFER_DAYS),
    runsOutOn: first.on,
    count: uncovered.length,
    domains: uncovered.slice(0, NAMED_DOMAINS).map(({ domain }) => domain),
  };
}

const fundsOf = ({ amount, onItsWay }: Pick<CreditStatus, "amount" | "onItsWay">): bigint | null =>
  amount === null ? null : hellersOf(amount) + hellersOf(onItsWay);

export function creditStatusOf(
  { currency, figure, topUps, charged, renewals }: CreditRecords,
  today: string,
): CreditStatus {
  const toppedUp = sumOf(topUps.flatMap((topUp) => (figure && isAfter(figure, topUp) ? topUp.amount : [])));
  const onItsWay = sumOf(topUps.flatMap(({ amount, paidOn }) => (paidOn === null ? amount : [])));
  const amount = figure && amountOf(hellersOf(figure.amount) + hellersOf(toppedUp) - hellersOf(charged));
  const soon = renewals.filter(({ on }) => on <= addDays(today, SHORT_WITHIN_DAYS));
  const funds = fundsOf({ amount, onItsWay });
  return {
    amount,
    currency,
    estimated:
      figure !== null &&
      (pragueDay(Date.parse(figure.at)) < today || toppedUp !== "0.00" || charged !== "0.00"),
    figure,
    toppedUp,
    charged,
    onItsWay,
    renewingSoon: soon.length,
    unpricedSoon: soon.filter(({ cost }) => cost === null).length,
    shortfall: funds === null ? null : shortfallOf(funds, soon),
  };
}

/** `records.renewals` are those of the next twelve months. One that is overdue counts in this month. */
export function forecastCredit(records: CreditRecords, today: string): CreditForecast {
  const status = creditStatusOf(records, today);
  const { renewals } = records;
  const funds = fundsOf(status);
  const byMonth = groupBy(renewals, ({ on }) => (on < today ? today : on).slice(0, 7));
  let spent = 0n;
  const months = Array.from({ length: 13 }, (_, ahead) => {
    const month = monthAfter(today, ahead);
    const due = byMonth.get(month) ?? [];
    spent += costOf(due);
    return {
      month,
      renewals: due.length,
      cost: amountOf(costOf(due)),
      balance: funds === null ? null : amountOf(funds - spent),
    };
  });
  const yearShortfall = funds === null ? null : shortfallOf(funds, renewals);
  return { ...status, runsOutOn: yearShortfall?.runsOutOn ?? null, yearShortfall, months, renewals };
}
