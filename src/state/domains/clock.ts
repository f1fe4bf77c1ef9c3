import { addDays, pragueDay, startOfPragueDay } from "../../protocol/calendar.js";

/** The rules' only view of the time. It notes from when and until when all of its answers hold. */
export class Clock {
  readonly #now: number;
  readonly #today: string;
  #nextDay: string | undefined;
  #nextInstant = Infinity;
  #lastDay: string | undefined;
  #lastInstant = -Infinity;

  constructor(now: number) {
    this.#now = now;
    this.#today = pragueDay(now);
  }

  /** Whether the day that lies `days` after `day` has begun in Prague. */
  hasReached(day: string, days = 0): boolean {
    const target = days === 0 ? day : addDays(day, days);
    const isReached = target <= this.#today;
    if (isReached && target > (this.#lastDay ?? "")) this.#lastDay = target;
    if (!isReached && target < (this.#nextDay ?? "9999")) this.#nextDay = target;
    return isReached;
  }

  hasPassed(instant: number): boolean {
    if (instant > this.#now) this.#nextInstant = Math.min(this.#nextInstant, instant);
    else this.#lastInstant = Math.max(this.#lastInstant, instant);
    return instant <= this.#now;
  }

  get lastChange(): number | null {
    const last = Math.max(this.#lastInstant, this.#lastDay ? startOfPragueDay(this.#lastDay) : -Infinity);
    return last > 0 ? last : null;
  }

  get nextChange(): number | null {
    const next = Math.min(this.#nextInstant, this.#nextDay ? startOfPragueDay(this.#nextDay) : Infinity);
    return next === Infinity ? null : next;
  }
}
