/** Late statements, marks, repeated and whole orders: the ways in which a debt could be paid twice, or not at all. */
import { copyFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ACCOUNTS } from "../../../support/bank.js";
import { setUpBooks } from "../../../support/books.js";
import { statement, transactionLine } from "../../../support/gpc.js";
import { bill, daysFromNow, FORGED, orderReport } from "../../../support/mails.js";
import { countOf } from "../../../support/postgres.js";

const ago = (days: number) => ({ date: daysFromNow(-days) });
const THREE = () => ["a.cz", "b.cz", "c.cz"].map((domain, index) => bill(domain, index + 1, ago(9)));
const [BACK, REVERSED] = [{ code: 2 }, { code: 4 }];
const dues = async (cli) =>
  (await cli.json(["payments"]))
    .sort((a, b) => a.variableSymbol - b.variableSymbol)
    .map(({ amountDue }) => amountDue);

describe("money is dated by the bank", () => {
  test("an old debit that came back is not today's order's", async () => {
    const { book, order, statuses } = await setUpBooks([bill("a.cz", 1, ago(9))]);
    await order();
    await book(1, 30_250, ago(6));
    expect(await book(1, 30_250, { ...ago(5), ...BACK })).toMatch(/returned or reversed/);
    expect([await statuses(), await order()]).toEqual([["made"], []]);
  });

  test.each([3, 0])(
    "a payment by hand %d days ago makes an unsigned order an item, which can be voided",
    async (days) => {
      const { cli, book, order, statuses, today } = await setUpBooks(THREE());
      await order();
      await book(1, 30_250, ago(days));
      expect(await statuses()).toEqual(["made"]);
      expect((await today())[0]).toMatchObject({
        kind: "order",
        evidence: expect.stringContaining("would pay twice"),
      });
      const asked = await cli.run(["payments", "void-order", "1"]);
      expect(asked.code).toBe(days === 0 ? 1 : 0);
      await cli.ok(["payments", "void-order", "1", "--yes"]);
      expect(await order()).toEqual([30_250, 30_250]);
      expect((await today()).map(({ kind }) => kind)).not.toContain("order");
    },
  );

  test("last year's debit under the same symbol says nothing of this year's order", async () => {
    const { book, order, statuses, today } = await setUpBooks([bill("a.cz", 1, ago(9))]);
    await order();
    await book(1, 30_250, ago(300));
    expect([await statuses(), (await today()).filter(({ kind }) => kind !== "doubt")]).toEqual([
      ["made"],
      [],
    ]);
  });
});

describe("a mark is a promise of a debit", () => {
  test.each([BACK, REVERSED])("which ends when that comes back with code $code", async (back) => {
    const { cli, book, order } = await setUpBooks([bill("a.cz", 1, ago(9))]);
    await cli.ok(["payments", "mark-paid", "1"]);
    await book(1, 30_250);
    await book(1, 30_250, back);
    expect(await cli.json(["payments"])).toMatchObject([{ status: "open", reopened: "returned" }]);
    expect(await cli.json(["statement", "doubts"])).toMatchObject([{ asked: "302.50", missing: "302.50" }]);
    expect(await order()).toEqual([30_250]);
  });

  test("a short one leaves the rest due, and without any the mark stands", async () => {
    const { cli, book, order } = await setUpBooks(THREE().slice(0, 2));
    for (const symbol of ["1", "2"]) await cli.ok(["payments", "mark-paid", symbol]);
    await book(1, 30_000);
    expect(await order()).toEqual([250]);
  });

  test.each([1, 7])("for what was due then, so a raise under symbol %d is due and shown", async (symbol) => {
    const { cli, store, order, today } = await setUpBooks([bill("a.cz", 1, ago(9))]);
    await cli.ok(["payments", "mark-paid", "1"]);
    await store([bill("a.cz", symbol, { amount: "605.00", date: new Date(Date.now() + 2000) })]);
    const raised = (await cli.json(["payments"])).find(({ amount }) => amount === "605.00");
    expect(raised).toMatchObject({
      status: "open",
      amountDue: "302.50",
      earlierAmount: "302.50",
      reopened: "raised",
    });
    expect(await today()).toHaveLength(1);
    await cli.ok(["payments", "accept", `${symbol}`]);
    await cli.ok(["payments", "accept", `${symbol}`, "--undo"]);
    expect(await order()).toEqual([]);
    await cli.ok(["payments", "accept", `${symbol}`]);
    expect(await order()).toEqual([30_250]);
  });
});

