import { addDays, pragueDay, startOfPragueDay } from "../../protocol/calendar.js";

/** The rules' only view of the time. It notes the first moment at which one of its answers would change. */
export class Clock {
  readonly #now: number;
  readonly #today: string;
  #nextDay: string | undefined;
  #nextInstant = Infinity;

  constructor(now: number) {
    this.#now = now;
    this.#today = pragueDay(now);
  }

  /** Whether the day that lies `days` after `day` has begun in Prague. */
  hasReached(day: string, days = 0): boolean {
    const target = days === 0 ? day : addDays(day, days);
    if (target <= this.#today) return true;
    if (target < (this.#nextDay ?? "9999")) this.#nextDay = target;
    return false;
  }

  hasPassed(instant: number): boolean {
    if (instant > this.#now) this.#nextInstant = Math.min(this.#nextInstant, instant);
    return instant <= this.#now;
  }

  get nextChange(): number | null {
    const next = Math.min(this.#nextInstant, this.#nextDay ? startOfPragueDay(this.#nextDay) : Infinity);
    return next === Infinity ? null : next;
  }
}
