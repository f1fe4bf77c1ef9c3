import { expect, test } from "vitest";
import { bills } from "../support/mails.js";
import { countOf } from "../support/postgres.js";
import { dayFromNow } from "../support/registry.js";
import { startWeb } from "../support/web.js";

const TOKEN = "correct-horse-battery";
const FORM = { "content-type": "application/x-www-form-urlencoded" };

test("the token guards everything but the health routes", async () => {
  const { send } = await startWeb([], { HTTP_TOKEN: TOKEN });
  const statusesWith = (headers) =>
    Promise.all(
      [
        "/",
        "/metrics",
        "/api/v1/payments",
        "/api/v1/openapi.json",
        "/%61pi/v1/events",
        "/healthz",
        "/readyz",
      ].map(async (path) => (await send(path, { headers })).status),
    );
  for (const headers of [
    {},
    { authorization: "Bearer wrong" },
    { authorization: TOKEN },
    { cookie: `domainpost=${TOKEN}` },
    { cookie: "domainpost=9999999999.x" },
  ]) {
    expect(await statusesWith(headers)).toEqual([401, 401, 401, 401, 401, 200, 200]);
  }
  expect(await statusesWith({ authorization: `Bearer ${TOKEN}` })).toEqual(Array(7).fill(200));
});

test("signing in sets a cookie that is not the token, and leads only to this site", async () => {
  const { send } = await startWeb([], { HTTP_TOKEN: TOKEN });
  const signIn = (next: string) =>
    send("/sign-in", {
      method: "POST",
      headers: FORM,
      body: new URLSearchParams({ token: TOKEN, next }).toString(),
    });
  for (const next of ["//example.org", "/\\example.org", "https://example.org", "/\t/example.org"])
    expect((await signIn(next)).headers.location).toBe("/");
  const [cookie] = (await signIn("/payments")).headers["set-cookie"];
  expect(cookie).toMatch(/HttpOnly; SameSite=Lax/);
  expect(cookie).not.toContain(TOKEN);
  expect((await send("/", { headers: { cookie } })).status).toBe(200);
});

test("foreign Host headers and cross-site writes are refused", async () => {
  const { send, sql, origin } = await startWeb(bills(1), { HTTP_HOSTS: "domains.example.cz" });
  const statusFor = async (host: string) => (await send("/", { headers: { host } })).status;
  expect(
    await Promise.all(
      ["example.org", "127.0.0.1.example.org", "localhost:1", "domains.example.cz"].map(statusFor),
    ),
  ).toEqual([403, 403, 200, 200]);

  for (const headers of [
    { origin: "https://example.org" },
    { origin: "null" },
    { origin: "http://127.0.0.1:1" },
    { "sec-fetch-site": "cross-site" },
    { "sec-fetch-site": "same-site" },
  ]) {
    for (const path of ["/payments/1/cancel", "/api/v1/payments/1/cancel"])
      expect((await send(path, { method: "POST", headers })).status).toBe(403);
  }
  expect(await countOf(sql, "payment_marks")).toBe(0);
  expect((await send("/payments/1/cancel", { method: "POST", headers: { origin } })).status).toBe(303);
  expect((await send("/nothing")).headers["content-security-policy"]).toMatch(
    /^default-src 'none'(?!.*unsafe)/,
  );
});

test("an address that was asked for and is taken stops the service with a clear error", async () => {
  const { cli } = await startWeb([]);
  expect(await cli.run(["run", "--role", "web"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Change HTTP_LISTEN"),
  });
});

test("a personal token signs its actions, a read-only one changes nothing, and removal ends a session", async () => {
  const { cli, send, sql } = await startWeb(bills(1));
  const add = async (...args: string[]) => (await cli.ok(["users", "add", ...args])).trim();
  const [writer, reader] = [await add("ops"), await add("audit", "--read-only")];
  const cancel = async (headers) =>
    (await send("/api/v1/payments/1/cancel", { method: "POST", headers })).status;
  const signIn = async () =>
    (await send("/sign-in", { method: "POST", headers: FORM, body: `token=${writer}` })).headers[
      "set-cookie"
    ][0];
  const [cookie, other] = [await signIn(), await signIn()];
  expect([
    await cancel({}),
    await cancel({ authorization: `Bearer ${reader}` }),
    await cancel({ cookie }),
  ]).toEqual([401, 403, 200]);
  expect(await countOf(sql, "payment_marks WHERE recorded_by = 'ops'")).toBe(1);
  expect(JSON.stringify(await sql("SELECT * FROM domainpost.users"))).not.toContain(writer);
  const statuses = () =>
    Promise.all([cookie, other].map(async (cookie) => (await send("/", { headers: { cookie } })).status));
  await send("/sign-out", { method: "POST", headers: { cookie } });
  expect(await statuses()).toEqual([401, 200]);
  await cli.ok(["users", "remove", "ops"]);
  expect(await statuses()).toEqual([401, 401]);
});

test("the calendar's key opens nothing else and can be replaced, and a moved expiry raises SEQUENCE", async () => {
  const { cli, send } = await startWeb([], { HTTP_TOKEN: TOKEN });
  const headers = { authorization: `Bearer ${TOKEN}` };
  const { path } = (await send("/api/v1/calendar", { headers })).body;
  expect((await send(path)).body).toMatch(/^BEGIN:VCALENDAR.*BEGIN:V.*END:VCALENDAR/s);
  await cli.ok(["domains", "import", "-"], {}, `a.cz ${dayFromNow(100)}`);
  const sequence = async () => Number(/SEQUENCE:(\d+)/.exec((await send(path)).body)[1]);
  const before = await sequence();
  await cli.ok(["domains", "set-expiry", "a.cz", dayFromNow(465)]);
  expect(await sequence()).toBe(before + 1);
  expect((await send(path.replace(".ics", ".csv"))).status).toBe(401);
  await send("/api/v1/calendar/replace", { method: "POST", headers });
  expect((await send(path)).status).toBe(403);
});
