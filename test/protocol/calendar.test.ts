import { expect, test } from "vitest";
import { addYears, hasDayEnded } from "../../src/protocol/calendar.js";

test.each([
  ["2026-01-15", "2026-01-15T23:00:00Z"],
  ["2026-07-15", "2026-07-15T22:00:00Z"],
  ["2026-03-28", "2026-03-28T23:00:00Z"],
  ["2026-03-29", "2026-03-29T22:00:00Z"],
  ["2026-10-25", "2026-10-25T23:00:00Z"],
])("%s ends in Prague at %s", (day, end) => {
  expect(
    [-86_400_000, -1, 0, 86_400_000].map((offset) => hasDayEnded(day, Date.parse(end) + offset)),
  ).toEqual([false, false, true, true]);
});

test.each([
  ["2026-12-31", 1, "2027-12-31"],
  ["2026-03-01", -1, "2025-03-01"],
  ["2024-02-29", 1, "2025-02-28"],
  ["2024-02-29", 4, "2028-02-29"],
  ["2096-02-29", 4, "2100-02-28"],
])("%s and %i years is %s", (day, years, later) => {
  expect(addYears(day, years)).toBe(later);
});
