import { join } from "node:path";
import { expect, test } from "vitest";
import { IsavailClient } from "../../../src/index.js";
import { tempDir } from "../../support/cleanup.js";
import { COOKIE, scriptedIsavail, udpSocket } from "../../support/udp.js";

async function setUp(script, options = {}) {
  const server = await scriptedIsavail(script);
  return {
    ...server,
    client: new IsavailClient({ ...server, intervalMs: 0, timeoutMs: 60_000, ...options }),
  };
}

const free = ({ id, domain }) => `ST 0 ${id}\n${domain}\n`;
const NAME = "example.com.br";
const PERIOD = "2007-01-15 15:00:00|2007-01-30 15:00:00";
// Brasília kept summer time, two hours behind UTC, in January 2007.
const period = { beginsAt: "2007-01-15T17:00:00.000Z", endsAt: "2007-01-30T17:00:00.000Z" };
const tickets = [2567849, 2567856];
const registered = { status: "registered", publication: "published", suggestions: [] };

test.each([
  [0, NAME, "", { status: "available" }],
  [0, "xn--example-3wa.com.br|exampleã.com.br ", "", { status: "available" }],
  [0, "exampleã.com.br|xn--example-3wa.com.br", "", { status: "available" }],
  [1, NAME, "2567849|2567856", { status: "available_with_tickets", tickets }],
  [
    2,
    "example.eng.br",
    "2007-03-15|published|fork.example.eng.br|example.eng.br\nblog|flog|sec3|vlog|wiki",
    {
      ...registered,
      expiresOn: "2007-03-15",
      nameservers: ["fork.example.eng.br", "example.eng.br"],
      suggestions: ["blog", "flog", "sec3", "vlog", "wiki"],
    },
  ],
  [
    2,
    NAME,
    "Exempt from payment|published|a.dns.br||\n\n",
    { ...registered, expiresOn: null, expiryNote: "Exempt from payment", nameservers: ["a.dns.br"] },
  ],
  [
    3,
    NAME,
    "reserved CG\nagr|art|esp|etc|far|imb|ind|inf|rec|srv|tmp|tur",
    {
      status: "unavailable",
      reason: "reserved CG",
      suggestions: "agr art esp etc far imb ind inf rec srv tmp tur".split(" "),
    },
  ],
  [
    3,
    NAME,
    "Domínio não disponível",
    { status: "unavailable", reason: "Domínio não disponível", suggestions: [] },
  ],
  [4, "example.com", "", { status: "invalid", reason: null }],
  [5, NAME, "", { status: "release_waiting" }],
  [6, NAME, PERIOD, { status: "release_open", ...period }],
  [7, NAME, `${PERIOD}\n2567849|2567856`, { status: "release_contested", ...period, tickets }],
  [
    9,
    NAME,
    `${PERIOD}|2026-01-20 15:00:00\n2567849|2567856`,
    { status: "auction", ...period, applicationsCloseAt: "2026-01-20T18:00:00.000Z", tickets },
  ],
  [6, NAME, "soon", { status: "unknown", reason: expect.stringContaining("timestamp") }],
  [42, NAME, "", { status: "unknown", reason: expect.stringContaining("42") }],
])("status %i for %s with %j is read whole", async (status, name, details, expected) => {
  const { client } = await setUp(({ id }) => `% Copyright Nic.br\nST ${status} ${id}\n${name}\n${details}`);
  expect(await client.check(name.split("|")[0])).toEqual(expected);
});

test("each version, language and the proxy form are written as specified", async () => {
  const sent = async (version, options = {}) => {
    const { client, queries } = await setUp(
      (query, count) => (count === 1 ? `CK ${COOKIE} ${query.id}` : free(query)),
      { version },
    );
    await client.check(NAME, options);
    return queries[1].text.replace(queries[1].id, "123456789");
  };
  expect(await sent(0, { suggest: true })).toBe(`0 ${COOKIE} 0 123456789 ${NAME}`);
  expect(await sent(0, { proxiedFor: "200.160.2.3" })).toBe(`[200.160.2.3] 0 ${COOKIE} 0 123456789 ${NAME}`);
  expect(await sent(1)).toBe(`1 ${COOKIE} 0 123456789 ${NAME} 0`);
  expect(await sent(2, { language: "pt", suggest: true })).toBe(`2 ${COOKIE} 1 123456789 ${NAME} 1`);
});

