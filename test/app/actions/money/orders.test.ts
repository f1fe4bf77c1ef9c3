import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ACCOUNTS, readOrder, startBank, TOKEN } from "../../../support/bank.js";
import { openPage } from "../../../support/browser.js";
import { startChannel } from "../../../support/channels.js";
import { commandLine } from "../../../support/cli.js";
import { statement, transactionLine } from "../../../support/gpc.js";
import { bill, bills, daysFromNow, FORGED, report } from "../../../support/mails.js";
import { lacks } from "../../../support/programs.js";
import { dayFromNow, startRegistry } from "../../../support/registry.js";
import { testStore } from "../../../support/store.js";
import { startWeb } from "../../../support/web.js";

async function setUp(mails: Buffer[], bankOptions = {}) {
  const [database, bank] = [await testStore(), await startBank(bankOptions)];
  await database.store(mails);
  const cli = commandLine({ DATABASE_URL: database.url, ...bank.settings });
  async function order(file: string, ...args: string[]) {
    await cli.ok(["payments", "order", "--output", file, ...args]);
    return existsSync(`${cli.cwd}/${file}`) ? readOrder(readFileSync(`${cli.cwd}/${file}`)) : [];
  }
  /** As if the bank's half minute had passed. */
  async function letTimePass() {
    bank.askedAt = 0;
    await database.sql("UPDATE domainpost.server_turns SET free_at = now()");
  }
  const needs = async () => (await cli.ok(["today"])).replace(/\s+/g, " ");
  return { ...database, bank, cli, order, letTimePass, needs };
}

const symbolsOf = (items) => items.map(({ symbol }) => symbol).sort((a, b) => a - b);

