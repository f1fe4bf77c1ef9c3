import { expect, test } from "vitest";
import { showCustomer } from "../../../src/app/queries/customers.js";
import { bill, daysFromNow, orderReport, report } from "../../support/mails.js";
import { renewed, setUpPortfolio } from "../../support/portfolio.js";
import { dayFromNow, rdapReply, startRegistry } from "../../support/registry.js";

const brief = ({ domain, years, amount, paidVia, estimated }) => [domain, years, amount, paidVia, estimated];

test("each thing that was carried out is one charge, however it was paid, and a top-up or a failure is none", async () => {
  const asked = ["bank.cz", "card.cz", "credit.cz", "failed.cz", "open.cz"].map((name, index) =>
    bill(name, index + 1, { date: daysFromNow(-6) }),
  );
  const { cli, store, book, sql } = await setUpPortfolio(asked, {});
  await book(1, 30_250, { date: daysFromNow(-4) });
  await cli.ok(["payments", "mark-paid", "2"]);
  await store([
    ...["bank.cz", "card.cz", "credit.cz", "unbilled.cz", "unpriced.sk"].map((name) => report(name, 1000)),
    report("credit.cz", 1000, { ticket: "again" }),
    report("failed.cz", 2304),
    report("moved.cz", 1000, { operation: "DOMAINTRAN" }),
    ...renewed("new.com", 1, "400.00", "DOMAINREG"),
  ]);
  const charges = await cli.json(["charges"]);
  expect(charges.map(brief)).toEqual([
    ["bank.cz", 1, "302.50", "bank", false],
    ["card.cz", 1, "302.50", "marked", false],
    ["credit.cz", 1, "302.50", "credit", false],
    ["moved.cz", 0, "0.00", "credit", true],
    ["new.com", 1, "400.00", "credit", false],
    ["unbilled.cz", 1, "302.50", "credit", true],
    ["unpriced.sk", 1, null, "credit", true],
  ]);
  expect(
    await sql("SELECT sum(amount) FROM domainpost.charges WHERE charged_on = $1", [dayFromNow(-1)]),
  ).toEqual([{ sum: "1610.00" }]);
  expect(await cli.ok(["charges"])).toContain(
    "In all about 1\u202f610.00 CZK for 7 charges. No price is known for 1 renewal.",
  );
  expect(await cli.json(["charges", "--from", dayFromNow(0)])).toEqual([]);
  await cli.ok(["reprocess"]);
  expect(await cli.json(["charges", "--from", dayFromNow(-1), "--to", dayFromNow(-1)])).toEqual(charges);
  expect((await cli.run(["charges", "--customer", "Nobody"])).code).toBe(1);
  expect((await cli.run(["charges", "--from", "2.1.2027", "--to", "1.1.2027"])).code).toBe(2);
});

test("a renewal that only the registry shows is a charge, unless the name is elsewhere or a list was just stale", async () => {
  const elsewhere = (days: number) => [200, rdapReply("away.cz", days, { registrar: "REG-OTHER" })];
  const registry = await startRegistry({
    "ours.cz": 9,
    "away.cz": elsewhere(9),
    "stale.cz": 265,
    "guessed.cz": 3 * 365 - 100,
  });
  const { cli } = await setUpPortfolio(
    renewed("guessed.cz", 100, "870.00"),
    { "ours.cz": 9, "away.cz": 9, "stale.cz": -100 },
    registry.settings,
  );
  await cli.ok(["domains", "refresh"]);
  Object.assign(registry.names, { "ours.cz": 9 + 730, "away.cz": elsewhere(374) });
  await cli.ok(["domains", "refresh"]);
  expect((await cli.json(["charges"])).map(brief)).toEqual([
    ["guessed.cz", 3, "870.00", "credit", false],
    ["ours.cz", 2, "580.00", "credit", true],
  ]);
});

test("the twelve months go by the price of one year, show the years, and include what is due", async () => {
  const mails = [
    ...renewed("three.cz", 3 * 365 - 100, "870.00"),
    ...renewed("two.cz", 3 * 365 - 100, "290.00"),
    ...renewed("two.cz", 2 * 365 - 100, "605.00"),
    ...renewed("dear.cz", 2 * 365 - 100, "605.00"),
    ...renewed("dear.cz", 365 - 100, "605.00"),
    ...renewed("due.cz", 350, "302.50"),
    bill("due.cz", 1, { amount: "907.50" }),
    bill("new.cz", 2, { kind: "DOMAINREG", amount: "100.00" }),
  ];
  const list = {
    "three.cz": [100, "A"],
    "two.cz": [101, "A"],
    "dear.cz": [102, "A"],
    "due.cz": [15, "A"],
    "plain.cz": [103, "A"],
    "far.cz": [400, "A"],
  };
  const { app, cli } = await setUpPortfolio(mails, list);
  await cli.ok(["domains", "set", "new.cz", "--customer", "A"]);
  const { renewals, due, forecast, unpriced } = await showCustomer(app, "a");
  expect(renewals.map(({ domain, cost, years, basis }) => [domain, cost, years, basis])).toEqual([
    ["due.cz", "907.50", 3, "bill"],
    ["three.cz", "290.00", 1, "domain"],
    ["two.cz", "302.50", 1, "domain"],
    ["dear.cz", "605.00", 1, "domain"],
    ["plain.cz", "302.50", 1, "tld"],
    ["far.cz", null, null, null],
  ]);
  expect([due, forecast, unpriced]).toEqual(["1007.50", "2507.50", 0]);
});

