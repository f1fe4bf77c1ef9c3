export const DAY_MS = 86_400_000;
const HOUR_MS = 3_600_000;

/** `YYYY-MM-DD`, or null if the calendar has no such day. */
export function calendarDay(year: number, month: number, day: number): string | null {
  const date = new Date(Date.UTC(year, month - 1, day));
  const exists =
    date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  const pad = (number: number, width: number): string => String(number).padStart(width, "0");
  return exists ? `${pad(year, 4)}-${pad(month, 2)}-${pad(day, 2)}` : null;
}

/** Formatting a date is slow, and the same few thousand days come up over and over. */
const formattedDays = new Map<number, string>();
const MAX_FORMATTED_DAYS = 20_000;

function utcDay(instant: number): string {
  const number = Math.floor(instant / DAY_MS);
  let day = formattedDays.get(number);
  if (day !== undefined) return day;
  day = new Date(instant).toISOString().slice(0, 10);
  if (formattedDays.size < MAX_FORMATTED_DAYS) formattedDays.set(number, day);
  return day;
}

export function addDays(day: string, days: number): string {
  return utcDay(Date.parse(day) + days * DAY_MS);
}

/** How many days `to` lies after `from`. */
export function daysBetween(from: string, to: string): number {
  return (Date.parse(to) - Date.parse(from)) / DAY_MS;
}

export function earliest(first: string, ...more: readonly (string | null | undefined)[]): string {
  return more.reduce<string>((found, day) => (day && day < found ? day : found), first);
}

/** 29 February has its anniversary on the 28th. */
export function addYears(day: string, years: number): string {
  const [year, rest] = [Number(day.slice(0, -6)) + years, day.slice(-6)];
  return `${year}`.padStart(4, "0") + (rest === "-02-29" && !calendarDay(year, 2, 29) ? "-02-28" : rest);
}

const clocks = new Map<string, Intl.DateTimeFormat>();

function offsetAt(instant: number, timeZone: string): number {
  const clock =
    clocks.get(timeZone) ?? new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  clocks.set(timeZone, clock);
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(clock.format(instant)) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * HOUR_MS + Number(minutes) * 60_000);
}

/** The instant at which clocks in the zone show `wallClock`, itself given as if it were UTC. */
export function fromWallClock(wallClock: number, timeZone = "Europe/Prague"): number {
  return wallClock - offsetAt(wallClock - offsetAt(wallClock, timeZone), timeZone);
}

/** What clocks in the zone show at an instant, as `YYYY-MM-DD hh:mm:ss`. */
export function toWallClock(instant: number, timeZone = "Europe/Prague"): string {
  return new Date(instant + offsetAt(instant, timeZone)).toISOString().slice(0, 19).replace("T", " ");
}

/** Prague is one or two hours ahead of UTC, so only one hour of the day needs the time zone tables. */
export function pragueDay(instant: number): string {
  const isInDoubt = Math.floor(instant / HOUR_MS) % 24 === 22;
  return isInDoubt ? toWallClock(instant).slice(0, 10) : utcDay(instant + HOUR_MS);
}

const dayStarts = new Map<string, number>();

export function startOfPragueDay(day: string): number {
  const start = dayStarts.get(day) ?? fromWallClock(Date.parse(day));
  dayStarts.set(day, start);
  return start;
}

/** Whether the day is over in Prague. Only the hours around midnight need the time zone tables. */
export function hasDayEnded(day: string, instant: number): boolean {
  const untilUtcMidnight = Date.parse(day) + DAY_MS - instant;
  if (untilUtcMidnight > 2 * HOUR_MS) return false;
  return untilUtcMidnight <= HOUR_MS || pragueDay(instant) > day;
}

/** `YYYY-MM`, so many months after that of the day. */
export function monthAfter(day: string, months: number): string {
  return new Date(Date.UTC(Number(day.slice(0, 4)), Number(day.slice(5, 7)) - 1 + months))
    .toISOString()
    .slice(0, 7);
}

export const lastDayOfMonth = (month: string): string => addDays(`${monthAfter(month, 1)}-01`, -1);
