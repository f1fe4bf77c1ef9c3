/** The rules of money against a bank that knows the truth, with no database. `HISTORIES` and `SEED` say which are played. */
import assert from "node:assert/strict";
import { expect, test } from "vitest";
import { parseLines } from "../../../src/mail/parse-lines.js";
import { deriveAll } from "../../../src/state/derive-all.js";
import { DEFAULT_THRESHOLDS } from "../../../src/state/domains/types.js";
import { billKeyOf } from "../../../src/state/money/bills.js";
import { amountToMark } from "../../../src/state/money/marks.js";
import { obstacleTo, summariseOrder } from "../../../src/state/money/orders.js";
import { deduplicateEntries } from "../../../src/state/money/statements.js";
import { joinShares, splitAmongBills } from "../../../src/state/money/whole-orders.js";
import { billLines } from "../../support/mails.js";
import { playHistories } from "../../support/true-books.js";

const payees = { current: ["CZ6508000000192000145399"], former: {} };
const NO_DOMAIN_RECORDS = {
  notes: new Map(),
  checks: new Map(),
  listings: new Map(),
  rules: DEFAULT_THRESHOLDS,
};

/** What the service does with Postgres, in arrays. `distort` may plant a fault in the records. */
function booksInMemory(distort = (records) => records) {
  const [facts, entries, orders, marks, acceptances] = [[], [], [], new Map(), new Map()];
  let [now, shares, state] = [0, [], undefined];

  function deriveOnce() {
    const items = orders.flatMap((order) =>
      order.items.map((item) => Object.assign(item, { isVoid: order.isVoided })),
    );
    const transactions = [
      ...entries.filter(({ id }) => !shares.some(({ entryId }) => entryId === id)),
      ...shares,
    ];
    const records = { facts, marks, acceptances, orders: items, knownBills: new Map(), transactions, payees };
    const { payments, debits, itemChanges } = deriveAll(distort(records), NO_DOMAIN_RECORDS, now);
    const stored = orders.map((order) => ({
      ...order,
      items: order.items.map((item) => ({ ...item, change: itemChanges.get(item) })),
    }));
    const bills = payments.map(({ row, payability }) => ({ ...row, ...payability }));
    return { bills, debits, stored };
  }

  function derive() {
    state = deriveOnce();
    const timed = state.stored.map((order) => ({
      ...order,
      isDebitedByItems:
        summariseOrder(order).status === "debited" && !shares.some(({ orderId }) => orderId === order.id),
    }));
    const next = splitAmongBills(
      entries,
      timed,
      new Set(state.bills.map((bill) => bill.variableSymbol)),
      payees,
    );
    if (JSON.stringify(next) !== JSON.stringify(shares)) [shares, state] = [next, undefined];
    state ??= deriveOnce();
  }

  const billOf = (id: string) => state.bills.find((bill) => bill.id === id);

  function say(records, id: string, more) {
    const bill = billOf(id);
    const said = { key: billKeyOf(bill), requestedAt: Date.parse(bill.requestedAt), at: now, ...more(bill) };
    records.set(bill.domain, [...(records.get(bill.domain) ?? []), said]);
    derive();
  }

  return {
    async setClock(at: number) {
      now = at;
    },
    receive(domain, symbol, options) {
      const [event] = parseLines(billLines(domain, symbol, options)).events;
      facts.push({ id: `${facts.length}`, messageId: `${facts.length}`, at: now, currency: "CZK", event });
      derive();
    },
    accept: (id) => say(acceptances, id, ({ amount }) => ({ amount })),
    mark: (id) => say(marks, id, (bill) => ({ action: "paid", amount: amountToMark(bill) })),
    order(ids, again) {
      const payments = ids
        .map(billOf)
        .flatMap((bill) => (obstacleTo(bill, again) ? [] : { ...bill, amount: bill.amountDue }));
      if (payments.length === 0) return { id: null };
      const id = orders.length + 1;
      const items = payments.map((bill) => ({ ...bill, paymentId: bill.id, orderId: id, at: now }));
      orders.push({ id, madeAt: new Date(now).toISOString(), isVoided: false, voidedAt: null, items });
      derive();
      return { id, payments };
    },
    voidOrder(id, yes) {
      const { status, debited } = summariseOrder(state.stored[id - 1]);
      assert(
        yes || status === "void" || debited === 0,
        "It asks before voiding an order that nothing has paid",
      );
      Object.assign(orders[id - 1], { isVoided: true, voidedAt: now });
      derive();
    },
    import(booked, isCsv) {
      const statement = booked.map(({ type, symbol, hellers, date }, line) => ({
        id: `${now}-${line}`,
        type: isCsv && type === "reversal" ? "credit" : type,
        variableSymbol: `${symbol}`,
        amount: (hellers / 100).toFixed(2),
        bookedOn: date.toISOString().slice(0, 10),
        ...{ account: "1", counterAccount: "0000192000145399", counterBank: "0800", currency: "CZK" },
        ...{ otherSymbols: null, balances: null, importedAt: now },
      }));
      entries.push(
        ...deduplicateEntries(statement, entries).filter(
          ({ id }) => !entries.some((known) => known.id === id),
        ),
      );
      derive();
    },
    bills: (domain) => state.bills.filter((bill) => bill.domain === domain),
    orders: () => state.stored.map(summariseOrder),
    doubts() {
      const whole = Object.values(
        state.debits.reduce((groups, debit) => {
          const { entryId = debit.transaction.id } = debit.transaction;
          return Object.assign(groups, { [entryId]: [...(groups[entryId] ?? []), debit] });
        }, {}),
      );
      return whole
        .filter((debits) => joinShares(debits).isInDoubt)
        .map(([{ paymentId, transaction }]) => ({
          domain: transaction.isShare ? null : billOf(paymentId)?.domain,
        }));
    },
    // These two make an item. That they do is tested with the database.
    isOnToday: ({ notPayable, debitDueAt }) =>
      notPayable === "amount_changed" || (notPayable === "ordered" && Date.parse(debitDueAt) <= now),
  };
}

const { HISTORIES = 1000, SEED = 1 } = process.env;

test("once all statements are in, the books are the bank's", { timeout: 60_000 + HISTORIES * 100 }, () =>
  expect(
    playHistories(() => booksInMemory(), Number(HISTORIES), { seed: Number(SEED) }),
  ).resolves.toBeUndefined(),
);

test.each([
  [
    "returns are not seen",
    (records) => ({ ...records, transactions: records.transactions.filter(({ type }) => type !== "credit") }),
  ],
  [
    "whole orders are not seen",
    (records) => ({ ...records, transactions: records.transactions.filter(({ isShare }) => !isShare) }),
  ],
  [
    "no debit takes a mark's place",
    (records) => ({
      ...records,
      transactions: records.transactions.map((entry) => ({ ...entry, importedAt: 0 })),
    }),
  ],
])("the histories find the planted fault that %s", async (_, distort) => {
  await expect(playHistories(() => booksInMemory(distort), 1000)).rejects.toThrow("Property failed");
});
