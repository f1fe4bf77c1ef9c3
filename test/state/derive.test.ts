import { describe, expect, test } from "vitest";
import { parseLines } from "../../src/index.js";
import { deriveState } from "../../src/state/derive.js";
import { asPayment } from "../../src/state/money/bill-states.js";
import { billLines, reportLines } from "../support/mails.js";

const day = (n: number) => new Date(Date.UTC(2026, 0, 1 + n, 12));
const report = (code: number, options = {}) => reportLines("a.cz", code, options);
const bill = (symbol: number | string, until: number, options = {}) =>
  billLines("a.cz", symbol, { until: day(until), ...options });

/** Each mail is [day, lines, forwarded?]. */
function derive(mails, transactions = []) {
  const facts = mails.map(([at, lines, forwarded = false], index) => ({
    id: `e${index}`,
    messageId: `m${index}`,
    at: day(at).getTime(),
    forwarded,
    currency: "CZK",
    event: parseLines(lines).events[0],
  }));
  const state = deriveState({ facts, transactions, marks: new Map(), knownBills: new Map() });
  return { ...state, payments: state.payments.map(({ row }) => row) };
}

const statuses = (...mails) => derive(mails).payments.map(({ status }) => status);

describe("a process", () => {
  test.each([
    ["DOMAINUPD", [1001], "pending", 1001, null],
    ["DOMAINUPD", [1001, 1000], "succeeded", 1000, null],
    ["DOMAINUPD", [1000, 1001], "succeeded", 1000, null],
    ["DOMAINUPD", [1001, 2304], "failed", 2304, null],
    ["DOMAINUPD", [2304, 1000], "succeeded", 1000, null],
    ["DOMAINUPD", [1000, 2306], "succeeded", 1000, null],
    ["DOMAINUPD", [1000, 2801], "succeeded", 1000, "failed"],
    ["DOMAINUPD", [1001, 1800], "pending", 1001, "passed"],
    ["DOMAINUPD", [1800, 2801], "succeeded", 1800, "failed"],
    ["DOMAINUPD", [2801, 1800], "succeeded", 1800, "passed"],
    ["DOMAINUPD", [2800], "failed", 2800, null],
    ["DOMAINREG", [2801], "succeeded", 2801, "failed"],
    ["DOMAINREG", [1001, 2801, 1800], "succeeded", 1800, "passed"],
    ["DOMAINREG", [2302, 1800], "failed", 2302, "passed"],
  ])("%s with %j is %s by %i", (operation, codes, status, code, nameserverCheck) => {
    expect(derive(codes.map((each, at) => [at, report(each, { operation })])).processes).toMatchObject([
      { status, code, nameserverCheck },
    ]);
  });

  test("takes the lower code on a tie", () => {
    expect(
      derive([
        [0, report(1000)],
        [0, report(2304)],
      ]).processes,
    ).toMatchObject([{ code: 1000 }]);
  });

  test("keeps a confirmation number that a later report leaves out", () => {
    expect(
      derive([
        [0, report(1001, { confirmation: 7 })],
        [1, report(1000)],
      ]).processes,
    ).toMatchObject([
      { confirmationId: 7, startedAt: day(0).toISOString(), updatedAt: day(1).toISOString() },
    ]);
  });

  test("is told apart by its registrar ticket, else its interface ticket, else its mail", () => {
    const bare = "PROCESS|DOMAINREN|a.cz|1000|ok";
    const count = (...lines: string[]) => derive(lines.map((text, at) => [at, text])).processes.length;
    expect(count(report(1000, { ticket: "x" }), report(1000, { ticket: "y" }))).toBe(2);
    expect(count(report(1000), report(1000, { operation: "DOMAINUPD" }))).toBe(2);
    expect(count(`${bare}\nPROCESSTICKET|7`, `${bare}\nPROCESSTICKET|7`)).toBe(1);
    expect(count(bare, bare)).toBe(2);
    expect(
      derive([
        [0, bare],
        [0, bare, true],
        [0, bare, true],
      ]).processes,
    ).toHaveLength(1);
  });

  test("that is a step finds its change by interface ticket, else the next within 30 days that no ticket rules out", () => {
    const change = (at: number, ticket: string) => [
      at,
      `${report(1001, { operation: "DOMAINUPD", ticket })}\nPROCESSTICKET|${ticket}`,
    ];
    function parentOf(ticket: string, ...changes) {
      const step = [50, `${report(1000, { operation: "DOMAINTRAN" })}\nPROCESSTICKET|${ticket}\nPROCESSSUB`];
      const { processes } = derive([step, ...changes]);
      return processes.find(({ id }) => processes.some(({ parentId }) => parentId === id));
    }
    expect(parentOf("far", change(0, "far"), change(51, "near"))).toMatchObject({
      ticketGr: "far",
      status: "pending",
    });
    expect(parentOf("other", change(40, "early"), change(55, "near"))).toBeUndefined();
    expect(parentOf("", change(49, "early"), change(55, "next"))).toMatchObject({ ticketGr: "next" });
    expect(parentOf("", change(81, "late"))).toBeUndefined();
  });
});

