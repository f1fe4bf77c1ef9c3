/** A date as people and spreadsheets write it. */
import { monthNamed } from "../mail/mime/month-names.js";
import { calendarDay } from "../protocol/calendar.js";
import { readDay } from "../protocol/values.js";
import { registryDay } from "../state/domains/life-cycle.js";

export type DayOrder = "day first" | "month first";

const EITHER_ORDER = /^(\d\d?) ?([/-]) ?(\d\d?) ?\2 ?(\d{4})\b/;

/** One date such as 11/23/2027 settles it for its column, unless another says the opposite. */
export function orderOf(cells: readonly string[]): DayOrder | undefined {
  const orders = new Set<DayOrder>();
  for (const cell of cells) {
    const [, first = 0, , second = 0] = EITHER_ORDER.exec(cell)?.map(Number) ?? [];
    if (first > 12 !== second > 12) orders.add(first > 12 ? "day first" : "month first");
  }
  return orders.size === 1 ? [...orders][0] : undefined;
}

/** An instant gives the day that it is at the registry of `domain`. */
export function readTypedDay(cell: string, domain = ".cz", order?: DayOrder): string {
  const instant = /^\d{4}-\d\d-\d\d[T ][\d:.]+ ?(?:Z|UTC|[+-][\d:]+)$/.test(cell)
    ? Date.parse(cell)
    : Number.NaN;
  const text = cell.replace(/(?:,? {1,9}|T)\d\d?:\d\d.*/s, "");
  const month = monthNamed(/\p{L}{3,}/u.exec(text)?.[0].toLowerCase() ?? "");
  const [day = 0, year = 0] = text.match(/\d+/g)?.map(Number) ?? [];
  const written = month
    ? (calendarDay(year, month, day) ?? text)
    : text
        .replace(EITHER_ORDER, order === undefined ? "$&" : order === "day first" ? "$1.$3.$4" : "$3.$1.$4")
        .replace(/^(\d{4})[./]?(\d\d)[./]?(\d\d)$/, "$1-$2-$3")
        .replace(/^(\d\d?\. ?\d\d?\. ?)(\d\d)$/, "$120$2");
  const read = readDay(written);
  return Number.isNaN(instant) ? read : registryDay(instant, domain);
}
