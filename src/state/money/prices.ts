/** What a year of a name usually costs. */
import { amountOf, hellersOf } from "../../protocol/amounts.js";
import { LONGEST_TERM_YEARS, tldOf } from "../domains/life-cycle.js";

/** What usual prices are kept under. A TLD will do for the domain. */
export const priceKeyOf = (domain: string, currency: string): string => `${tldOf(domain)} ${currency}`;

/** A first bill that asks more than this needs a person. */
export const highestUsual = (usualPrice: number | undefined): number => (usualPrice || Infinity) * 10;

/** No mail gives a period. So a renewal is for one year, unless its price is an exact multiple of the usual one. */
export function yearsIn(amount: string, yearPrice: string | undefined): number {
  const [hellers, year] = [hellersOf(amount), hellersOf(yearPrice ?? "0")];
  const years = year > 0n && hellers % year === 0n ? Number(hellers / year) : 1;
  return years >= 1 && years <= LONGEST_TERM_YEARS ? years : 1;
}

export const perYear = (amount: string, years: number): string => amountOf(hellersOf(amount) / BigInt(years));

/** The usual price after a renewal for that amount. */
export const nextYearPrice = (yearPrice: string | undefined, amount: string): string =>
  perYear(amount, yearsIn(amount, yearPrice));
