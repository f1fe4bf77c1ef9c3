import { expect, test } from "vitest";
import { commandLine } from "../../support/cli.js";
import { startHttpServer } from "../../support/http-server.js";
import { bill, daysFromNow, report } from "../../support/mails.js";
import { countOf } from "../../support/postgres.js";
import { dayFromNow, rdapReply, startRegistry, startWhois, whoisReply } from "../../support/registry.js";
import { testStore } from "../../support/store.js";

async function watching(names, settings = {}) {
  const [registry, database] = [await startRegistry(names), await testStore()];
  const cli = commandLine({ DATABASE_URL: database.url, ...registry.settings, ...settings });
  await cli.ok(["domains", "import", "-"], {}, Object.keys(names).join("\n"));
  const row = async (domain: string) =>
    (await database.sql("SELECT * FROM domainpost.domains WHERE domain = $1", [domain]))[0];
  return { ...database, registry, cli, row };
}

test("two instances look each domain up once, at the server's pace, and keep no contact data", async () => {
  const { cli, sql, registry, row } = await watching(
    { "a.cz": 200, "b.cz": 10, "c.com": 200, "d.cz": undefined },
    { RDAP_INTERVAL_MS: "400" },
  );
  await Promise.all([1, 2].map(() => cli.service(["--role", "notifier"])));
  await expect.poll(() => countOf(sql, "domains WHERE checked_at IS NOT NULL")).toBe(4);
  const times = registry.requests.map(({ at }) => at);
  expect(times.slice(1).map((at, index) => at - times[index] >= 400)).toEqual([true, true, true]);
  expect(await row("b.cz")).toMatchObject({
    risk: "no_bill",
    expires_on: dayFromNow(10),
    expiry_source: "registry",
    registrar: "REG-GENREG",
  });
  expect((await row("d.cz")).risk).toBe("gone");
  expect(JSON.stringify(await sql("SELECT * FROM domainpost.domain_looks"))).not.toContain("Vzor");
});

test("a renewal is followed by a look, and a risk is announced once and cleared once", async () => {
  const { cli, registry, row, store, types } = await watching({ "a.cz": 10 });
  await cli.service(["--role", "notifier"]);
  await expect.poll(async () => (await row("a.cz")).risk).toBe("no_bill");
  registry.names["a.cz"] = 10 + 730;
  await store([report("a.cz", 1000, { date: new Date(Date.now() + 1000) })]);
  await expect.poll(() => row("a.cz")).toMatchObject({ risk: null, expires_on: dayFromNow(740) });
  expect((await types()).filter((type) => type.startsWith("domain."))).toEqual([
    "domain.at_risk",
    "domain.cleared",
  ]);
});

test("Retry-After holds back every request to that server", async () => {
  let count = 0;
  const limited = () => (count++ === 0 ? [429, {}, { "retry-after": "3" }] : 200);
  const { cli, sql, registry } = await watching({ "a.cz": limited, "b.com": limited });
  await cli.service(["--role", "notifier"]);
  await expect
    .poll(() => countOf(sql, "domains WHERE expires_on IS NOT NULL AND check_error IS NULL"))
    .toBe(2);
  expect(registry.requests[1].at - registry.requests[0].at).toBeGreaterThanOrEqual(3000);
});

test.each([
  ["a 500", [500]],
  ["a page", [200, Buffer.from("<html>")]],
  ["a page that says 404", [404, Buffer.from("<html>")]],
  ["an endless reply", [200, Buffer.alloc(2 ** 21, " ")]],
  ["a circle of redirects", [302, {}, { location: "/domain/a.cz" }]],
  ["silence", () => new Promise(() => {})],
  ["a 429", [429]],
])("%s changes no date and raises no risk, and is said after a week", async (_, answer) => {
  const { cli, sql, registry, row } = await watching({ "a.cz": 200 });
  await cli.ok(["domains", "refresh"]);
  const before = await row("a.cz");
  registry.names["a.cz"] = answer;
  expect((await cli.run(["domains", "refresh", "a.cz"])).code).toBe(1);
  expect(await row("a.cz")).toEqual({ ...before, check_error: expect.any(String) });
  expect(await cli.json(["today"])).toEqual([]);
  await sql(
    "UPDATE domainpost.domain_states SET failing_since = now() - interval '8 days' WHERE check_error IS NOT NULL",
  );
  expect(await cli.json(["today"])).toMatchObject([{ kind: "unchecked", domain: "a.cz" }]);
});