test("a server that knows only the specification's versions is asked in version 1", async () => {
  const { client, queries } = await setUp((query) =>
    query.version === "2" ? `ST 4 ${query.id}\n${query.domain}` : free(query),
  );
  expect([await client.check(NAME), await client.check(NAME)]).toEqual([
    { status: "available" },
    { status: "available" },
  ]);
  expect(queries.map(({ version }) => version)).toEqual(["2", "1", "1"]);
});

test("the cookie is kept between runs, and a server that refuses each one is given up on", async () => {
  const cookieFile = join(tempDir(), "new", "cookie");
  const server = await setUp(
    (query) => (query.cookie === COOKIE ? free(query) : `CK ${COOKIE} ${query.id}`),
    { cookieFile },
  );
  await server.client.check(NAME);
  await new IsavailClient({ ...server, intervalMs: 0, cookieFile }).check(NAME);
  expect(server.queries.map(({ cookie }) => cookie === COOKIE)).toEqual([false, true, true]);
  expect(new Set(server.queries.map(({ id }) => id)).size).toBe(3);

  const stubborn = await setUp(({ id }) => `CK ${COOKIE} ${id}`);
  expect([(await stubborn.client.check(NAME)).status, stubborn.queries.length]).toEqual(["unknown", 3]);
});

test("packets with another id or from another source, and junk, are ignored", async () => {
  const stranger = await udpSocket();
  const { client } = await setUp(async (query) => {
    await new Promise((sent) => stranger.send(free(query), query.port, "127.0.0.1", sent));
    return [free({ ...query, id: "0" }), `CK ${COOKIE} 0`, "", "\xff junk", `ST 5 ${query.id}\n${NAME}`];
  });
  expect(await client.check(NAME)).toEqual({ status: "release_waiting" });
});

test("an answer about another name is never taken for available", async () => {
  const { client } = await setUp((query) => free({ ...query, domain: "other.com.br" }));
  expect((await client.check(NAME)).status).toBe("unknown");
});

test("nor for registered, and an expiry of 0 means exempt from payment", async () => {
  const registered = (name: string) => setUp(({ id }) => `ST 2 ${id}\r\n${name}\r\n0|published|a.dns.br\r\n`);
  expect((await (await registered("other.com.br")).client.check(NAME)).status).toBe("unknown");
  expect(await (await registered(NAME)).client.check(NAME)).toMatchObject({
    status: "registered",
    expiresOn: null,
    expiryNote: "exempt from payment",
  });
});

test("a lost packet is sent again, and silence or a closed port is unknown", async () => {
  const lossy = await setUp((query, count) => (count === 1 ? undefined : free(query)), { timeoutMs: 1000 });
  expect(await lossy.client.check(NAME)).toEqual({ status: "available" });
  const silent = await setUp(() => {}, { timeoutMs: 20 });
  expect(await silent.client.check(NAME)).toEqual({
    status: "unknown",
    reason: expect.stringContaining("Timed out"),
  });
  expect((await new IsavailClient({ host: "127.0.0.1", port: 9 }).check(NAME)).status).toBe("unknown");
});

test("calls made at once are paced, and status 8 widens the gaps and says nothing of the name", async () => {
  const paced = await setUp(free, { intervalMs: 100 });
  const startedAt = Date.now();
  await Promise.all([1, 2, 3].map(() => paced.client.check(NAME)));
  expect(paced.queries[2].at - startedAt).toBeGreaterThanOrEqual(200);

  const limited = await setUp(() => "% Copyright registro.br\nST 8\nQuery rate limit exceeded");
  const limitedAt = Date.now();
  expect(await limited.client.check(NAME)).toEqual({
    status: "unknown",
    reason: "Query rate limit exceeded",
  });
  await limited.client.check(NAME);
  expect(limited.queries[2].at - limitedAt).toBeGreaterThanOrEqual(500 + 1000);
});

test.each(["a.com.br 1", "a.com.br\n1", "a\u00a0b.br", "a\u3000b.br", "a|b.br", "a\0.br", ""])(
  "the name %j can add no field: it is never sent",
  async (name) => {
    const { client, queries } = await setUp(free);
    expect([(await client.check(name)).status, queries]).toEqual(["invalid", []]);
    await expect(client.check(NAME, { proxiedFor: "1.2.3.4] 1" })).rejects.toThrow("IP address");
  },
);
