/** Debts that are paid in parts or twice, orders that go wrong, and what is said of both. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ACCOUNTS, readOrder } from "../../../support/bank.js";
import { moneyCommands, setUpBooks } from "../../../support/books.js";
import { openPage } from "../../../support/browser.js";
import { statement, transactionLine } from "../../../support/gpc.js";
import { bill, daysFromNow, FORGED, report } from "../../../support/mails.js";
import { countOf } from "../../../support/postgres.js";
import { lacks } from "../../../support/programs.js";
import { dayFromNow, rdapReply, startRegistry } from "../../../support/registry.js";
import { startWeb } from "../../../support/web.js";

const A = () => bill("a.cz", 1, { date: daysFromNow(-5) });
const BACK = { code: 2 };

test("what is left is in the row, the QR code, the advice and a notification", async () => {
  const { cli, book, sql, today, notifications } = await setUpBooks([A()]);
  await book(1, 25_000);
  expect(
    await sql("SELECT amount_paid, amount_due, paid_on, payable FROM domainpost.payment_requests"),
  ).toEqual([{ amount_paid: "250.00", amount_due: "52.50", paid_on: dayFromNow(0), payable: true }]);
  expect(await cli.ok(["payments", "qr", "1"])).toContain("*AM:52.50*");
  expect((await today())[0].evidence).toContain("52.50 CZK left of 302.50 CZK");
  expect((await notifications()).at(-1)).toMatchObject({
    type: "payment.updated",
    data: { amountDue: "52.50" },
  });
  await book(1, 5250);
  expect(await cli.json(["payments"])).toMatchObject([
    { status: "paid", amountPaid: "302.50", amountDue: "0.00" },
  ]);
});

test("parts are added up only if they went to the registrar, and a customer's payment lowers nothing", async () => {
  const unchecked = await setUpBooks([A()], {});
  for (const hellers of [20_000, 10_250]) await unchecked.book(1, hellers);
  expect(await unchecked.cli.json(["payments"])).toMatchObject([{ payable: true, amountDue: "302.50" }]);

  const { book, order } = await setUpBooks([A()]);
  const stranger = { to: "0000002000145399" };
  await book(1, 10_000, stranger);
  await book(1, 20_000);
  await book(1, 5000, { ...stranger, ...BACK });
  expect(await order()).toEqual([10_250]);
});

test("settling can be undone, and falls when the money comes back", async () => {
  const { cli, book, order } = await setUpBooks([A()]);
  await book(1, 30_200);
  const [{ id, domain }] = await cli.json(["statement", "doubts"]);
  await cli.ok(["statement", "settle", id, "--pays", "1"]);
  expect([domain, await order()]).toEqual(["a.cz", []]);
  await cli.ok(["statement", "unsettle", id]);
  expect((await cli.run(["statement", "unsettle", id])).code).toBe(1);
  expect(await cli.json(["payments"])).toMatchObject([{ status: "open", amountDue: "0.50" }]);
  await cli.ok(["statement", "settle", id, "--pays", "1"]);
  expect(await book(1, 30_200, BACK)).toContain("returned");
  await cli.ok(["reprocess"]);
  expect(await order()).toEqual([30_250]);
});

test("an order is made, then void or debited, and each has its own file number", async () => {
  const { cli, book, order, statuses } = await setUpBooks([A(), bill("b.cz", 2)]);
  await order();
  for (const _ of [1, 2]) await cli.ok(["payments", "void-order", "1"]);
  expect((await cli.run(["payments", "orders", "1", "--output", "void"])).stderr).toContain("is void");
  expect([await order(), await order("--again"), await order("1", "--again")].flat()).toHaveLength(5);
  await book(1, 30_250);
  expect(await statuses()).toEqual(["void", "void", "made", "debited"]);
  expect((await cli.run(["payments", "void-order", "4"])).stderr).toContain("was signed");
  expect((await cli.run(["payments", "void-order", "x"])).stderr).toContain("No order has the number");
  const numbers = [1, 2].map((file) => /1501 (\d+)/.exec(readFileSync(`${cli.cwd}/${file}.kpc`, "utf8"))[1]);
  expect(numbers).toEqual(["001000", "002000"]);
});

test("a file that is written again is checked against today, and that is on record", async () => {
  const { cli, store, order, sql } = await setUpBooks([
    A(),
    bill("b.cz", 2, { date: daysFromNow(-5) }),
    bill("c.cz", 3, { date: daysFromNow(-5) }),
  ]);
  await order();
  expect((await cli.run(["payments", "orders", "1", "-o", "same"])).stderr).toBe("");
  expect((await cli.run(["domains", "let-go", "a.cz"])).stderr).toContain("is in order 1");
  await store([bill("b.cz", 2, { amount: "250.00" }), bill("c.cz", 4)]);
  expect(
    (await cli.run(["payments", "orders", "1", "-o", "stale"])).stderr.split("\n").slice(0, 4).sort(),
  ).toEqual([
    expect.stringContaining("void-order 1"),
    "a.cz has changed: its domain is let go.",
    "b.cz has changed: another amount is due now.",
    "c.cz has changed: it is superseded.",
  ]);
  expect(await countOf(sql, "actions WHERE action = 'write_order_again'")).toBe(2);
});

test("a snooze ends before the last day, and a dismissal does not cover an order that stalls later", async () => {
  const { cli, order, sql, today } = await setUpBooks([
    bill("a.cz", 1, { until: daysFromNow(9) }),
    bill("b.cz", 2, { until: daysFromNow(1) }),
  ]);
  expect(await cli.json(["today", "snooze", "a.cz", "--until", dayFromNow(30)])).toMatchObject([
    { until: dayFromNow(8) },
  ]);
  expect((await cli.run(["today", "snooze", "b.cz", "--until", dayFromNow(30)])).stderr).toContain(
    "cannot be snoozed",
  );
  for (const [index, hours] of [120, 100].entries()) {
    await order("1");
    await sql(
      `UPDATE domainpost.payment_orders SET ordered_at = now() - interval '${hours} hours' WHERE order_id = ${index + 1}`,
    );
    await cli.ok(["reprocess"]);
    expect((await today()).find(({ domain }) => domain === "a.cz").advice).toContain("void it");
    await cli.ok(["today", "dismiss", "a.cz"]);
    expect((await today()).map(({ domain }) => domain)).not.toContain("a.cz");
    await cli.ok(["payments", "void-order", `${index + 1}`]);
  }
});

test("taking back the release of an ordered bill warns, and releasing it again does not order it twice", async () => {
  const { cli, order } = await setUpBooks([bill("a.cz", 1, { headers: FORGED })]);
  const [{ id }] = await cli.json(["quarantine"]);
  await cli.ok(["quarantine", "release", id, "--yes"]);
  await order();
  expect((await cli.run(["quarantine", "undo", id])).stderr).toContain("is in order 1");
  await cli.ok(["quarantine", "release", id, "--yes"]);
  expect(await order()).toEqual([]);
});

test("REGISTRAR_HANDLES makes a withheld bill payable", async () => {
  const registry = await startRegistry({ "a.cz": [200, rdapReply("a.cz", 40, { registrar: "REG-SECOND" })] });
  const { cli, order } = await setUpBooks([A()], { ...ACCOUNTS, ...registry.settings });
  await cli.ok(["domains", "refresh", "a.cz"]);
  expect(await order()).toEqual([]);
  await cli.ok(["reprocess"], { REGISTRAR_HANDLES: "REG-GENREG, reg-second" });
  expect([await order(), (await cli.json(["domains"]))[0].risk]).toEqual([[30_250], null]);
});

test("a payment stays with the customer of its time, and a year costs a year", async () => {
  const renewed = (days: number, symbol: number, amount: string) => [
    bill("a.sk", symbol, { amount, date: daysFromNow(days), until: daysFromNow(days + 30) }),
    report("a.sk", 1000, { operation: "DOMAINREN", ticket: `t${symbol}`, date: daysFromNow(days + 2) }),
  ];
  const { cli, sql, send } = await startWeb(
    [...renewed(-1000, 1, "302.50"), ...renewed(-635, 2, "605.00")],
    ACCOUNTS,
  );
  const { book } = moneyCommands(cli);
  await book(1, 30_250, { date: daysFromNow(-999) });
  await book(2, 60_500, { date: daysFromNow(-634) });
  for (const customer of ["Starý", "Nový"]) await cli.ok(["domains", "set", "a.sk", "--customer", customer]);
  await sql("UPDATE domainpost.domain_notes SET recorded_at = now() - interval '700 days'");
  await cli.ok(["reprocess"]);
  const paid = async (...filter: string[]) =>
    (await cli.json(["payments", ...filter])).map(({ amountPaid }) => amountPaid);
  expect([
    await paid("--customer", "starý"),
    await paid("--from", dayFromNow(-634), "--to", dayFromNow(-634)),
    await paid("--customer", "Nový", "--to", dayFromNow(-635)),
  ]).toEqual([["302.50"], ["605.00"], []]);
  expect((await cli.run(["payments", "--from", "soon"])).code).toBe(2);
  expect((await send("/customers/Nov%C3%BD/payments.csv")).body).toContain(`605.00,0.00,${dayFromNow(-634)}`);
  expect((await send("/api/v1/customers/Nov%C3%BD")).body).toMatchObject({
    forecast: "302.50",
    renewals: [{ isEstimate: true }],
  });
});

describe.skipIf(lacks("chromium"))("in a browser", () => {
  test("a double click makes one order, and an order that has changed is voided and made afresh", async () => {
    const { origin, cli, sql } = await startWeb([A(), bill("b.cz", 2)], ACCOUNTS);
    const { page } = await openPage({ javaScriptEnabled: false });
    const press = (role: string, name: string) => page.getByRole(role, { name }).first().click();
    async function download() {
      const [file] = await Promise.all([page.waitForEvent("download"), press("button", "Download")]);
      return readFileSync(await file.path());
    }
    await page.goto(`${origin}/order`);
    const form = await page
      .locator("main form[method=post]")
      .evaluate((element) => `${new URLSearchParams(new FormData(element))}`);
    const file = await download();
    await page.getByRole("heading", { name: "Order 1" }).waitFor();
    const headers = { origin, "content-type": "application/x-www-form-urlencoded" };
    await page.request.post(`${origin}/order`, { data: form, headers, failOnStatusCode: true });
    expect(readOrder(file)).toHaveLength(2);
    expect(await countOf(sql, "orders")).toBe(1);
    await page.goto(`${origin}/let-go?domain=a.cz`);
    await page.getByText("is in order 1").waitFor();
    await press("button", "Yes, let");
    await page.goto(`${origin}/orders/1/file`);
    await page.getByText("its domain is let go").waitFor();
    await press("button", "Void it");
    await press("button", "Yes");
    await page.locator("main .actions").getByRole("link", { name: "Pay in one order" }).click();
    expect(readOrder(await download())).toMatchObject([{ symbol: 2 }]);

    await page.goto(`${origin}/statements`);
    const buffer = statement([
      transactionLine(2, { hellers: 30_300 }),
      transactionLine(1, { hellers: 100 }),
      transactionLine(9, { hellers: 999 }),
    ]);
    await page.getByLabel("A statement").setInputFiles({ name: "a.gpc", mimeType: "text/plain", buffer });
    await press("button", "Import");
    expect(await page.getByRole("status").innerText()).toBe(
      "3 new transactions, 0 known already. 1 bill is newly paid. In doubt: 2. Matching no bill: 1.",
    );
    await press("button", "Dealt with");
    await page.getByText("Dealt with lately").click();
    await press("button", "Undo");
    await page.getByText("Dealt with lately").waitFor({ state: "detached" });
    expect(await cli.json(["statement", "doubts"])).toHaveLength(2);
  });
});
