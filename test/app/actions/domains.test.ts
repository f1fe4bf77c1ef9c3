import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { commandLine } from "../../support/cli.js";
import { bill, daysFromNow, report } from "../../support/mails.js";
import { countOf, stateOf } from "../../support/postgres.js";
import { dayFromNow } from "../../support/registry.js";
import { testStore } from "../../support/store.js";

async function setUp(mails: Buffer[] = [], settings = {}) {
  const database = await testStore();
  await database.store(mails);
  const ofDomains = async () =>
    (await database.notifications())
      .filter(({ type }) => type.startsWith("domain."))
      .map(({ type, subject }) => `${type} ${subject}`);
  return { ...database, ofDomains, cli: commandLine({ DATABASE_URL: database.url, ...settings }) };
}

test("what the user said is on record, and survives reprocess", async () => {
  const { cli, sql, ofDomains } = await setUp([report("a.cz", 2304), bill("b.cz", 1)]);
  await cli.ok(["domains", "let-go", "A.cz"]);
  await cli.ok(["domains", "set-expiry", "b.cz", dayFromNow(30)]);
  expect((await cli.run(["domains", "set-expiry", "b.cz", "16.3.2099"])).stderr).toContain("typo");
  expect(await cli.run(["domains", "let-go", "b.cz", "typo.cz"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("typo.cz"),
  });
  expect((await cli.run(["domains", "set-expiry", "b.cz", "3/4/2099"])).code).toBe(2);
  const state = await stateOf(sql);
  await cli.ok(["reprocess"]);
  expect(await stateOf(sql)).toEqual(state);
  expect(state.domains).toMatchObject([
    { standing: "let_go" },
    { standing: "active", expires_on: dayFromNow(30) },
  ]);
  expect(await countOf(sql, "domain_notes WHERE recorded_by <> ''")).toBe(2);
  expect(await ofDomains()).toEqual(["domain.at_risk a.cz", "domain.cleared a.cz"]);
  expect(await cli.json(["today"])).toMatchObject([{ kind: "bill" }]);
});

test("a risk appears when only time has passed, and is announced once by two instances", async () => {
  const { cli, ofDomains } = await setUp([bill("a.cz", 1)], { STALLED_DAYS: "0.00006" });
  await Promise.all([1, 2].map(() => cli.service(["--role", "notifier"])));
  await cli.ok(["payments", "mark-paid", "1"]);
  expect(await ofDomains()).toEqual([]);
  await expect.poll(ofDomains).toEqual(["domain.at_risk a.cz"]);
  expect(await cli.json(["domains", "--at-risk"])).toMatchObject([{ risk: "paid_not_fulfilled" }]);
});

test("a domain that becomes former while at risk is announced as lost", async () => {
  const { cli, ofDomains } = await setUp([report("a.cz", 2304)]);
  await cli.ok(["domains", "set-expiry", "a.cz", dayFromNow(-121)]);
  expect(await ofDomains()).toEqual(["domain.at_risk a.cz", "domain.lost a.cz"]);
});

test("a changed threshold applies to stored domains, and a command without it changes nothing back", async () => {
  const { cli } = await setUp();
  await cli.ok(["domains", "import", "-"], {}, `a.cz ${dayFromNow(40)}`);
  expect(await cli.json(["domains"], { EXPIRY_WARN_DAYS: "45" })).toMatchObject([{ risk: "no_bill" }]);
  expect(await cli.json(["domains"])).toMatchObject([{ risk: "no_bill" }]);
  await cli.ok(["reprocess"], { EXPIRY_WARN_DAYS: "" });
  expect(await cli.json(["domains"])).toMatchObject([{ risk: null }]);
});

test("an old list, imported again, does not undo a renewal", async () => {
  const { cli, store } = await setUp();
  const list = `a.cz;${dayFromNow(5)}`;
  await cli.ok(["domains", "import", "-"], {}, list);
  await store([report("a.cz", 1000, { date: new Date(Date.now() + 1000) })]);
  await cli.ok(["domains", "import", "-"], {}, list);
  expect(await cli.json(["domains"])).toMatchObject([{ risk: null, expirySource: "estimate" }]);
});

test("a backlog raises no alarm about bills whose success comes batches later", async () => {
  const { cli, sql, ofDomains } = await setUp();
  const names = Array.from({ length: 700 }, (_, index) => `d${index}.cz`);
  const mails = [
    ...names.map((name, index) => bill(name, index + 1, { date: daysFromNow(-30), until: daysFromNow(-10) })),
    ...names.slice(1).map((name) => report(name, 1000, { date: daysFromNow(-20) })),
  ];
  writeFileSync(
    join(cli.cwd, "all.mbox"),
    Buffer.concat(mails.flatMap((raw) => [Buffer.from("From \n"), raw])),
  );
  await cli.ok(["import", "all.mbox"]);
  expect(await ofDomains()).toEqual(["domain.at_risk d0.cz"]);
  expect([await countOf(sql, "domains"), await countOf(sql, "stale_topics")]).toEqual([700, 0]);
});

test("lists come as CSV and as a calendar, the most urgent first", async () => {
  const { cli } = await setUp([report("failed.cz", 2304)]);
  await cli.ok(
    ["domains", "import", "-"],
    {},
    `later.cz ${dayFromNow(300)}\n${"x".repeat(63)}.cz ${dayFromNow(-1)}\nsooner.cz ${dayFromNow(100)}`,
  );
  expect((await cli.ok(["domains", "--csv"])).match(/^\w/gm)).toEqual(["d", "f", "x", "s", "l"]);
  const lines = (await cli.ok(["domains", "--ics"])).split("\r\n");
  expect(lines.filter((line) => line.length > 75)).toEqual([]);
  expect(lines.filter((line) => line.startsWith("DTSTART;"))).toEqual(
    [-1, 100, 300].map((days) => `DTSTART;VALUE=DATE:${dayFromNow(days).replaceAll("-", "")}`),
  );
});

test("a dry run changes nothing, a customer comes from the list, and only an imported name can be removed", async () => {
  const { cli } = await setUp([bill("billed.cz", 1)]);
  const list = "Doména;Zákazník\ntpyo.cz;Vzor\nbilled.cz;Vzor";
  expect(await cli.ok(["domains", "import", "--dry-run", "-"], {}, list)).toContain("Nothing was imported");
  expect(await cli.json(["domains"])).toHaveLength(1);
  await cli.ok(["domains", "import", "-"], {}, list);
  await cli.ok(["domains", "set", "billed.cz", "--note", "shop"]);
  expect((await cli.run(["domains", "remove", "tpyo.cz", "billed.cz"])).code).toBe(1);
  await cli.ok(["domains", "remove", "tpyo.cz"]);
  await cli.ok(["reprocess"]);
  expect(await cli.json(["domains", "--customer", "Vzor"])).toMatchObject([
    { domain: "billed.cz", note: "shop" },
  ]);
});
