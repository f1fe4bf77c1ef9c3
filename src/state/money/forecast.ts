import { sumOf } from "../../protocol/amounts.js";
import type { Customer, Renewal } from "../domains/listing.js";
import type { PaymentRequest } from "../rows.js";
import { dueOf } from "../rows.js";
import { yearsIn } from "./prices.js";

/** What a customer's domains will cost in the next twelve months. */

export interface PricedDomain extends Omit<Renewal, "cost" | "years" | "basis"> {
  /** For one year. */
  readonly price: string | null;
  readonly isOwnPrice: boolean;
}

function renewalOf(
  { price, isOwnPrice, ...domain }: PricedDomain,
  bill: PaymentRequest | undefined,
): Renewal {
  if (bill)
    return {
      ...domain,
      isDue: true,
      cost: dueOf(bill),
      years: yearsIn(bill.amount, price ?? undefined),
      basis: "bill",
    };
  return domain.isDue && price
    ? { ...domain, cost: price, years: 1, basis: isOwnPrice ? "domain" : "tld" }
    : { ...domain, cost: null, years: null, basis: null };
}

/** The payable bills that are not among the renewals, such as those for new names. */
export function otherBillsOf({
  bills,
  renewals,
  currency,
}: Pick<Customer, "bills" | "renewals" | "currency">): PaymentRequest[] {
  const billed = new Set(renewals.flatMap(({ domain, basis }) => (basis === "bill" ? domain : [])));
  return bills.filter(
    (bill) => bill.currency === currency && !(bill.kind === "DOMAINREN" && billed.has(bill.domain ?? "")),
  );
}

/** `bills` are the payable ones. Only amounts in the account's currency are added up. */
export function forecastOf(
  domains: readonly PricedDomain[],
  bills: readonly PaymentRequest[],
  currency: string,
): Omit<Customer, "name" | "charges"> {
  const summable = bills.filter((bill) => bill.currency === currency);
  const renewalBills = new Map(
    summable.filter(({ kind }) => kind === "DOMAINREN").map((bill) => [bill.domain, bill]),
  );
  const renewals = domains.map((domain) => renewalOf(domain, renewalBills.get(domain.domain)));
  return {
    currency,
    renewals,
    bills,
    due: sumOf(summable.map(dueOf)),
    forecast: sumOf([
      ...renewals.map(({ cost }) => cost),
      ...otherBillsOf({ bills, renewals, currency }).map(dueOf),
    ]),
    unpriced: renewals.filter(({ isDue, cost }) => isDue && cost === null).length,
  };
}
