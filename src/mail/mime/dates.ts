/** The time of a mail: from its headers, or as mail programs write it above an inline forward. */

import { calendarDay, DAY_MS, fromWallClock } from "../../protocol/calendar.js";
import type { Warning } from "../../protocol/findings.js";
import { firstHeader, type Headers, withoutComments } from "./headers.js";
import { monthNamed } from "./month-names.js";

const ZONE_HOURS = new Map(
  Object.entries({
    z: 0,
    ut: 0,
    utc: 0,
    gmt: 0,
    cet: 1,
    mez: 1,
    mesz: 2,
    eet: 2,
    eest: 3,
    seč: 1,
    cest: 2,
    selč: 2,
    edt: -4,
    est: -5,
    cdt: -5,
    cst: -6,
    mdt: -6,
    mst: -7,
    pdt: -7,
    pst: -8,
  }),
);

const TIME =
  /(\d{1,2}) ?: ?(\d\d)(?: ?: ?(\d\d)(?:\.\d+)?)? ?([ap]m\b|dop\.|odp\.)? ?(?:(?:gmt|utc)? ?([+-])(\d{1,2}):?(\d\d)?\b|(\p{L}{1,4})(?!\p{L}))?/u;

/** The form that mail servers write, on a day that the month has in every year. `Date.parse` would roll 31 February over. */
const STANDARD_DATE =
  /^[ \t]{0,20}\w{3}, (?:(?:0?[1-9]|1\d|2[0-8]) \w{3}|(?:29|30) (?!Feb)[A-Z][a-z]{2}|31 (?:Jan|Ma[ry]|Jul|Aug|Oct|Dec)) \d{4} \d\d:\d\d:\d\d (?:[+-]\d{4}|GMT)(?: \(\w+\))?$/;

function readCalendarDay(text: string, isAmerican: boolean): string | null {
  const [, y, m, d] = /(\d{4})-(\d\d)-(\d\d)/.exec(text) ?? [];
  if (y) return calendarDay(Number(y), Number(m), Number(d));
  const [first = 0, second = 0, third = 0] = (text.match(/\d+/g) ?? []).map(Number);
  const year = (digits: number): number =>
    digits < 50 ? 2000 + digits : digits < 100 ? 1900 + digits : digits;
  // From the end, since a weekday such as the Spanish "mar" may come before the month.
  for (const word of (text.match(/\p{L}{3,}/gu) ?? []).reverse()) {
    const month = monthNamed(word);
    if (!month) continue;
    if (!/\d\D+\d/.test(text)) return null;
    return first > 1000 ? calendarDay(first, month, second) : calendarDay(year(second), month, first);
  }
  if (third === 0) return null;
  if (first > 1000) return calendarDay(first, second, third);
  const dayFirst = calendarDay(year(third), second, first);
  const monthFirst = text.includes("/") ? calendarDay(year(third), first, second) : null;
  if (dayFirst && monthFirst && dayFirst !== monthFirst) return isAmerican ? monthFirst : null;
  return dayFirst ?? monthFirst;
}

/** Epoch milliseconds, or null if the text has no single reading. Without a zone it is Prague time. */
export function readMailTime(value: string): number | null {
  const standard = STANDARD_DATE.test(value) ? Date.parse(value) : Number.NaN;
  if (isPlausible(standard)) return standard;
  const text = withoutComments(value.slice(0, 200)).toLowerCase().replace(/\s+/g, " ");
  const time = TIME.exec(text);
  const [, h = "0", minutes = "0", seconds = "0", half, sign, zoneHours, zoneMinutes = "0", zoneName = ""] =
    time ?? [];
  const day = readCalendarDay(time ? text.replace(time[0], " ") : text, half?.endsWith("m") ?? false);
  const hours = half ? (Number(h) % 12) + (/^[po]/.test(half) ? 12 : 0) : Number(h);
  if (day === null || hours > 23 || Number(minutes) > 59 || Number(seconds) > 60) return null;
  const wallClock = Date.parse(day) + ((hours * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  if (!isPlausible(wallClock)) return null;
  const offset = sign
    ? Number(`${sign}1`) * (Number(zoneHours) + Number(zoneMinutes) / 60)
    : ZONE_HOURS.get(zoneName);
  return offset === undefined ? fromWallClock(wallClock) : wallClock - Math.round(offset * 60) * 60_000;
}

function isPlausible(instant: number): boolean {
  return instant >= Date.UTC(1990, 0) && instant < Date.UTC(2100, 0);
}

const MAX_AHEAD_OF_DELIVERY_MS = 5 * 365 * DAY_MS;

export interface MailTime {
  readonly at: number | null;
  readonly warning?: Warning;
}

/** When the last server on the way took the mail, by the topmost `Received` that has a time. */
export function timeOfReceipt(headers: Headers): number | null {
  let received: number | null = null;
  for (const hop of headers.get("received") ?? [])
    received ??= hop.includes(";") ? readMailTime(hop.slice(hop.lastIndexOf(";") + 1)) : null;
  return received;
}

/** The `Date` header; failing that the time of delivery. Never the clock. */
export function timeOfMail(headers: Headers, delivered: number | null): MailTime {
  const stated = readMailTime(firstHeader(headers, "date"));

  if (stated !== null && stated - (delivered ?? stated) < MAX_AHEAD_OF_DELIVERY_MS) return { at: stated };
  const message = "The date is missing or absurd, so the time of delivery counts.";
  return { at: delivered, warning: { code: "date_unreliable", message } };
}
