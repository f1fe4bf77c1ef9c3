import { addDays, toWallClock } from "../protocol/calendar.js";

const TOO_LATE_MS = 2 * 3_600_000;

/**
 * The day whose digest is due, or null. It goes by Prague's wall clock and by days, so a change of the clocks can
 * neither skip nor double one. A missed digest goes late, unless the next is about to.
 */
export function digestDayDue(digestAt: string, lastOn: string | null, now: number): string | null {
  const dayOf = (instant: number): string => {
    const [day = "", time = ""] = toWallClock(instant).split(" ");
    return time >= digestAt ? day : addDays(day, -1);
  };
  const day = dayOf(now);
  const isToday = day === toWallClock(now).slice(0, 10);
  // A day that is yet to come was noted by a clock that ran ahead.
  if (lastOn === null || lastOn > addDays(day, 1)) return isToday ? day : null;
  return day > lastOn && (isToday || dayOf(now + TOO_LATE_MS) === day) ? day : null;
}

export const isMonday = (day: string): boolean => new Date(day).getUTCDay() === 1;
