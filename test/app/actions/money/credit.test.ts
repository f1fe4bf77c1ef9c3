import { expect, test } from "vitest";
import { bill, czechDay, daysFromNow, mail, prose, report } from "../../../support/mails.js";
import { renewed, setUpPortfolio } from "../../../support/portfolio.js";
import { startRegistrar } from "../../../support/registrar.js";
import { dayFromNow } from "../../../support/registry.js";

const ON_CREDIT = { AUTO_RENEW_DAYS: "10" };
const PAST = renewed("a.cz", 355, "300.00");
const creditBill = (symbol: number) =>
  mail(prose(`CREDIT|1000|${symbol}|1210.00|${czechDay(daysFromNow(10))}`));
const soon = () => new Date(Date.now() + 2000);

test("a name on credit needs nobody until STALLED_DAYS after its day, and then the advice names the credit", async () => {
  const { cli, domain } = await setUpPortfolio(
    [],
    { "a.cz": 15, "b.cz": 8, "c.cz": 7, "d.cz": 15, "e.cz": -2 },
    ON_CREDIT,
  );
  await cli.ok(["domains", "set", "d.cz", "--renews", "bill"]);
  expect(await domain("a.cz")).toMatchObject({ risk: null, renews: "credit" });
  expect(await domain("b.cz")).toMatchObject({ risk: null });
  expect(await domain("c.cz")).toMatchObject({
    risk: "no_bill",
    advice: expect.stringMatching(/^Check the credit/),
  });
  expect(await domain("d.cz")).toMatchObject({
    renews: "bill",
    advice: expect.stringMatching(/^Order the renewal/),
  });
  expect(await domain("e.cz")).toMatchObject({
    risk: "expired",
    advice: expect.stringMatching(/^Check the credit/),
  });
  await cli.ok(["domains", "set", "d.cz", "--renews", ""]);
  // The database remembers the setting.
  expect((await cli.json(["domains", "--name", "d.cz"], { AUTO_RENEW_DAYS: "" }))[0]).toMatchObject({
    risk: null,
    renews: "credit",
  });
});

test("with a late day, or without any, a name on credit needs a person three days before its expiry", async () => {
  const { cli, domain } = await setUpPortfolio([], { "a.cz": 4, "b.cz": 3 });
  await cli.ok(["domains", "set", "a.cz", "b.cz", "--renews", "credit"]);
  for (const AUTO_RENEW_DAYS of ["off", "0", "2", "5"]) {
    await cli.ok(["reprocess"], { AUTO_RENEW_DAYS });
    expect([(await domain("a.cz")).risk, (await domain("b.cz")).risk]).toEqual([null, "no_bill"]);
  }
});

test("a short credit is one item, with how much, by when and for which names, until it is topped up", async () => {
  const { cli, store, today, order, book } = await setUpPortfolio(
    PAST,
    { "a.cz": 20, "b.cz": 25, "c.cz": 38, "later.cz": 41 },
    ON_CREDIT,
  );
  expect((await cli.json(["today"])).map(({ id }) => id)).toEqual(["blind_spot:credit_unknown:credit"]);
  await cli.ok(["credit", "set", "350"]);
  const [item, ...others] = await cli.json(["today"]);
  expect(others).toEqual([]);
  expect(item).toMatchObject({
    kind: "credit",
    actBy: dayFromNow(12),
    advice: expect.stringContaining("550.00 CZK"),
  });
  expect(item.evidence).toMatch(/2 renewals: b\.cz, c\.cz\. .* typed in 350\.00 CZK today/);
  expect((await cli.json(["credit"]))[0]).toMatchObject({
    amount: "350.00",
    runsOutOn: dayFromNow(15),
    yearShortfall: { missing: "850.00" },
  });

  await store([creditBill(77)]);
  expect(await order()).toEqual([121_000]);
  expect(await today()).toEqual([]);
  await book(77, 121_000, { date: daysFromNow(0) });
  expect((await cli.json(["credit"]))[0]).toMatchObject({
    amount: "1350.00",
    estimated: true,
    onItsWay: "0.00",
    runsOutOn: null,
  });
  // A figure that is typed afterwards has the top-up in it.
  expect((await cli.json(["credit", "set", "1 350,00"]))[0]).toMatchObject({
    amount: "1350.00",
    estimated: false,
  });
});

test("the balance falls with each renewal since its figure, says how old that is, and a slip can be taken back", async () => {
  const { cli, store, sql } = await setUpPortfolio(PAST, { "a.cz": 10, "b.cz": 10 }, ON_CREDIT);
  await cli.ok(["credit", "set", "500"]);
  await sql("UPDATE domainpost.credit_figures SET recorded_at = now() - interval '40 days'");
  await store(["a.cz", "b.cz", "a.cz"].map((name) => report(name, 1000, { date: soon() })));
  expect(await cli.ok(["credit"])).toMatch(/is about -100\.00 CZK\. .* typed in 500\.00 CZK 40 days ago/);
  await cli.ok(["credit", "set", "50000"]);
  expect((await cli.json(["credit", "unset"]))[0].amount).toBe("-100.00");
  for (const typed of ["1.000,5x", "1,000", "abc", ""])
    expect((await cli.run(["credit", "set", typed])).code).toBe(2);
});

test("the newer of the registrar's figure and a person's counts, and CREDIT_WARN_BELOW needs no API", async () => {
  const registrar = await startRegistrar({ "a.cz": 200 });
  const { cli, today } = await setUpPortfolio([], {});
  await cli.ok(["credit", "set", "100"]);
  expect(await cli.json(["today"], { CREDIT_WARN_BELOW: "200" })).toMatchObject([{ kind: "credit" }]);
  await cli.ok(["domains", "sync"], registrar.settings);
  expect((await cli.json(["credit"]))[0]).toMatchObject({ amount: "581.22", figure: { by: null } });
  expect((await cli.json(["credit", "set", "7"]))[0].amount).toBe("7.00");
  expect(await today()).toEqual([]);
});

test("renewals without any known price are a blind spot, and names that are let go cost nothing", async () => {
  const { cli } = await setUpPortfolio(PAST, { "a.cz": 20, "b.sk": 20 }, ON_CREDIT);
  await cli.ok(["credit", "set", "50"]);
  await cli.ok(["domains", "let-go", "a.cz"]);
  expect((await cli.json(["today"])).map(({ id }) => id)).toEqual(["blind_spot:unpriced:credit"]);
});

test("a bill for a name on credit goes into no order unless it is accepted, and is shown once the name is late", async () => {
  const { cli, order, today } = await setUpPortfolio(
    [bill("a.cz", 1), bill("late.cz", 2)],
    { "a.cz": 15, "late.cz": 5 },
    ON_CREDIT,
  );
  expect((await cli.run(["payments", "order", "--output", "none.kpc"])).stderr).toContain(
    "renews from credit",
  );
  expect((await today()).map(({ kind, domain }) => `${kind} ${domain}`)).toEqual([
    "domain late.cz",
    "bill late.cz",
  ]);
  await cli.ok(["payments", "accept", "1"]);
  expect(await order()).toEqual([30_250]);
  expect((await cli.json(["credit"]))[0].renewals.map(({ domain }) => domain)).toEqual(["late.cz"]);
});
