import { once } from "node:events";
import { chmodSync, chownSync, readFileSync, statSync } from "node:fs";
import { connect, createServer as createPlainServer } from "node:net";
import { createServer } from "node:tls";
import { describe, expect, test } from "vitest";
import { loadSettings, subscribe } from "../../src/index.js";
import { freePort } from "../../src/store/embedded/free-port.js";
import { makeCertificate } from "../support/certificate.js";
import { closeLater, tempDir } from "../support/cleanup.js";
import { commandLine, jsonLines, ROOT } from "../support/cli.js";
import { startHttpServer } from "../support/http-server.js";
import { bill, bills } from "../support/mails.js";
import { countOf, emptyDatabase, silent, sqlOn, startPostgres } from "../support/postgres.js";
import { lacks } from "../support/programs.js";
import { proxied } from "../support/proxy.js";
import { startRedis } from "../support/redis.js";
import { startStack } from "../support/stack.js";

const checkOf = async (cli, name: string, more = {}) =>
  (await cli.run(["doctor"], more)).stdout
    .split("\n")
    .filter((line) => line.includes(` ${name}: `))
    .join("\n");

test("the database's own defaults change nothing", async () => {
  const [usual, odd] = [await emptyDatabase(), await emptyDatabase()];
  const defaults = [
    "DateStyle = 'German, DMY'",
    "TimeZone = 'Asia/Kathmandu'",
    "IntervalStyle = sql_standard",
    "bytea_output = escape",
    "default_transaction_isolation = serializable",
    "search_path = nowhere",
  ];
  const sql = sqlOn(odd);
  for (const setting of defaults) await sql(`ALTER DATABASE ${odd.split("/").at(-1)} SET ${setting}`);
  const mail = bill("a.cz", 1);
  const [expected, found] = await Promise.all(
    [usual, odd].map(async (url) => {
      const cli = commandLine({ DATABASE_URL: url });
      await cli.ok(["import", "-"], {}, mail);
      await cli.ok(["reprocess"]);
      return [await cli.json(["payments"]), await cli.json(["domains"])];
    }),
  );
  expect([found, found[0].length]).toEqual([expected, 1]);
});

test("a provider's sslmode=require says what to add, and each remedy works", async () => {
  const server = await startPostgres();
  const cli = commandLine();
  const run = (query: string) => cli.run(["migrate"], { DATABASE_URL: `${server.url}?${query}` });
  expect((await run("sslmode=require")).stderr).toContain("sslmode=disable");
  const { cert, key } = makeCertificate(tempDir(0o755), "IP:127.0.0.1");
  const sql = sqlOn(server.url);
  chownSync(key, statSync(server.folder).uid, -1);
  chmodSync(key, 0o600);
  for (const setting of [`ssl_cert_file = '${cert}'`, `ssl_key_file = '${key}'`, "ssl = on"])
    await sql(`ALTER SYSTEM SET ${setting}`);
  await sql("SELECT pg_reload_conf()");
  await expect
    .poll(async () => (await run("sslmode=require")).stderr)
    .toMatch(/^Postgres cannot be used.*sslrootcert=.*sslmode=no-verify.*\n$/);
  const working = [
    `sslmode=require&sslrootcert=${cert}`,
    `ssl=require&sslrootcert=${cert}`,
    "sslmode=no-verify",
    "ssl=no-verify",
    "ssl=false",
  ];
  for (const query of working) expect(await run(query), query).toMatchObject({ code: 0, stderr: "" });
  expect((await run("ssl=require")).stderr).toContain("sslrootcert=");
  expect(await run("ssl=perhaps")).toMatchObject({ code: 2, stderr: expect.stringContaining("sslmode=") });

  const byAnotherName = (mode: string, ca = cert) =>
    cli.run(["migrate"], {
      DATABASE_URL: `${server.url.replace("127.0.0.1", "localhost")}?sslmode=${mode}&sslrootcert=${ca}`,
    });
  expect((await byAnotherName("verify-full")).stderr).toContain("write sslmode=verify-ca");
  expect(await byAnotherName("verify-ca")).toMatchObject({ code: 0, stderr: "" });
  expect((await byAnotherName("verify-ca", makeCertificate(tempDir(), "DNS:localhost").cert)).code).toBe(1);
});