test("a charge stays with whoever had the domain, an unpaid bill moves with it, and the lists agree", async () => {
  const registry = await startRegistry({ "a.cz": 15, "b.cz": 15 });
  const { app, cli } = await setUpPortfolio(
    [...renewed("a.cz", 350, "300.00"), bill("a.cz", 1)],
    { "a.cz": [15, "Old"], "b.cz": [15, "New"], "gone.cz": [15, "New"] },
    registry.settings,
  );
  await cli.ok(["domains", "refresh"]);
  await cli.ok(["domains", "set", "a.cz", "--customer", "New"]);
  expect(await showCustomer(app, "Old")).toMatchObject({
    renewals: [],
    due: "0.00",
    charges: [{ amount: "300.00" }],
  });
  expect(await showCustomer(app, "New")).toMatchObject({ renewals: [{}, {}], due: "302.50", charges: [] });
  expect(await cli.json(["payments", "--customer", "New"])).toMatchObject([{ variableSymbol: "1" }]);
  expect(await cli.json(["customers"])).toMatchObject([
    { name: "New", domains: 2 },
    { name: "Old", domains: 0 },
  ]);
});

test("a customer who is renamed, joined or respelt keeps their past", async () => {
  const mails = ["a.cz", "b.cz", "c.cz"].flatMap((name) => renewed(name, 30, "300.00"));
  const { cli } = await setUpPortfolio(mails, {
    "a.cz": [335, "Novak sro"],
    "b.cz": [335, "Vzor"],
    "c.cz": [335, "Sklep"],
  });
  const owners = async () => (await cli.json(["charges"])).map(({ customer }) => customer);
  await cli.ok(["domains", "set", "a.cz", "--customer", "Novák s.r.o."]);
  expect(await owners()).toEqual(["Novák s.r.o.", "Vzor", "Sklep"]);
  await cli.ok(["domains", "set", "b.cz", "--customer", "Other"]);
  await cli.ok(["customers", "rename", "vzor", "SKLEP"]);
  expect(await owners()).toEqual(["Novák s.r.o.", "SKLEP", "SKLEP"]);
  await cli.ok(["customers", "rename", "Novák s.r.o.", "Vzor"]);
  await cli.ok(["reprocess"]);
  expect(await owners()).toEqual(["Vzor", "SKLEP", "SKLEP"]);
  expect((await cli.json(["payments"])).map(({ customer }) => customer).sort()).toEqual([
    "SKLEP",
    "SKLEP",
    "Vzor",
  ]);
  expect((await cli.run(["customers", "rename", "Novák s.r.o.", "X"])).code).toBe(1);
  expect((await cli.run(["customers", "rename", "Vzor", " "])).code).toBe(2);
});

test("a shop says whose a name will be, and a failed order takes no name from another customer", async () => {
  const { cli, store, domain } = await setUpPortfolio([], { "taken.cz": [200, "First"] });
  await cli.ok(["track", "add", "O-1", "DOMAINREG", "new.cz", "--customer", "Shop"]);
  await cli.ok(["track", "add", "O-2", "DOMAINREG", "taken.cz", "--customer", "Shop"]);
  expect((await cli.run(["track", "add", "O-1", "DOMAINREG", "new.cz", "--customer", "Else"])).code).toBe(1);
  await store([bill("new.cz", 1, { kind: "DOMAINREG" })]);
  expect(await cli.json(["payments"])).toMatchObject([{ customer: "Shop" }]);
  await store([
    orderReport("new.cz", 1000, { about: "O-1" }),
    orderReport("taken.cz", 2302, { about: "O-2", ticket: "b" }),
  ]);
  await cli.ok(["track", "remove", "O-1"]);
  expect(await cli.json(["charges"])).toMatchObject([{ domain: "new.cz", customer: "Shop" }]);
  expect([(await domain("new.cz")).customer, (await domain("taken.cz")).customer]).toEqual(["Shop", "First"]);
});
