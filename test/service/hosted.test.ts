import { once } from "node:events";
import { chmodSync, chownSync, readFileSync, statSync } from "node:fs";
import { connect } from "node:net";
import { createServer } from "node:tls";
import { describe, expect, test } from "vitest";
import { loadSettings, subscribe } from "../../src/index.js";
import { makeCertificate } from "../support/certificate.js";
import { closeLater, tempDir } from "../support/cleanup.js";
import { commandLine } from "../support/cli.js";
import { bill, bills } from "../support/mails.js";
import { emptyDatabase, silent, sqlOn, startPostgres } from "../support/postgres.js";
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
  const { cert, key } = makeCertificate(tempDir(0o755), "IP:127.0.0.1,DNS:localhost");
  const sql = sqlOn(server.url);
  chownSync(key, statSync(server.folder).uid, -1);
  chmodSync(key, 0o600);
  for (const setting of [`ssl_cert_file = '${cert}'`, `ssl_key_file = '${key}'`, "ssl = on"])
    await sql(`ALTER SYSTEM SET ${setting}`);
  await sql("SELECT pg_reload_conf()");
  await expect
    .poll(async () => (await run("sslmode=require")).stderr)
    .toMatch(/^Postgres cannot be used.*sslrootcert=.*sslmode=no-verify.*\n$/);
  for (const query of [`sslmode=require&sslrootcert=${cert}`, "sslmode=no-verify"])
    expect(await run(query)).toMatchObject({ code: 0, stderr: "" });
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
