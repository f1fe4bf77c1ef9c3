import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { outcomeOf, subscribe, track } from "../../dist/index.js";
import { startSandbox } from "../../dist/library/testing.js";
import { createClient } from "../../src/library/client.js";
import { applyMigrations } from "../../src/store/connection/migrate.js";
import { connect } from "../../src/store/connection/postgres.js";
import { KNOWN_MIGRATIONS } from "../../src/store/connection/schema-version.js";
import { pruneNotifications } from "../../src/store/outbox/notifications.js";
import { closeLater } from "../support/cleanup.js";
import { commandLine, environment, ROOT } from "../support/cli.js";
import { startHttpServer } from "../support/http-server.js";
import { bill, orderReport } from "../support/mails.js";
import { emptyDatabase, sqlOn } from "../support/postgres.js";
import { start } from "../support/processes.js";
import { startWeb } from "../support/web.js";

const order = (reference: string, object = "a.cz") => ({ reference, operation: "DOMAINREG", object });

async function startWithShop() {
  const web = await startWeb([bill("a.cz", 1, { kind: "DOMAINREG" })]);
  const tokenFor = async (scope: string) =>
    (await web.cli.ok(["users", "add", scope, "--scope", scope])).trim();
  const token = await tokenFor("track");
  return { ...web, tokenFor, token, client: createClient({ url: web.origin, token }) };
}

test("a token with a scope does its one job, and gets 403 for all else", async () => {
  const { send, client, token, tokenFor } = await startWithShop();
  const statusOf = async (bearer: string, call: string) => {
    const [path, method] = call.split(" ").reverse();
    return (await send(path, { method, headers: { authorization: `Bearer ${bearer}` } })).status;
  };
  await client.track(order("A/1"));
  const [story, { value }] = [await client.outcomeOf("A/1"), await client.events().next()];
  expect([story.status, value.type, JSON.stringify(story)]).toEqual([
    "billed",
    "tracked.updated",
    expect.not.stringContaining("https:"),
  ]);

  const metrics = await tokenFor("metrics");
  const others = [
    "/",
    "/tracked",
    "/api/v1/payments",
    "/api/v1/search?q=a.cz",
    "/api/v1/events?type=payment.requested",
    "/api/v1/tracked/../payments",
    "/domains.ics",
    "POST /api/v1/orders",
    "POST /api/v1/erase",
    "POST /api/v1/events/test",
  ];
  for (const call of [...others, "/metrics"]) expect(await statusOf(token, call), call).toBe(403);
  for (const call of [...others, "/api/v1/tracked", "/api/v1/events"])
    expect(await statusOf(metrics, call), call).toBe(403);
  expect(await statusOf(metrics, "/metrics")).toBe(200);
  const signIn = await send("/sign-in", {
    method: "POST",
    headers: { "content-type": "application/x-www-form-urlencoded" },
    body: `token=${token}`,
  });
  expect(signIn.headers["set-cookie"]).toBeUndefined();
});

test("events waits on the server, goes on through an outage, and ends with its signal", async () => {
  const { origin, token, store, client } = await startWithShop();
  let failures = 2;
  const passOn = async (path: string) => [
    200,
    await (await fetch(origin + path, { headers: { authorization: `Bearer ${token}` } })).json(),
  ];
  const badGateway = () => [502, Buffer.from("<h1>Bad gateway</h1>")];
  const relay = await startHttpServer(({ url }) =>
    failures-- > 0 ? badGateway() : passOn(url).catch(badGateway),
  );
  const [stop, outages] = [new AbortController(), []];
  const events = createClient({ url: relay.url, onOutage: ({ status }) => outages.push(status) }).events({
    types: ["tracked.succeeded"],
    signal: stop.signal,
  });
  const next = events.next();
  await client.track(order("A-1"));
  const ended = client.outcomeOf("A-1", { wait: true });
  await expect.poll(() => relay.requests.length).toBe(3);
  await store([orderReport("a.cz", 1000, { about: "A-1" })]);
  expect([(await next).value.subject, (await ended).status, outages, relay.requests.length]).toEqual([
    "A-1",
    "succeeded",
    [502, 502],
    3,
  ]);
  const last = events.next();
  stop.abort();
  expect((await last).done).toBe(true);
  await expect(createClient({ url: origin, token: "wrong" }).events().next()).rejects.toMatchObject({
    code: "refused",
    status: 401,
  });
  await expect(client.track(order("A-1", "b.cz"))).rejects.toMatchObject({ status: 409 });
});

test("events says so if wanted notifications after its cursor are gone, and only then", async () => {
  const { client, store, sql, pool } = await startWithShop();
  for (const reference of ["A-1", "A-2"]) {
    await client.track(order(reference, `${reference}.cz`));
    await store([orderReport(`${reference}.cz`.toLowerCase(), 1000, { about: reference })]);
  }
  await store([bill("b.cz", 2)]);
  const [first, second] = await sql(
    "SELECT cursor FROM domainpost.notifications WHERE type = 'tracked.succeeded' ORDER BY 1",
  );
  await sql("UPDATE domainpost.notifications SET created_at = now() - interval '100 days'");
  await pruneNotifications(pool, 90);
  await client.track(order("A-3"));
  const after = ({ cursor }) => client.events({ after: cursor }).next();
  await expect(after(first)).rejects.toMatchObject({ code: "cursor_too_old" });
  for (const from of [second, { cursor: 0 }]) expect((await after(from)).value.subject).toBe("A-3");
});