test("a subscriber needs no right to create anything, and doctor fails a queue that cannot be written", async () => {
  const url = await emptyDatabase();
  const [owner, sql, role] = [commandLine({ DATABASE_URL: url }), sqlOn(url), `role_${url.slice(-12)}`];
  await owner.ok(["migrate"]);
  await sql(`CREATE ROLE ${role} LOGIN PASSWORD 'x'; GRANT USAGE ON SCHEMA domainpost, bullmq TO ${role};
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA domainpost, bullmq TO ${role}; GRANT USAGE ON ALL SEQUENCES IN SCHEMA domainpost, bullmq TO ${role}`);
  const limited = { DATABASE_URL: url.replace(/\/\/.*@/, `//${role}:x@`) };
  const types = [];
  const subscription = await subscribe(
    { name: "limited", settings: loadSettings(limited), log: silent },
    ({ type }) => types.push(type),
  );
  closeLater(subscription.close);
  await owner.ok(["import", "-"], {}, bill("a.cz", 1));
  await expect.poll(() => types).toContain("payment.requested");
  expect(await checkOf(owner, "queue", limited)).toMatch(/^ok/);
  await sql(`REVOKE INSERT ON ALL TABLES IN SCHEMA bullmq FROM ${role}`);
  expect(await checkOf(owner, "queue", limited)).toMatch(/^failed.*permission denied/);
});

test("a command that finds no database says where it made one", async () => {
  const cli = commandLine();
  expect((await cli.run(["payments"])).stderr).toContain(
    `A new, empty database was made in DATA_DIR (${cli.cwd}/data)`,
  );
  expect((await cli.run(["payments"])).stderr).not.toContain("made");
});

test("doctor names a short webhook secret, a port that fetch refuses, and the lack of a channel", async () => {
  const cli = commandLine({
    DATABASE_URL: await emptyDatabase(),
    WEBHOOK_URL: "http://127.0.0.1:6000/",
    WEBHOOK_SECRET: `whsec_${btoa("ninebytes")}`,
  });
  expect((await cli.run(["doctor"])).stdout).toMatch(
    /failed +webhook: Port 6000[\s\S]*warning +webhook: WEBHOOK_SECRET is short[\s\S]*warning +alerts: No channel/,
  );
});

describe.skipIf(lacks("dovecot", "redis"))("hosted Redis", () => {
  test("is told its name in the TLS handshake", async () => {
    const redis = await startRedis();
    const { cert, key } = makeCertificate(tempDir(), "DNS:localhost");
    const front = createServer({ cert: readFileSync(cert), key: readFileSync(key) }, (socket) => {
      socket.on("error", () => {});
      if (socket.servername !== "localhost") return socket.destroy();
      socket.pipe(connect(redis.port, "127.0.0.1").on("error", () => {})).pipe(socket);
    }).listen(0, "127.0.0.1");
    await once(front, "listening");
    closeLater(() => void front.close());
    const cli = commandLine({
      DATABASE_URL: await emptyDatabase(),
      REDIS_URL: `rediss://localhost:${front.address().port}`,
      NODE_EXTRA_CA_CERTS: cert,
    });
    expect(await cli.ok(["import", "-"], {}, bill("a.cz", 1))).toContain("1 accepted");
    expect(await checkOf(cli, "redis")).toMatch(/^ok/);
  });

  test("may fail over while connections to the demoted server stay open", async () => {
    const { dovecot, redis, cli, stored } = await startStack();
    const [{ proxy, url }, next] = [await proxied(redis.url), await startRedis()];
    await cli.service([], { REDIS_URL: url });
    dovecot.deliver(bills(1));
    await expect.poll(stored).toBe(1);
    proxy.targetPort = next.port;
    await redis.call("REPLICAOF", "127.0.0.1", `${next.port}`);
    dovecot.deliver(bills(2, 2));
    await expect.poll(stored, { timeout: 40_000 }).toBe(3);
    expect(await checkOf(cli, "queue")).toMatch(/^failed.*READONLY/);
  });
});

/** A role as hosters give it: it owns its two schemas, and may do nothing else. */
async function hostedRole(url: string, limit: number) {
  const role = `role_${url.slice(-12)}`;
  await sqlOn(url)(`CREATE ROLE ${role} LOGIN PASSWORD 'x' CONNECTION LIMIT ${limit};
    CREATE SCHEMA domainpost AUTHORIZATION ${role}; CREATE SCHEMA bullmq AUTHORIZATION ${role}`);
  return { role, DATABASE_URL: url.replace(/\/\/.*@/, `//${role}:x@`) };
}

