import fc from "fast-check";
import { expect, test } from "vitest";
import { Cookies } from "../../../src/availability/isavail/cookies.js";
import { RateLimit } from "../../../src/availability/isavail/rate-limit.js";
import { IsavailClient, serveIsavail } from "../../../src/index.js";
import { closeLater } from "../../support/cleanup.js";
import { exchange, udpSocket } from "../../support/udp.js";

async function setUp(options = {}) {
  const { port, close } = await serveIsavail({
    port: 0,
    lookup: () => ({ status: "available" }),
    queriesPerSecond: 1e6,
    ...options,
  });
  closeLater(close);
  const socket = await udpSocket();
  const cookie = (await exchange(socket, port, `0 ${"x ".repeat(10)} 0 1 a.br`)).split(" ")[1];
  const ask = (text: string) => exchange(socket, port, text.replace("COOKIE", cookie));
  return {
    port,
    socket,
    cookie,
    ask,
    client: (more = {}) => new IsavailClient({ host: "127.0.0.1", port, intervalMs: 0, ...more }),
  };
}

const words = fc.stringMatching(/^[a-zçãé]{1,9}( [a-zçãé]{1,9}){0,3}$/);
const labels = (maxLength: number) => fc.array(fc.stringMatching(/^[a-z]{1,9}$/), { maxLength });
const tickets = fc.array(fc.nat(), { minLength: 1, maxLength: 10 });
const time = fc
  .integer({ min: 1_600_000_000, max: 2_000_000_000 })
  .map((seconds) => new Date(seconds * 1000).toISOString());
const period = { beginsAt: time, endsAt: time };
const answerOf = (status: string, fields = {}) => fc.record({ status: fc.constant(status), ...fields });
const anyAnswer = fc.oneof(
  answerOf("available"),
  answerOf("available_with_tickets", { tickets }),
  answerOf("registered", {
    expiresOn: time.map((iso) => iso.slice(0, 10)),
    publication: words,
    nameservers: labels(5),
    suggestions: labels(12),
  }),
  answerOf("registered", {
    expiresOn: fc.constant(null),
    expiryNote: words,
    publication: words,
    nameservers: labels(5),
    suggestions: labels(12),
  }),
  answerOf("unavailable", { reason: words, suggestions: labels(12) }),
  answerOf("invalid", { reason: fc.option(words) }),
  answerOf("release_waiting"),
  answerOf("release_open", period),
  answerOf("release_contested", { ...period, tickets }),
  answerOf("auction", { ...period, applicationsCloseAt: time, tickets }),
);

test("any query and any answer go from client to server and back unchanged", async () => {
  let answer: unknown;
  let asked: unknown;
  const lookup = (query) => {
    asked = query;
    return answer;
  };
  const client = (await setUp({ lookup, proxies: ["127.0.0.1"] })).client({ version: 2 });
  const anyQuery = fc.record({
    domain: fc.constantFrom("a.com.br", "xn--example-3wa.com.br", "xn--4gqvdy3r.example"),
    language: fc.constantFrom("en", "pt"),
    suggest: fc.boolean(),
    proxiedFor: fc.option(fc.oneof(fc.ipV4(), fc.ipV6()), { nil: undefined }),
  });
  await fc.assert(
    fc.asyncProperty(anyQuery, anyAnswer, async (query, given) => {
      answer = given;
      expect(await client.check(query.domain, query)).toEqual({
        ...given,
        ...(given.suggestions && !query.suggest && { suggestions: [] }),
      });
      expect(asked).toEqual({ ...query, version: 2 });
    }),
    { numRuns: 300 },
  );
});

test("replies are ISO-8859-1 with CRLF, and nothing in an answer can add a line", async () => {
  const { ask } = await setUp({
    lookup: () => ({ status: "unavailable", reason: "não\r\nST 0 ž", suggestions: ["a|b"] }),
  });
  expect(await ask("1 COOKIE 1 12345 pão.com.br 1")).toBe(
    "% Domainpost\r\nST 3 12345\r\nxn--po-sia.com.br|pão.com.br\r\nnão  ST 0 ?\r\na b\r\n",
  );
});

test("before version 2 an auction is a contested release", async () => {
  const at = "2026-01-01T00:00:00.000Z";
  const { client } = await setUp({
    lookup: () => ({ status: "auction", beginsAt: at, endsAt: at, applicationsCloseAt: at, tickets: [1] }),
  });
  expect(await client({ version: 1 }).check("a.br")).toEqual({
    status: "release_contested",
    beginsAt: at,
    endsAt: at,
    tickets: [1],
  });
});