test("the client loads nothing but itself", () => {
  const importsOf = (name: string) =>
    [...readFileSync(`${ROOT}dist/library/${name}.js`, "utf8").matchAll(/(?:from |import\()"(.*?)"/g)].map(
      ([, path]) => path,
    );
  expect([importsOf("client"), importsOf("call-api")]).toEqual([["./call-api.js"], []]);
});

test("the library makes the schema in an empty database, and upgrades none", async () => {
  const [databaseUrl, empty] = [await emptyDatabase(), await emptyDatabase()];
  const client = await connect(databaseUrl);
  await applyMigrations(client, KNOWN_MIGRATIONS.slice(0, -1)).finally(() => client.end());
  const settings = { databaseUrl, redisUrl: undefined, dataDir: "" };
  for (const call of [
    () => outcomeOf("A", { settings }),
    () => track(order("A"), { settings }),
    () => subscribe({ name: "a", settings }, () => {}),
  ])
    await expect(call()).rejects.toThrow(/older Domainpost.*Nothing was changed/);
  expect(await sqlOn(databaseUrl)("SELECT count(*) FROM domainpost.migrations")).toEqual([
    { count: KNOWN_MIGRATIONS.length - 1 },
  ]);
  expect((await track(order("A"), { settings: { ...settings, databaseUrl: empty } })).status).toBe("waiting");
});

test("after each restore, versions are higher than any that a program has seen", async () => {
  let cli = commandLine({ DATABASE_URL: await emptyDatabase() });
  await cli.ok(["migrate"]);
  await cli.ok(["backup", "b.gz"]);
  let seen = 0;
  for (let round = 0; round < 3; round++) {
    const versions = [];
    for (let count = 0; count < 3; count++)
      versions.push((await cli.json(["events", "test", "tracked.succeeded"]))[0].version);
    expect(versions[0]).toBeGreaterThan(seen);
    expect(await cli.json(["events", "--after", `${versions[1]}`])).toHaveLength(1);
    seen = versions[2];
    cli = commandLine({ DATABASE_URL: await emptyDatabase() }, cli.cwd);
    expect((await cli.run(["restore", "b.gz"])).stderr).toContain("tracked since");
  }
});

describe("the sandbox", () => {
  test("answers, bills, refuses, times out and resets, for the client and for a subscriber", async () => {
    const box = await startSandbox();
    closeLater(box.close);
    const [client, { registrar }, heard] = [createClient(box), box, []];
    const subscription = await subscribe(
      { name: "shop", types: ["tracked.succeeded"], settings: box.settings },
      ({ subject }) => heard.push(subject),
    );
    for (const reference of ["Objednávka č. 1|a", "B-2"]) {
      await client.track(order(reference, "háček.cz"));
      expect((await registrar.refuse(reference)).mailIds).toHaveLength(1);
      expect(await box.timeOut(reference)).toMatchObject({ status: "waiting", overdue: true });
      expect(await client.retry(reference)).toMatchObject({ overdue: false });
      const statuses = [(await registrar.bill(reference)).status];
      for (const code of [2302, 1001, 2304, 2801])
        statuses.push((await registrar.answer(reference, code)).status);
      expect(statuses).toEqual(["billed", "failed", "pending", "failed", "succeeded"]);
      expect((await client.outcomeOf(reference)).provisional).toBe(true);
      expect(await registrar.answer(reference, 1000)).toMatchObject({
        provisional: false,
        settledBy: "mail",
      });
      await expect(box.timeOut(reference)).rejects.toMatchObject({ status: 409 });
      await expect.poll(() => heard.at(-1)).toBe(reference);
      await box.reset();
      await expect(registrar.answer(reference, 1000)).rejects.toMatchObject({ status: 404 });
    }
    const crowd = Array.from({ length: 30 }, (_, index) => `C-${index}`);
    await Promise.all(crowd.map((reference) => client.track(order(reference, `${reference}.cz`))));
    const ended = await Promise.all(crowd.map((reference) => registrar.answer(reference, 1000)));
    expect(new Set(ended.map(({ status }) => status))).toEqual(new Set(["succeeded"]));
    await subscription.close();
    await Promise.all([box.close(), box.close()]);
    expect(existsSync(box.settings.dataDir)).toBe(false);
  });

  test("takes nothing from the environment", async () => {
    const [DATABASE_URL, outside] = [await emptyDatabase(), await startHttpServer(() => [500])];
    const hosts = Object.fromEntries(
      ["RDAP_URL", "SLACK_URL", "HEARTBEAT_URL", "MASTERAPI_URL", "PROXY_URL"].map((name) => [
        name,
        outside.url,
      ]),
    );
    const running = commandLine({
      DATABASE_URL,
      ...hosts,
      MASTERAPI_USER: "a",
      REDIS_URL: "nonsense",
      PGSSLMODE: "require",
    }).spawn(["sandbox"]);
    await expect.poll(() => running.output.stdout).toContain("Token");
    const [, url, token] = /Address: (\S+)\nToken: +(\S+)/.exec(running.output.stdout);
    await createClient({ url, token }).track(order("A-1"));
    const refreshed = await fetch(`${url}/api/v1/domains/a.cz/refresh`, {
      method: "POST",
      headers: { authorization: `Bearer ${token}` },
    });
    expect([refreshed.status, (await running.stop()).code, outside.requests]).toEqual([409, 0, []]);
    expect(await sqlOn(DATABASE_URL)("SELECT to_regnamespace('domainpost') AS schema")).toEqual([
      { schema: null },
    ]);
  });

  test("goes away with a test that is killed", async () => {
    const program =
      'import { startSandbox } from "domainpost/testing"; console.log((await startSandbox()).settings.dataDir);';
    const parent = start(process.execPath, ["--input-type=module", "-e", program], {
      cwd: ROOT,
      env: environment(),
    });
    await expect.poll(() => parent.output.stdout).toContain("sandbox");
    parent.child.kill("SIGKILL");
    await expect.poll(() => existsSync(parent.output.stdout.trim())).toBe(false);
  });
});