test("ordering again takes bills out of the earlier order, and says so", async () => {
  const { cli, order } = await setUpBooks(THREE());
  await order();
  const { stderr } = await cli.run(["payments", "order", "1", "2", "--again", "--output", "again.kpc"]);
  expect(stderr).toContain("Order 1 had some of these bills. Do not sign it");
  expect(await cli.json(["payments", "orders"])).toMatchObject([
    { id: 2, count: 2, outdated: false },
    { id: 1, count: 1, outdated: true, items: [{ domain: "c.cz" }] },
  ]);
});

describe("one debit for a whole order", () => {
  const NOWHERE = { to: "0".repeat(16), bank: "0000" };

  test.each([
    ["to the registrar", 0, {}],
    ["that names no account", 0, NOWHERE],
    ["under a symbol of the bank's own", 777, {}],
    ["under the first bill's symbol", 1, {}],
  ])("%s pays its bills, until it comes back", async (_, symbol, side) => {
    const { cli, book, order, statuses, today } = await setUpBooks(THREE());
    await order();
    expect(await book(symbol, 90_750, side)).toContain("1 new transaction");
    await cli.ok(["reprocess"]);
    expect([await statuses(), await dues(cli), await today()]).toEqual([
      ["debited"],
      Array(3).fill("0.00"),
      [],
    ]);
    await book(symbol, 90_750, { ...side, ...BACK });
    expect(await order()).toEqual(Array(3).fill(30_250));
  });

  test("pays nothing if it went elsewhere, or is older than the order", async () => {
    const { book, order, statuses } = await setUpBooks(THREE());
    await order();
    await book(0, 90_750, { to: "0000002000145399" });
    await book(0, 90_750, ago(2));
    expect(await statuses()).toEqual(["made"]);
  });

  test("of one bill has no other symbol", async () => {
    const { cli, book, order, statuses } = await setUpBooks(THREE());
    await order("1");
    await book(777, 30_250);
    expect([await statuses(), await cli.json(["statement", "doubts"])]).toMatchObject([["made"], [{}]]);
  });

  test("is a doubt if two orders have its total, and a person says which it pays", async () => {
    const { cli, book, order } = await setUpBooks([...THREE(), bill("d.cz", 4)]);
    await order("1", "2");
    await order("3", "4");
    await book(0, 60_500);
    const [{ id }] = await cli.json(["statement", "doubts"]);
    await cli.ok(["statement", "settle", id, "--pays", "order:2"]);
    expect(await dues(cli)).toEqual(["302.50", "302.50", "0.00", "0.00"]);
    await cli.ok(["statement", "unsettle", id]);
    expect([await dues(cli), await cli.json(["statement", "doubts"])]).toMatchObject([
      Array(4).fill("302.50"),
      [{ id }],
    ]);
  });

  test("any other debit to the registrar is a doubt only if it equals something due", async () => {
    const { cli, book } = await setUpBooks(THREE());
    for (const hellers of [30_250, 11_100]) await book(0, hellers);
    expect(await cli.json(["statement", "doubts"])).toMatchObject([{ amount: "302.50" }]);
  });
});