test.each([
  "3 COOKIE 0 7 a.br 0",
  "1 COOKIE 2 7 a.br 0",
  "1 COOKIE 0 7 a..br 0",
  "1 COOKIE 0 7 a.br 0 0",
  "1 COOKIE 0 7",
])("%s gets status 4, and without the cookie only CK", async (query) => {
  const { ask, cookie } = await setUp();
  expect(await ask(query)).toContain("ST 4 7\r\n");
  expect(await ask(query.replace("COOKIE", "0".repeat(20)))).toBe(`CK ${cookie} 7\r\n`);
});

test("a cookie is bound to its address, lasts two periods, and is good on any server with the secret", () => {
  const [issuer, twin, other] = ["s", "s", "t"].map((secret) => new Cookies(secret, 1000));
  const cookie = issuer.issue("192.0.2.1", 5500);
  expect([5000, 6999, 7000].map((now) => twin.accepts(cookie, "192.0.2.1", now))).toEqual([
    true,
    true,
    false,
  ]);
  expect([twin.accepts(cookie, "192.0.2.2", 5500), other.accepts(cookie, "192.0.2.1", 5500)]).toEqual([
    false,
    false,
  ]);
});

test("past the rate limit an address gets status 8, but each client of a listed proxy has its own limit", async () => {
  const { ask } = await setUp({ queriesPerSecond: 0.001, burst: 1, proxies: ["127.0.0.1"] });
  expect(await ask("0 COOKIE 0 1 a.br")).toContain("ST 0 1");
  expect(await ask("0 COOKIE 0 2 a.br")).toBe("% Domainpost\r\nST 8\r\nQuery rate limit exceeded\r\n");
  expect(await ask("[192.0.2.1] 0 COOKIE 0 3 a.br")).toContain("ST 0 3");
  expect(await ask("[192.0.2.1] 0 COOKIE 0 4 a.br")).toContain("ST 8");
});

test("the proxy form from an unlisted address is refused", async () => {
  expect(await (await setUp({ proxies: ["192.0.2.9"] })).ask("[192.0.2.1] 0 COOKIE 0 3 a.br")).toMatch(
    /ST 8\r\n.*proxy/,
  );
});

test("the rate limit refills, takes an IPv6 network as one, and stays bounded without forgetting a busy address", () => {
  const limit = new RateLimit(1, 2);
  expect([0, 0, 0, 999, 1000].map((now) => limit.allows("192.0.2.1", now))).toEqual([
    true,
    true,
    false,
    false,
    true,
  ]);
  expect(
    ["2001:db8::1", "2001:DB8:0:0:1::2", "2001:db8::3", "2001:db8:0:1::"].map((address) =>
      limit.allows(address, 0),
    ),
  ).toEqual([true, true, false, true]);
  let allowed = 0;
  for (let n = 0; n < 250_000; n++) {
    limit.allows(`address ${n}`, 1000);
    if (n % 1000 === 0 && limit.allows("192.0.2.1", 1000)) allowed++;
  }
  expect([allowed, limit.size <= 100_000]).toEqual([0, true]);
});

test("a failing lookup gives status 8, and no packet stops the server", async () => {
  const errors = [];
  const lookup = ({ domain }) =>
    domain === "bad.br" ? Promise.reject(new Error("secret detail")) : { status: "available" };
  const { ask, port, cookie } = await setUp({ lookup, onError: (error) => errors.push(error) });
  expect([await ask("0 COOKIE 0 1 bad.br"), errors.length]).toEqual([
    "% Domainpost\r\nST 8\r\nThe lookup failed\r\n",
    1,
  ]);
  const noisy = await udpSocket();
  const pieces = fc.oneof(
    fc.constantFrom("0", "2", cookie, "[", "[::]", "a.br", "", "9".repeat(3000)),
    fc.string({ unit: "binary" }),
  );
  for (const fields of fc.sample(fc.array(pieces), 300)) {
    for (const start of ["", `1 ${cookie} 0 5 `]) noisy.send(start + fields.join(" "), port, "127.0.0.1");
    expect(await ask("0 COOKIE 0 2 a.br")).toContain("ST 0 2");
  }
});