test("an order has each open bill once, and none that is expired, marked, held or let go", async () => {
  const { cli, order } = await setUp([
    ...bills(5),
    bill("old.cz", 6, { until: daysFromNow(-1) }),
    bill("forged.cz", 7, { headers: FORGED }),
    bill("háčky-a-čárky-v-hodně-dlouhém-jméně.cz", "0008"),
  ]);
  for (const args of [
    ["payments", "mark-paid", "3"],
    ["payments", "cancel", "4"],
    ["domains", "let-go", "d5.cz"],
  ])
    await cli.ok(args);
  expect(await cli.run(["payments", "order", "--output", "no/such/folder.kpc"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Cannot write"),
  });
  expect(symbolsOf(await order("a", "1", "1", "3", "5"))).toEqual([1]);
  expect((await cli.run(["payments", "order", "--output", "a"])).stderr).toContain("exists already");
  expect(symbolsOf(await order("b"))).toEqual([2, 8]);
  expect([await order("c"), symbolsOf(await order("d", "--again"))]).toEqual([[], [1, 2, 8]]);
  expect(await cli.json(["payments", "--domain", "d1.cz"])).toMatchObject([
    { status: "open", orderedAt: expect.any(String) },
  ]);
  expect(
    (await cli.run(["payments", "order", "--output", "e"], { PAYER_ACCOUNT: "2000145398/2010" })).code,
  ).toBe(2);
});

test("a raised amount waits for a person, the page's amounts bind, and a past order can be written again", async () => {
  const { cli, send, store } = await startWeb([bill("a.cz", 1, { date: daysFromNow(-3) })], ACCOUNTS);
  const [{ id }] = await cli.json(["payments"]);
  await store([bill("a.cz", 1, { amount: "30250.00" })]);
  expect((await cli.run(["payments", "order", "-o", "a"])).stderr).toContain("payments accept");
  await cli.ok(["payments", "accept", "1"]);
  const headers = { "content-type": "application/x-www-form-urlencoded" };
  const orderAt = async (amount: string) =>
    (await send("/order", { method: "POST", headers, body: `${id}=${amount}` })).status;
  expect([await orderAt("302.50"), await orderAt("30250.00"), await orderAt("30250.00")]).toEqual([
    409, 200, 409,
  ]);
  await cli.ok(["payments", "orders", "--output", "again", "1"]);
  expect(readOrder(readFileSync(`${cli.cwd}/again`))).toMatchObject([{ hellers: 3_025_000 }]);
  expect(await cli.json(["payments", "orders"])).toHaveLength(1);
});

test("people who ask at the same moment share the bills, 500 at most each", async () => {
  const { order } = await setUp(bills(700));
  const orders = await Promise.all(["a", "b", "c"].map((file) => order(file)));
  expect([orders.map(({ length }) => length).sort(), new Set(symbolsOf(orders.flat())).size]).toEqual([
    [0, 200, 500],
    700,
  ]);
});

test("bill, order, debit, success, new expiry: the risk clears. Without the success it does not", async () => {
  const soon = { until: daysFromNow(2), date: daysFromNow(-12) };
  const { cli, bank, order, store, sql, needs } = await setUp([
    bill("a.cz", 1, soon),
    bill("b.cz", 2, soon),
    bill("c.cz", 3, soon),
  ]);
  const registry = await startRegistry({ "a.cz": 5, "b.cz": 5, "c.cz": 5 });
  const risks = async () =>
    (await sql("SELECT risk FROM domainpost.domains ORDER BY domain")).map(({ risk }) => risk);
  await cli.ok(["domains", "refresh"], registry.settings);
  expect(await risks()).toEqual(["unpaid", "unpaid", "unpaid"]);
  const items = await order("order.kpc");
  expect([await risks(), await needs()]).toEqual([[null, null, null], expect.not.stringContaining("to pay")]);

  bank.items.push(
    ...items.filter(({ symbol }) => symbol !== 3).map((item) => ({ ...item, date: daysFromNow(-8) })),
  );
  expect(await cli.json(["statement", "fetch"])).toMatchObject([{ outcome: "paid" }, { outcome: "paid" }]);
  await store([report("a.cz", 1000)]);
  registry.names["a.cz"] = 370;
  await cli.ok(["domains", "refresh"], registry.settings);
  await sql("UPDATE domainpost.payment_orders SET ordered_at = ordered_at - interval '8 days'");
  await cli.ok(["reprocess"]);
  expect([await risks(), await needs()]).toEqual([
    [null, "paid_not_fulfilled", "unpaid"],
    expect.stringMatching(/c\.cz: unpaid.*order/),
  ]);
  expect((await cli.json(["domains"])).at(-1)).toMatchObject({ domain: "a.cz", expiresOn: dayFromNow(370) });
});

test("fetches overlap, keep the bank's pace, and halve a period with too many items", async () => {
  const { cli, bank, sql, letTimePass } = await setUp(bills(2), { maxItems: 1 });
  bank.items.push({ symbol: 1 }, { symbol: 2, date: daysFromNow(-50) });
  const fetching = cli.json(["statement", "fetch"]);
  for (const asked of [1, 2]) {
    await expect
      .poll(() => sql("SELECT FROM domainpost.server_turns WHERE free_at - now() BETWEEN '20 s' AND '30 s'"))
      .toHaveLength(1);
    expect(bank.requests).toHaveLength(asked);
    await letTimePass();
  }
  expect(await fetching).toMatchObject([{ isNew: true }, { isNew: true }]);
  await letTimePass();
  expect(await cli.json(["statement", "fetch"])).toMatchObject([{ variableSymbol: "1", isNew: false }]);
  expect(bank.requests.at(-1).url).toContain(`/${dayFromNow(-14)}/${dayFromNow(0)}/`);
});

test("an expired token reaches people, a new one ends it, and neither is ever shown", async () => {
  const { cli, bank, sql, letTimePass, needs } = await setUp(bills(1));
  const slack = await startChannel("slack");
  const settings = { ...slack.settings, ALERT_GATHER_SECONDS: "0", DIGEST_AT: "off", LOG_LEVEL: "debug" };
  bank.token = "renewed";
  bank.items.push({ symbol: 1 });
  expect((await cli.run(["statement", "fetch"])).stderr).toContain("five minutes");
  expect(await needs()).not.toContain("FIO_TOKEN");
  await sql("UPDATE domainpost.bank_feed SET token_since = now() - interval '7 minutes', due_at = now()");
  await letTimePass();
  const service = await cli.service(["--role", "notifier"], settings);
  await expect.poll(() => slack.texts.join()).toContain("FIO_TOKEN");
  const said = [(await service.stop()).stderr, await needs(), slack.texts];
  expect([said[1].includes("expired token"), `${said}`.includes(TOKEN)]).toEqual([true, false]);
  await letTimePass();
  await cli.service(["--role", "notifier"], { ...settings, FIO_TOKEN: "renewed" });
  await expect.poll(() => slack.texts.at(-1)).toContain("being fetched again");
  expect(await sql("SELECT status FROM domainpost.payment_requests")).toEqual([{ status: "paid" }]);
});

test.skipIf(lacks("chromium"))(
  "the dashboard orders the ticked bills, takes a statement, and settles its doubts",
  async () => {
    const { origin, sql } = await startWeb(bills(3), ACCOUNTS);
    const { page, complaints } = await openPage({ viewport: { width: 360, height: 700 } });
    await page.goto(origin);
    await page.getByRole("link", { name: /order/i }).click();
    await page.getByLabel("d2.cz").uncheck();
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("button", { name: "Download" }).click(),
    ]);
    expect(symbolsOf(readOrder(readFileSync(await download.path())))).toEqual([1, 3]);

    await page.goto(`${origin}/statements`);
    const buffer = statement([
      transactionLine(1),
      transactionLine(2, { kind: "0978" }),
      transactionLine(3, { bank: "0100" }),
    ]);
    await page.getByLabel("A statement").setInputFiles({ name: "výpis.gpc", mimeType: "text/plain", buffer });
    await page.getByRole("button", { name: "Import" }).click();
    expect(await page.getByRole("status").innerText()).toContain("1 bill is newly paid");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await page.getByRole("button", { name: "It pays d2.cz" }).click();
    await page.getByRole("button", { name: "Dealt with" }).click();
    await page.getByText("No debit is in doubt.").waitFor();
    expect(
      (await sql("SELECT status FROM domainpost.payment_requests ORDER BY symbol")).map(
        ({ status }) => status,
      ),
    ).toEqual(["paid", "paid", "open"]);
    expect(complaints).toEqual([]);
  },
);