test("a second top-up within a week is an item, and is paid if a person says so", async () => {
  const topUp = (days: number) =>
    bill("1000", 9, { kind: "CREDIT", amount: "1000.00", until: daysFromNow(14 - days), ...ago(days) });
  const { cli, store, book, order, today } = await setUpBooks([topUp(4)]);
  await book(9, 100_000, ago(3));
  await store([topUp(1)]);
  const [{ data }] = await today();
  expect(await order()).toEqual([]);
  await cli.ok(["payments", "accept", data.id]);
  expect(await order()).toEqual([100_000]);
  await book(9, 100_000);
  expect([await today(), await cli.json(["statement", "doubts"])]).toEqual([[], []]);
});

test("a success stands, for the process, the tracked request and the bill alike", async () => {
  const { cli, store, order, sql } = await setUpBooks([bill("a.cz", 1, { kind: "DOMAINREG" })]);
  await cli.ok(["track", "add", "shop-1", "DOMAINREG", "a.cz"]);
  for (const [code, seconds] of [
    [1000, 2],
    [2306, 4],
  ])
    await store([orderReport("a.cz", code, { date: new Date(Date.now() + seconds * 1000) })]);
  expect(
    await sql(`SELECT status FROM domainpost.processes UNION ALL SELECT status FROM domainpost.tracked_requests
      UNION ALL SELECT status FROM domainpost.payment_requests`),
  ).toEqual([{ status: "succeeded" }, { status: "succeeded" }, { status: "fulfilled" }]);
  expect(await order()).toEqual([]);
});

test("an order that pays a mail whose release was taken back is an item", async () => {
  const { cli, order, sql, today } = await setUpBooks([
    bill("a.cz", 1, { headers: FORGED }),
    bill("b.cz", 2),
  ]);
  const [{ id }] = await sql("SELECT id FROM domainpost.messages WHERE status = 'quarantined'");
  await cli.ok(["quarantine", "release", id]);
  await order();
  await cli.ok(["quarantine", "undo", id]);
  const item = (await today()).find(({ kind }) => kind === "order");
  expect(JSON.stringify(item)).toContain("a.cz");
  expect(JSON.stringify(item) + (await cli.run(["payments", "orders", "1"])).stderr).not.toMatch(
    /paid or settled|twice/,
  );
});

test("the same days count once in every format, in any order", async () => {
  const names = ["fio.csv", "kb.csv", "sporitelna.csv", "camt-with-references.xml", "march.gpc"];
  const on = (day: number) => new Date(Date.UTC(2027, 2, day, 12));
  const lines = [
    transactionLine(40_000_001, { date: on(3) }),
    transactionLine(40_000_002, { date: on(3), hellers: 121_000 }),
    transactionLine(40_000_002, { date: on(5), hellers: 121_000, document: 3, ...BACK }),
  ];
  for (const inOrder of [names, names.toReversed()]) {
    const { cli, sql } = await setUpBooks([]);
    for (const name of names.slice(0, -1))
      copyFileSync(new URL(`../../../bank/cases/${name}`, import.meta.url), `${cli.cwd}/${name}`);
    writeFileSync(`${cli.cwd}/march.gpc`, statement(lines));
    for (const name of inOrder) await cli.ok(["statement", "import", name]);
    expect([await countOf(sql, "bank_transactions"), await countOf(sql, "bank_credits")]).toEqual([2, 1]);
  }
});

test("a file whose columns cannot be told stops the whole import", async () => {
  const { cli, sql } = await setUpBooks([bill("a.cz", 1)], ACCOUNTS);
  writeFileSync(`${cli.cwd}/good.gpc`, statement([transactionLine(1)]));
  writeFileSync(`${cli.cwd}/bad.csv`, "Kdy;Částka;VS\n3.3.2027;-1;5");
  const { code, stderr } = await cli.run(["statement", "import", "good.gpc", "bad.csv"]);
  expect([code, await countOf(sql, "bank_transactions")]).toEqual([1, 0]);
  expect(stderr).toMatch(/bad\.csv.*no column for the day booked.*"Kdy", "Částka", "VS"/s);
});
