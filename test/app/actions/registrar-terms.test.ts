import { expect, test } from "vitest";
import { loadSettings } from "../../../src/config/settings.js";
import { domainStory } from "../../support/domain-story.js";
import { bill, daysFromNow, report } from "../../support/mails.js";
import { setUpPortfolio } from "../../support/portfolio.js";
import { startRegistrar } from "../../support/registrar.js";
import { dayFromNow } from "../../support/registry.js";

test("a generic name can be renewed for 36 days, and an unpaid .eu name must be paid the day before", async () => {
  const { cli, domain } = await setUpPortfolio([bill("due.eu", 1)], {
    "a.com": -36,
    "b.com": -42,
    "due.eu": 3,
  });
  expect((await domain("a.com")).evidence).toContain(`The last day to renew it is ${dayFromNow(0)}`);
  expect((await domain("b.com")).advice).toContain("restore");
  expect(await domain("due.eu")).toMatchObject({
    risk: "unpaid",
    actBy: dayFromNow(2),
    harmOn: dayFromNow(3),
    evidence: expect.stringContaining(`deleted on ${dayFromNow(3)}`),
  });
  expect(await cli.json(["payments"])).toMatchObject([{ payBy: dayFromNow(2) }]);
});

test("a paid generic transfer gets twelve days, and a Czech one three", () => {
  const paid = (name: string) => domainStory(name).bill(0, 14, "DOMAINTRAN").mark(1);
  expect([paid("a.com").on(12).risk, paid("a.com").on(13).risk, paid("a.cz").on(4).risk]).toEqual([
    null,
    "paid_not_fulfilled",
    "paid_not_fulfilled",
  ]);
});

test("of two bills for one debt a person may choose the earlier, and change their mind, and only one is paid", async () => {
  const mails = [bill("a.cz", 1, { amount: "870.00", date: daysFromNow(-5) }), bill("a.cz", 2)];
  const { cli, order, store, today } = await setUpPortfolio(mails, { "a.cz": 20 });
  const payable = async () =>
    (await cli.json(["payments"])).flatMap((row) => (row.payable ? row.variableSymbol : []));
  for (const [args, symbol] of [
    [["1"], "1"],
    [["1"], "1"],
    [["2"], "2"],
    [["2", "--undo"], "1"],
  ]) {
    await cli.ok(["payments", "accept", ...args]);
    expect(await payable()).toEqual([symbol]);
  }
  await store([bill("a.cz", 2, { date: new Date() })]);
  expect(await order()).toEqual([87_000]);
  // The order would now pay the wrong one.
  await cli.ok(["payments", "accept", "2"]);
  expect([await payable(), (await today()).map(({ kind }) => kind)]).toEqual([[], ["order"]]);
  await cli.ok(["payments", "accept", "1"]);
  await cli.ok(["payments", "mark-paid", "1"]);
  expect((await cli.run(["payments", "accept", "2"])).code).toBe(1);
  await store([report("a.cz", 1000, { date: new Date(Date.now() + 2000) })]);
  expect(await cli.json(["payments", "--status", "fulfilled"])).toMatchObject([{ variableSymbol: "1" }]);
  expect(await cli.json(["charges"])).toMatchObject([{ amount: "870.00" }]);
  expect((await cli.run(["payments", "accept", "2"])).code).toBe(1);
});

test.each([
  ["last year's", -345],
  ["next year's", 385],
])("a list with %s date is corrected by the right one, whenever the bill came", async (_, wrong) => {
  for (const date of [daysFromNow(-3), undefined]) {
    const { importList, store, order, domain, cli } = await setUpPortfolio([], { "a.cz": wrong });
    await store([bill("a.cz", 1, { date: date ?? new Date(Date.now() + 1000) })]);
    if (!date) await new Promise((resolve) => setTimeout(resolve, 1100));
    for (const days of [20, wrong, 20]) await importList({ "a.cz": days });
    expect(await domain("a.cz")).toMatchObject({ expiresOn: dayFromNow(20), standing: "active" });
    expect(await order()).toEqual([30_250]);
    expect(await cli.json(["charges"])).toEqual([]);
  }
});

test("another payer's name is theirs to pay, and the user's own id is no customer", async () => {
  const registrar = await startRegistrar({ "ours.cz": 5, "theirs.cz": 5 });
  registrar.payers["theirs.cz"] = "GR:NOVAK";
  const { cli, domain } = await setUpPortfolio(
    [],
    {},
    { ...registrar.settings, MASTERAPI_USER: "gr:ours", AUTO_RENEW_DAYS: "4" },
  );
  await cli.ok(["domains", "sync"]);
  expect(await domain("ours.cz")).toMatchObject({ customer: null, renews: "credit", risk: null });
  expect(await domain("theirs.cz")).toMatchObject({
    customer: "GR:NOVAK",
    renews: "bill",
    evidence: expect.stringContaining("payer GR:NOVAK"),
    advice: expect.stringMatching(/^Remind its payer/),
  });
  await cli.ok(["customers", "rename", "GR:NOVAK", "Novák"]);
  registrar.names["theirs.cz"] = 370;
  await cli.ok(["domains", "sync"]);
  expect(await cli.json(["charges"])).toMatchObject([
    { customer: "Novák", amount: "0.00", paidVia: "payer" },
  ]);
});

test("doctor tries the login with hello, without getting the client blocked, and only the test server may use plain HTTP", async () => {
  const registrar = await startRegistrar({});
  const { cli } = await setUpPortfolio([], {}, registrar.settings);
  expect((await cli.run(["doctor"])).stdout).toContain("It takes the login of GR:OURS");
  for (let again = 0; again < 3; again++)
    expect((await cli.run(["doctor"], { MASTERAPI_PASSWORD: "wrong" })).stdout).toMatch(
      /refused the login|left alone/,
    );
  expect(registrar.requests.map(({ body }) => JSON.parse(body).command)).toEqual(["hello", "hello"]);

  const urlOf = (host: string) =>
    loadSettings({ ...registrar.settings, MASTERAPI_URL: `http://${host}/masterapi/server.php` }).registrar
      .url;
  expect(urlOf("test-api.domainmaster.cz")).toContain("test-api");
  expect(() => urlOf("www.domainmaster.cz")).toThrow("https");
});
