/** Dates, amounts and names. Times are Prague's, where the registrar's days begin and end. */
import { domainToUnicode } from "node:url";
import { DAY_MS, pragueDay, toWallClock } from "../protocol/calendar.js";
import { inBoth, type Language } from "./language.js";

/** `YYYY-MM-DD hh:mm`. */
export function pragueTime(instant: string): string {
  return toWallClock(Date.parse(instant)).slice(0, 16);
}

export function daysUntil(day: string, now = Date.now()): number {
  return (Date.parse(day) - Date.parse(pragueDay(now))) / DAY_MS;
}

/** A name in other scripts is shown in both forms, since one alone can pass for another name. */
export function readableName(name: string): string {
  return name.includes("xn--") ? `${domainToUnicode(name)} (${name})` : name;
}

export const czechDay = (day: string): string => day.split("-").map(Number).reverse().join(". ");

function byIntl(locale: "en-GB" | Language): {
  inDays(day: string): string;
  month(month: string): string;
  list(items: readonly string[]): string;
} {
  let relative: Intl.RelativeTimeFormat | undefined;
  let months: Intl.DateTimeFormat | undefined;
  return {
    inDays(day) {
      relative ??= new Intl.RelativeTimeFormat(locale, { numeric: "auto" });
      return relative.format(daysUntil(day), "day");
    },
    month(month) {
      months ??= new Intl.DateTimeFormat(locale, { month: "long", year: "numeric", timeZone: "UTC" });
      return months.format(Date.parse(month));
    },
    list: (items) => new Intl.ListFormat(locale).format(items),
  };
}

const grouped = (amount: string, space: string): string => amount.replace(/\B(?=(?:\d{3}){1,6}\.)/g, space);

export const FORMATS = inBoth(
  {
    ...byIntl("en-GB"),
    day: (day: string): string => day,
    time: pragueTime,
    money: (amount: string, currency: string): string => `${grouped(amount, "\u202f")} ${currency}`.trim(),
  },
  {
    ...byIntl("cs"),
    day: czechDay,
    time: (instant) =>
      pragueTime(instant)
        .replace(/^\S+/, czechDay)
        .replace(/ 0(?=\d:)/, " "),
    money: (amount, currency) =>
      `${grouped(amount, "\u00a0").replace(".", ",")} ${currency === "CZK" ? "Kč" : currency}`.trim(),
  },
);