test("a role that only owns its schemas migrates, and can give the manual's rights", async () => {
  const url = await emptyDatabase();
  const { role, DATABASE_URL } = await hostedRole(url, 10);
  await commandLine({ DATABASE_URL }).ok(["migrate"]);
  const [roles, grants] = [
    ...readFileSync(`${ROOT}docs/sql.md`, "utf8").matchAll(/```pgsql\n(.*?)```/gs),
  ].map(([, lines]) => lines.replace(/domainpost_(reader|subscriber)/g, `${role}_$1`));
  await sqlOn(url)(roles);
  await sqlOn(DATABASE_URL)(grants);
  expect(
    await sqlOn(DATABASE_URL.replace(role, `${role}_reader`).replace(":x@", ":change%20me@"))(
      "SELECT FROM domainpost.domains",
    ),
  ).toEqual([]);
});

describe.skipIf(lacks("dovecot"))("with few connections", () => {
  test("ten are enough for a folder, a webhook and a crowd, without Redis", async () => {
    const stack = await startStack({ settings: { REDIS_URL: "" } });
    const [url, port, hook] = [await emptyDatabase(), await freePort(), await startHttpServer()];
    const { DATABASE_URL } = await hostedRole(url, 10);
    await stack.dovecot.deliver(bills(300));
    const service = await stack.cli.service([], {
      DATABASE_URL,
      DATABASE_CONNECTIONS: "10",
      HTTP_LISTEN: `127.0.0.1:${port}`,
      WEBHOOK_URL: hook.url,
      WEBHOOK_SECRET: `whsec_${btoa("x".repeat(32))}`,
    });
    const ask = (path: string) =>
      fetch(`http://127.0.0.1:${port}${path}`).then(
        ({ status }) => status,
        () => 0,
      );
    await expect.poll(() => ask("/readyz"), { timeout: 30_000 }).toBe(200);
    const paths = ["/", "/readyz", "/metrics", "/domains", "/api/v1/payments"];
    expect(
      new Set(await Promise.all(paths.flatMap((path) => Array.from({ length: 8 }, () => ask(path))))),
    ).toEqual(new Set([200]));
    await expect.poll(() => countOf(sqlOn(url), "payment_requests")).toBe(300);
    await expect.poll(() => hook.requests.length).toBeGreaterThan(0);
    expect(service.output.stderr).not.toContain("too many");
  });
});

test("too few connections are named as the cause", async () => {
  const [url, port] = [await emptyDatabase(), await freePort()];
  const { role, DATABASE_URL } = await hostedRole(url, 15);
  const cli = commandLine({ DATABASE_URL });
  expect(await checkOf(cli, "database")).toContain("It allows 15 connections, and the service may open 19");
  expect(await cli.run(["payments"], { DATABASE_CONNECTIONS: "5" })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("at least 6"),
  });

  const service = await cli.service(["--role", "web"], { HTTP_LISTEN: `127.0.0.1:${port}` });
  await sqlOn(url)(`ALTER ROLE ${role} CONNECTION LIMIT 0`);
  const faults = () => fetch(`http://127.0.0.1:${port}/readyz`).then((reply) => reply.text(), String);
  await expect.poll(faults).toContain("DATABASE_CONNECTIONS");
  await service.logged("too many connections");
  expect((await cli.run(["payments"])).stderr).toContain("Set DATABASE_CONNECTIONS");
});

test.skipIf(lacks("redis"))(
  "a Redis may hide its eviction policy, and a bad one puts only JSON into the log",
  async () => {
    const redis = await startRedis();
    await redis.call("CONFIG", "SET", "maxmemory-policy", "volatile-lru");
    const cli = commandLine({ DATABASE_URL: await emptyDatabase(), REDIS_URL: redis.url });
    const { stderr } = await cli.spawn(["run", "--once", "--role", "worker"]).exited;
    expect(jsonLines(stderr).filter(({ msg }) => msg.includes("Eviction policy"))).toHaveLength(1);

    const hiding = createPlainServer((client) => {
      const server = connect(Number(new URL(redis.url).port), "127.0.0.1").on("error", () => {});
      client.on("error", () => {}).pipe(server);
      server.on("data", (data) =>
        client.write(data.toString("latin1").replace("maxmemory_policy", "xxxxxxxxx_xxxxxx"), "latin1"),
      );
    }).listen(0, "127.0.0.1");
    closeLater(() => hiding.close());
    await once(hiding, "listening");
    expect(
      await checkOf(cli, "redis", { REDIS_URL: redis.url.replace(/:\d+/, `:${hiding.address().port}`) }),
    ).toMatch(/^warning.*does not tell/);
  },
);
