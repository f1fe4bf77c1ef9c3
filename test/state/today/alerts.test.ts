import { expect, test } from "vitest";
import { reviewAlerts } from "../../../src/state/today/alerts.js";

const NOW = Date.parse("2026-03-02T10:00:00Z");
const minutesAgo = (minutes: number) => new Date(NOW - minutes * 60_000).toISOString();
const review = (items, sent = [], suspectsAlertedAt = null) =>
  reviewAlerts(items, { now: NOW, sent, suspectsAlertedAt });
const due = (...args) => review(...args).due.map(({ alert }) => alert);
const asSent = (item, endedAt = null) => due([item]).map((alert) => ({ ...alert, endedAt }));

const domain = (harmOn: string, causes = ["expiring"]) => ({
  kind: "domain",
  id: "a.cz",
  domain: "a.cz",
  urgency: 1,
  harmOn,
  causes,
});
const outage = (minutes: number) => ({
  kind: "mailbox",
  id: "ops/INBOX",
  isUnreachable: true,
  failingSince: minutesAgo(minutes),
});
const held = (id: string, isSuspect: boolean, days = 0) => ({
  kind: "held_mail",
  id,
  isSuspect,
  at: NOW - days * 86_400_000,
});

test.each([
  ["is as it was", domain("2026-03-06"), 0],
  ["has become milder", domain("2026-04-01", []), 0],
  ["is three days from harm", domain("2026-03-05"), 1],
  ["has a new cause", domain("2026-03-06", ["expiring", "hold"]), 1],
])("of a risk that was alerted and %s, so many alerts are due", (_, now, count) => {
  expect(due([now], asSent(domain("2026-03-06")))).toHaveLength(count);
});

test("a matter that has ended is forgotten, and an outage's end is news once", () => {
  expect(review([], [...asSent(domain("2026-03-06")), ...asSent(outage(5))])).toMatchObject({
    resolved: [{ key: "a.cz" }],
    recoveries: [{ key: "ops/INBOX" }],
  });
  expect(review([], asSent(outage(5), minutesAgo(1)))).toEqual({ due: [], recoveries: [], resolved: [] });
});

test.each([
  [359, 29, 0],
  [359, 30, 1],
  [360, 1, 1],
])(
  "%i minutes after an outage ended, one that has lasted %i minutes raises %i alerts",
  (ended, lasted, count) => {
    expect(due([outage(lasted)], asSent(outage(500), minutesAgo(ended)))).toHaveLength(count);
  },
);

test("suspect mail waits for a day after its last alert, while other held mail does not, and old mail raises none", () => {
  const items = [held("forged", true), held("odd", false), held("old", false, 30)];
  const keys = (minutes: number) => due(items, [], minutesAgo(minutes)).map(({ key }) => key);
  expect([keys(1439), keys(1440)]).toEqual([["odd"], ["forged", "odd"]]);
});

test("suspect mail that was alerted is not forgotten while the next must wait", () => {
  expect(review([held("forged", true)], asSent(held("forged", true)), minutesAgo(1)).resolved).toEqual([]);
});

test("a bill whose amount has changed alerts again for each new amount", () => {
  const bill = (amount: string) => ({
    kind: "bill",
    id: "pay_1",
    amount,
    notPayable: "amount_changed",
    orderedAt: null,
  });
  expect([bill("900.00"), bill("950.00")].map((now) => due([now], asSent(bill("900.00"))).length)).toEqual([
    0, 1,
  ]);
});
