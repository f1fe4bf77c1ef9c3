/** The command, the API, the pages and `run --once` all do the same thing, since each is written once. */
import { expect, test } from "vitest";
import { startBank } from "../support/bank.js";
import { commandLine } from "../support/cli.js";
import { statement, transactionLine } from "../support/gpc.js";
import { bill, mail } from "../support/mails.js";
import { countOf } from "../support/postgres.js";
import { dayFromNow } from "../support/registry.js";
import { testStore } from "../support/store.js";
import { startWeb } from "../support/web.js";

const NOTIFIER = ["run", "--once", "--role", "notifier"];
const asJson = (body: object) => ({
  method: "POST",
  headers: { "content-type": "application/json" },
  body: JSON.stringify(body),
});

test("run --once fetches from the bank when that is due, and a bank that fails holds up nothing else", async () => {
  const [{ store, sql, url }, bank] = [await testStore(), await startBank()];
  await store([bill("a.cz", 1)]);
  const cli = commandLine({ DATABASE_URL: url, ...bank.settings });
  bank.items.push({ symbol: 1 });
  for (const _ of [1, 2]) await cli.ok(NOTIFIER);
  expect([await cli.json(["payments"]), bank.requests.length]).toMatchObject([[{ status: "paid" }], 1]);

  await sql("DELETE FROM domainpost.bank_feed; DELETE FROM domainpost.server_turns");
  await store([bill("b.cz", 2, { until: new Date(Date.now() + 86_400_000) })]);
  bank.fault = () => [503];
  await cli.ok(NOTIFIER);
  expect(await countOf(sql, "notifications WHERE type = 'payment.due_soon'")).toBe(1);
  expect(await countOf(sql, "bank_feed WHERE failing_since IS NOT NULL")).toBe(1);
});

test("without a notifier, every view of a domain has the risk that time has brought", async () => {
  const { cli, send, sql } = await startWeb([]);
  await send("/api/v1/domains", asJson({ domain: "a.cz", expiresOn: dayFromNow(5), customer: "Eva" }));
  const views = {
    show: () => cli.ok(["show", "a.cz"]),
    domains: () => cli.ok(["domains"]),
    today: () => cli.ok(["today", "--json"]),
    ...Object.fromEntries(
      ["/api/v1/domains", "/api/v1/domains/a.cz", "/domains.csv"].map((path) => [
        path,
        async () => JSON.stringify((await send(path)).body),
      ]),
    ),
  };
  for (const [name, view] of Object.entries(views)) {
    await sql(
      "UPDATE domainpost.domain_states SET risk = NULL, risks = '{}', urgency = 9, review_at = now() - interval '1 hour'",
    );
    expect(await view(), name).toContain("no_bill");
  }
});

test("the API asks for the same confirmation of a release as the command, and takes it", async () => {
  const { cli, send } = await startWeb([mail("DOMAINREN|a.cz|x")]);
  const [{ id }] = await cli.json(["quarantine"]);
  const release = async (body: object) =>
    (await send(`/api/v1/quarantine/${id}/release`, asJson(body))).status;
  expect((await cli.run(["quarantine", "release", id])).code).toBe(1);
  expect([await release({}), await release({ yes: "no" }), await release({ yes: true })]).toEqual([
    409, 400, 200,
  ]);
  expect([await release({ yes: true }), await cli.json(["quarantine"])]).toEqual([404, []]);
});

test("a statement is recorded under the name of whoever brought it, on the page and through the API", async () => {
  const { cli, origin, sql } = await startWeb([bill("a.cz", 1)]);
  const [{ token }] = await cli.json(["users", "add", "Eva"]);
  const headers = { authorization: `Bearer ${token}` };
  const [bytes, body] = [statement([transactionLine(1)]), new FormData()];
  body.set("file", new Blob([bytes]), "výpis.gpc");
  await fetch(`${origin}/statements`, { method: "POST", headers, body });
  await fetch(`${origin}/api/v1/statements`, {
    method: "POST",
    headers: { ...headers, "content-type": "application/octet-stream" },
    body: bytes,
  });
  expect(
    await sql(
      "SELECT subject, recorded_by FROM domainpost.actions WHERE action = 'import_statement' ORDER BY id",
    ),
  ).toEqual([
    { subject: "výpis.gpc", recorded_by: "Eva" },
    { subject: "The statement", recorded_by: "Eva" },
  ]);
});

test("a page that is already being served follows a setting that is adopted later", async () => {
  const { cli, send } = await startWeb([bill("a.cz", 1)]);
  await cli.ok(["reprocess"], { PAYEE_ACCOUNT: "2000145399/2010" });
  expect((await send("/api/v1/payments/1/qr")).body.spayd).toContain("CZ9320100000002000145399");
});

test("a link in an alert of release 0.3.0 leads to the whole list", async () => {
  const { send } = await startWeb([]);
  expect(await send("/?group=domain-no_bill1234567-1")).toMatchObject({
    status: 303,
    headers: { location: "/" },
  });
});