test("servers are found through the bootstrap file, and a TLD that it lacks needs no one", async () => {
  const { cli, sql, registry, row } = await watching({ "a.cz": 200, "a.sk": 200 });
  const bootstrap = await startHttpServer(() => [200, { services: [[["cz"], [`${registry.url}/`]]] }]);
  await cli.ok(["domains", "refresh"], { RDAP_URL: "", RDAP_BOOTSTRAP_URL: bootstrap.url });
  expect(registry.requests.map(({ url }) => url)).toEqual(["/domain/a.cz"]);
  expect(await row("a.sk")).toMatchObject({ risk: null, check_error: expect.stringContaining("no RDAP") });
  await sql(
    "UPDATE domainpost.domain_states SET failing_since = now() - interval '8 days' WHERE check_error IS NOT NULL",
  );
  expect(await cli.json(["today"])).toMatchObject([{ kind: "blind_spot", id: "blind_spot:undated:domains" }]);
});

test("a relay's 404 for a TLD that it may not serve is no loss", async () => {
  const { cli } = await watching({ "a.io": undefined, "b.com": undefined });
  expect(await cli.json(["domains", "refresh", "a.io", "b.com"])).toMatchObject([
    { risk: null },
    { risk: "gone" },
  ]);
});

test(".sk is asked over WHOIS, and an answer that is throttled, cut or foreign changes nothing", async () => {
  let reply = whoisReply("a.sk", 200);
  const { settings } = await startWhois(() => reply);
  const { cli, sql, row, registry } = await watching({ "a.sk": 1 }, settings);
  await cli.ok(["domains", "refresh"]);
  const before = await row("a.sk");
  expect([before, registry.requests]).toMatchObject([{ expires_on: dayFromNow(200), risk: null }, []]);
  for (reply of ["", whoisReply("a.sk", 5).slice(0, 55), whoisReply("b.sk", 5), "Query limit exceeded\n"]) {
    expect((await cli.run(["domains", "refresh", "a.sk"])).code).toBe(1);
    expect(await row("a.sk")).toEqual({ ...before, check_error: expect.any(String) });
  }
  reply = "Domain not found.\n";
  expect((await cli.run(["domains", "refresh", "a.sk"])).stderr).toContain("was not asked");
  await sql("DELETE FROM domainpost.server_turns");
  expect(await cli.json(["domains", "refresh", "a.sk"])).toMatchObject([{ risk: "gone" }]);
});

test("a move is a risk until it is accepted, and a former name is asked about once", async () => {
  const { cli, registry, row, store } = await watching({ "a.cz": 200 });
  await store([bill("old.cz", 1, { date: daysFromNow(-900), until: daysFromNow(-880) })]);
  await cli.ok(["domains", "refresh"]);
  registry.names["a.cz"] = [200, rdapReply("a.cz", 200, { registrar: "REG-OTHER" })];
  expect(await cli.json(["domains", "refresh"])).toMatchObject([
    { risk: "moved", evidence: expect.stringContaining("REG-OTHER") },
  ]);
  expect(await cli.json(["domains", "keep", "a.cz"])).toMatchObject([{ risk: null }]);
  expect(await row("old.cz")).toMatchObject({ standing: "former", risk: null });
});

test("check falls back on the registry, and run --once asks none", async () => {
  const { cli, registry } = await watching({ "a.cz": 200 });
  await cli.ok(["run", "--once", "--role", "worker,notifier"]);
  expect(registry.requests).toEqual([]);
  expect(await cli.json(["check", "a.cz", "free.cz", "shop.a.cz", "a.sk"])).toMatchObject([
    { status: "registered", source: "rdap", expiresOn: dayFromNow(200) },
    { status: "unregistered", source: "rdap" },
    { status: "unavailable" },
    { status: "unknown" },
  ]);
});
