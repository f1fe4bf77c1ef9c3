import { pragueDay } from "../protocol/calendar.js";
import type { ChargeTotal } from "../state/money/charges.js";
import type { CreditForecast, CreditStatus, Shortfall } from "../state/money/credit.js";
import { describeDeadline } from "./describe.js";
import { readableName } from "./formats.js";
import type { Words } from "./words.js";

/** The credit and charges in sentences, for the terminal, the dashboard and messages alike. */

export function describeAmount(
  { amount, currency, estimated }: { amount: string; currency: string; estimated: boolean | number },
  { credit, format }: Words,
): string {
  return estimated ? credit.about(format.money(amount, currency)) : format.money(amount, currency);
}

/** What the balance rests on, and how old that is. */
export function describeFigure(
  { figure, currency, toppedUp, charged, onItsWay }: CreditStatus,
  { credit, format }: Words,
): string {
  if (!figure) return credit.unknown;
  const money = (amount: string): string => format.money(amount, currency);
  return [
    credit.figure(money(figure.amount), format.inDays(pragueDay(Date.parse(figure.at))), figure.by),
    (toppedUp !== "0.00" || charged !== "0.00") && credit.since(money(toppedUp), money(charged)),
    onItsWay !== "0.00" && credit.onItsWay(money(onItsWay)),
  ]
    .filter(Boolean)
    .join(" ");
}

export function describeShortfall(
  { count, runsOutOn, domains }: Shortfall,
  { credit, format }: Words,
): string {
  return credit.uncovered(
    count,
    format.day(runsOutOn),
    domains.map(readableName).join(", ") + (count > domains.length ? ", …" : ""),
  );
}

export function describeTopUp(shortfall: Shortfall | null, currency: string, words: Words): string {
  return shortfall
    ? words.credit.toPay(
        words.format.money(shortfall.missing, currency),
        describeDeadline(shortfall.payBy, words),
      )
    : words.credit.enough;
}

export function describeTotal(total: ChargeTotal, words: Words): string {
  return [
    `${words.credit.total(describeAmount(total, words), total.count)}.`,
    total.unpriced > 0 && words.lists.unpriced(total.unpriced),
  ]
    .filter(Boolean)
    .join(" ");
}

export function describeUnpriced({ renewals }: CreditForecast, { lists }: Words): string | null {
  const count = renewals.filter(({ cost }) => cost === null).length;
  return count > 0 ? lists.unpriced(count) : null;
}
