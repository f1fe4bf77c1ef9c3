import { expect, test } from "vitest";
import { summaryOf } from "../../../src/state/today/ranking.js";

const BILL = {
  kind: "bill",
  billKind: "DOMAINREN",
  domain: "a.cz",
  amount: "302.50",
  amountDue: "302.50",
  validUntil: "2026-03-09",
  payBy: "2026-03-03",
  notPayable: null,
  orderedAt: null,
};

test.each([
  [BILL, ["302.50 2026-03-09"]],
  [
    { ...BILL, amountDue: "2.50", notPayable: "ordered", orderedAt: "2026-03-01T10:00:00.999Z" },
    ["302.50 2026-03-09ordered", "due 2.50", "order 1772359200"],
  ],
  [{ kind: "credit", amount: null, shortfall: { runsOutOn: "2026-03-20" } }, ["2026-03-20"]],
  [{ kind: "credit", amount: "50.00", shortfall: null }, ["50.00"]],
  [{ kind: "blind_spot", cause: "unheard", since: null }, [""]],
  [{ kind: "failure", operation: "DOMAINUPD", status: "failed", code: 2304 }, ["2304"]],
])("causes are spelled as they are in stored snoozes: %j", (facts, causes) => {
  expect(summaryOf(facts, "2026-03-02").causes).toEqual(causes);
});

test("a bill gets more urgent towards its last day, unless its domain's risk does that", () => {
  const stages = (facts) =>
    ["2026-02-27", "2026-02-28", "2026-03-03"].map((today) => summaryOf(facts, today).stage);
  expect([stages({ ...BILL, billKind: "DOMAINREG" }), stages(BILL)]).toEqual([
    [2, 1, 0],
    [2, 2, 2],
  ]);
});
