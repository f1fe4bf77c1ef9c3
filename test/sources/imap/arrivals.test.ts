import { expect, test } from "vitest";
import { Arrivals } from "../../../src/sources/imap/arrivals.js";

/** The folder was first opened with 9 mails and UID 10 next. Now it is opened again, and scanned twice. */
test.each([
  ["nothing new", { count: 9, uidNext: 10, listed: [] }, false],
  ["a new mail that is found", { count: 10, uidNext: 11, listed: [10] }, false],
  ["a new mail after skipped UIDs", { count: 10, uidNext: 15, listed: [14] }, false],
  ["skipped UIDs alone", { count: 9, uidNext: 15, listed: [] }, false],
  ["an old mail that is shown again", { count: 10, uidNext: 10, listed: [] }, false],
  ["new UIDs for all mail", { count: 12, uidNext: 13, listed: [1, 2], hasSameUids: false }, false],
  ["a new mail that is then gone", { count: 10, uidNext: 11, listed: [] }, true],
  ["two new mails, of which one is then gone", { count: 11, uidNext: 12, listed: [11] }, true],
])("opening a folder again shows %s", async (_, { count, uidNext, listed, hasSameUids = true }, isMissed) => {
  const arrivals = new Arrivals();
  arrivals.begin(10, false);
  arrivals.announce({ count, prevCount: 9 });
  arrivals.begin(uidNext, hasSameUids);
  const scan = async () => {
    for (const uid of listed) arrivals.noteListed(uid);
  };
  expect(await arrivals.isAnyMissedBy(scan)).toBe(isMissed);

  arrivals.begin(uidNext, true);
  expect(await arrivals.isAnyMissedBy(async () => {})).toBe(false);
});