describe("a payment request", () => {
  test("folds in its reminders, of which the newest sets the terms", () => {
    expect(
      derive([
        [0, bill(7, 14)],
        [10, bill("0007", 24, { amount: "400.00" })],
      ]).payments,
    ).toMatchObject([
      { amount: "400.00", validUntil: "2026-01-25", requestedAt: day(0).toISOString(), status: "open" },
    ]);
  });

  test("starts anew over 60 days after its last valid day, so next year's bill stays open", () => {
    expect(statuses([0, bill(7, 14)], [74, bill(7, 90)])).toEqual(["open"]);
    expect(statuses([0, bill(7, 14)], [75, bill(7, 90)])).toEqual(["open", "open"]);
    expect(statuses([0, bill(7, 14)], [5, report(1000)], [365, bill(7, 379)])).toEqual(["fulfilled", "open"]);
  });

  test("is fulfilled only by a later success of its kind within the grace period", () => {
    expect(statuses([0, bill(7, 14)], [74, report(1000)])).toEqual(["fulfilled"]);
    for (const other of [
      [75, report(1000)],
      [-1, report(1000)],
      [1, report(1001)],
      [1, report(2105)],
      [1, report(1000, { operation: "DOMAINREG" })],
    ]) {
      expect(statuses([0, bill(7, 14)], other)).toEqual(["open"]);
    }
  });

  test("is superseded by one that came while it was valid, and a success fulfils only the newer", () => {
    expect(statuses([0, bill(7, 14)], [14, bill(8, 30)], [15, report(1000)])).toEqual([
      "superseded",
      "fulfilled",
    ]);
    expect(statuses([0, bill(7, 14)], [15, bill(8, 30)])).toEqual(["open", "open"]);
    expect(statuses([0, bill(7, 14)], [1, bill(8, 30, { kind: "DOMAINTRAN" })])).toEqual(["open", "open"]);
  });

  test("made after a registration is not fulfilled by the name server tests that follow it", () => {
    const registration = (code: number) => report(code, { operation: "DOMAINREG" });
    expect(
      statuses([0, registration(2801)], [1, bill(7, 14, { kind: "DOMAINREG" })], [2, registration(1800)]),
    ).toEqual(["open"]);
  });

  test("for credit is one for each distinct line", () => {
    const credit = (amount: string) => billLines("5000", 7, { kind: "CREDIT", amount, until: day(14) });
    expect(statuses([0, credit("1.00")], [1, credit("1.00")], [2, credit("2.00")])).toEqual(["open", "open"]);
  });
});

describe("a bank debit", () => {
  let serial = 0;
  const debit = (at: number, more = {}) => ({
    id: `t${serial++}`,
    type: "debit",
    account: "1",
    counterAccount: "2",
    counterBank: null,
    currency: null,
    variableSymbol: "7",
    amount: "302.50",
    bookedOn: day(at).toISOString().slice(0, 10),
    ...more,
  });
  const one = [[0, bill("007", 14)]];

  test("that is imported just after midnight in Prague is not dated later than that", () => {
    const importedAt = Date.parse("2026-01-03T23:10Z");
    const transaction = debit(3, { importedAt });
    expect(asPayment({ transaction, counted: 30250n }).at).toBe(importedAt);
  });

  test.each([
    ["pays with the symbol and the full amount", one, [debit(3)], ["paid"], ["paid"]],
    ["of a wrong amount pays nothing", one, [debit(3, { amount: "302.00" })], ["wrong_amount"], ["open"]],
    ["that comes twice is a double payment", one, [debit(3), debit(4)], ["paid", "double_payment"], ["paid"]],
    [
      "is undone by its reversal",
      one,
      [debit(3), debit(4, { type: "reversal" })],
      ["reversed", "reversal"],
      ["open"],
    ],
    [
      "after a reversal pays again",
      one,
      [debit(3), debit(4, { type: "reversal" }), debit(5)],
      ["reversed", "reversal", "paid"],
      ["paid"],
    ],
    [
      "that fits two requests pays neither",
      [...one, [0, billLines("b.cz", 7, { until: day(14) })]],
      [debit(3)],
      ["ambiguous"],
      ["open", "open"],
    ],
    ["does not pay next year's bill", [...one, [365, bill(7, 379)]], [debit(3)], ["paid"], ["paid", "open"]],
    ["from long before the request pays nothing", one, [debit(-300)], ["out_of_period"], ["open"]],
    [
      "with another symbol is kept unmatched",
      one,
      [debit(3, { variableSymbol: "8" })],
      ["unmatched"],
      ["open"],
    ],
  ])("%s", (_, mails, transactions, outcomes, expected) => {
    const { debits, payments } = derive(mails, transactions);
    expect(debits.map(({ outcome }) => outcome)).toEqual(outcomes);
    expect(payments.map(({ status }) => status)).toEqual(expected);
  });
});
