import { expect, test } from "vitest";
import { digestDayDue } from "../../src/alerts/digest-day.js";
import { toWallClock } from "../../src/protocol/calendar.js";

function sentBetween(digestAt: string, from: string, to: string, lastOn: string | null = null) {
  const times = [];
  for (let now = Date.parse(from), last = lastOn; now < Date.parse(to); now += 600_000) {
    const day = digestDayDue(digestAt, last, now);
    if (day) times.push(toWallClock(now).slice(5, 16));
    last = day ?? last;
  }
  return times;
}

test("a digest goes once a day across both changes of the clocks", () => {
  expect(sentBetween("02:30", "2026-03-27T23:00Z", "2026-03-30T12:00Z")).toEqual([
    "03-28 02:30",
    "03-29 03:00",
    "03-30 02:30",
  ]);
  expect(sentBetween("02:30", "2026-10-23T23:00Z", "2026-10-26T12:00Z")).toEqual([
    "10-24 02:30",
    "10-25 02:30",
    "10-26 02:30",
  ]);
});

test("a missed digest goes late and once, unless the next is about to", () => {
  expect(sentBetween("08:00", "2026-01-10T14:00Z", "2026-01-11T08:00Z", "2026-01-05")).toEqual([
    "01-10 15:00",
    "01-11 08:00",
  ]);
  expect(sentBetween("23:50", "2026-01-10T23:10Z", "2026-01-11T08:00Z", "2026-01-09")).toEqual([
    "01-11 00:10",
  ]);
  expect(sentBetween("08:00", "2026-01-11T06:00Z", "2026-01-11T12:00Z", "2026-01-09")).toEqual([
    "01-11 08:00",
  ]);
});
