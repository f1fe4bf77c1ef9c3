import { expect, test } from "vitest";
import { startChannel } from "../../support/channels.js";
import { commandLine } from "../../support/cli.js";
import { startHttpServer } from "../../support/http-server.js";
import { bill, daysFromNow } from "../../support/mails.js";
import { countOf, stateOf } from "../../support/postgres.js";
import { PASSWORD, startRegistrar } from "../../support/registrar.js";
import { dayFromNow } from "../../support/registry.js";
import { testStore } from "../../support/store.js";

async function setUp(names: Record<string, number>, options = {}) {
  const [registrar, database, slack] = [
    await startRegistrar(names, options),
    await testStore(),
    await startChannel("slack"),
  ];
  const cli = commandLine({
    DATABASE_URL: database.url,
    ...registrar.settings,
    ...slack.settings,
    DIGEST_AT: "off",
    ALERT_GATHER_SECONDS: "0",
    LOG_LEVEL: "debug",
  });
  const risks = async () =>
    Object.fromEntries((await cli.json(["domains", "--at-risk"])).map(({ domain, risk }) => [domain, risk]));
  const once = (more = {}) => cli.run(["run", "--once", "--role", "notifier"], more);
  return { ...database, registrar, slack, cli, risks, once, sync: () => cli.json(["domains", "sync"]) };
}

const many = (count: number) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`d${index}.eu`, 5 + (index % 360)]));

test.each([
  ["JSON", false],
  ["YAML", true],
])("a first list of 50,000 names in %s is watched, and gives one message", async (_, isYaml) => {
  const { sql, slack, registrar, once } = await setUp({ ...many(49_999), "0.2.4.e164.arpa": 99 }, { isYaml });
  await once();
  await once();
  expect([
    await countOf(sql, "domains WHERE expiry_source = 'registrar' AND customer IS NULL"),
    slack.texts.length,
  ]).toEqual([50_000, 1]);
  expect(registrar.requests.map(({ body }) => JSON.parse(body).command)).toEqual([
    "list domains",
    "credit info",
  ]);
});

test("a name that leaves the list has moved, unless it was let go or has lapsed", async () => {
  const { cli, sql, registrar, risks, sync } = await setUp({
    ...many(0),
    "a.de": 200,
    "b.de": 200,
    "c.eu": -9,
    "d.de": 200,
    "e.de": 200,
    "f.de": 200,
  });
  await sync();
  await cli.ok(["domains", "let-go", "b.de"]);
  for (const name of ["a.de", "b.de", "c.eu"]) delete registrar.names[name];
  await sync();
  expect(await risks()).toEqual({ "a.de": "moved", "c.eu": "expired" });
  const state = await stateOf(sql);
  await cli.ok(["reprocess"]);
  expect(await stateOf(sql)).toEqual(state);
});

test("an empty list changes nothing until another confirms it", async () => {
  const { registrar, risks, sync } = await setUp({ "a.de": 200 });
  await sync();
  for (const [names, expected] of [
    [{}, {}],
    [{ "a.de": 200 }, {}],
    [{}, {}],
    [{}, { "a.de": "moved" }],
  ]) {
    registrar.names = names;
    await sync();
    expect(await risks()).toEqual(expected);
  }
});

test("a renewal that only the list shows ends the term, and three of them are a blind spot", async () => {
  const { cli, store, registrar, sync } = await setUp({ "a.eu": 9, "b.eu": 9, "c.eu": 9 });
  await store([bill("a.eu", 1, { date: daysFromNow(-5) })]);
  await sync();
  registrar.names = { "a.eu": 374, "b.eu": 374, "c.eu": 374 };
  await sync();
  expect(await cli.json(["payments"])).toMatchObject([
    { status: "open", payable: false, notPayable: "renewed" },
  ]);
  expect(await cli.json(["domains", "--name", "a."])).toMatchObject([
    { expiresOn: dayFromNow(374), risk: null },
  ]);
  expect(await cli.json(["today"])).toMatchObject([
    { kind: "blind_spot", id: expect.stringContaining("unreported") },
  ]);
});

test("too little credit is an item", async () => {
  const { cli, sync } = await setUp({ "a.de": 200 });
  await sync();
  expect(await cli.json(["today"], { CREDIT_WARN_BELOW: "500" })).toEqual([]);
  expect(await cli.json(["today"], { CREDIT_WARN_BELOW: "600" })).toMatchObject([
    { kind: "credit", title: expect.stringContaining("581.22") },
  ]);
});

test("a refused login reaches people, is not tried again, blocks nothing, and is never shown", async () => {
  const { cli, registrar, slack, once } = await setUp({ "a.de": 200 });
  const wrong = { MASTERAPI_PASSWORD: "wr0ng-guess" };
  const said = await Promise.all([once(wrong), ...[1, 2, 3].map(() => cli.run(["domains", "sync"], wrong))]);
  said.push(await once(wrong), await cli.run(["today"], wrong));
  expect([registrar.requests.length, slack.texts]).toEqual([
    1,
    [expect.stringContaining("refused the login")],
  ]);
  expect(JSON.stringify([said, slack.texts])).not.toContain("wr0ng");
  await once();
  expect([registrar.blocked, await cli.json(["today"])]).toEqual([0, []]);
});

test("after a temporary error it waits five minutes", async () => {
  const { cli, registrar } = await setUp({});
  registrar.fault = () => [200, { status: "temporary error", message: "Busy" }];
  await cli.run(["domains", "sync"]);
  expect([(await cli.run(["domains", "sync"])).stderr, registrar.requests.length]).toEqual([
    expect.stringMatching(/another (?:29\d|300) s/),
    1,
  ]);
});

test("no redirect is followed, and a page or an endless reply changes nothing", async () => {
  const { cli, registrar, risks, sync } = await setUp({ "a.de": 200 });
  const elsewhere = await startHttpServer();
  await sync();
  for (const answer of [
    [307, {}, { location: elsewhere.url }],
    [200, Buffer.from(`<html>${PASSWORD}`)],
    [200, { status: "success", data: "none" }],
    [200, Buffer.alloc(33 * 2 ** 20, " ")],
  ]) {
    registrar.fault = () => answer;
    expect(await cli.run(["domains", "sync"])).toMatchObject({
      code: 1,
      stderr: expect.not.stringContaining(PASSWORD),
    });
  }
  expect([elsewhere.requests, await risks()]).toEqual([[], {}]);
});

test("a proxy's 403 is tried again, and the user is sent in capitals", async () => {
  const { registrar, sql, once } = await setUp({ "a.eu": 99 });
  const settings = { MASTERAPI_USER: "gr:ours" };
  registrar.fault = () => [403, Buffer.from("<h1>Access denied</h1>")];
  await once(settings);
  registrar.fault = undefined;
  await sql("UPDATE domainpost.registrar_feed SET due_at = due_at - interval '1 day'");
  await once(settings);
  expect(await countOf(sql, "domains")).toBe(1);
});
