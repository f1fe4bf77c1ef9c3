import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { subscribe } from "../../src/index.js";
import { freePort } from "../../src/store/embedded/free-port.js";
import { closeLater, tempDir } from "../support/cleanup.js";
import { bills } from "../support/mails.js";
import { silent } from "../support/postgres.js";
import { isListening, start, until } from "../support/processes.js";
import { findProgram, lacks } from "../support/programs.js";
import { startRedis, startValkey } from "../support/redis.js";
import { startStack } from "../support/stack.js";

async function throughPgBouncer(databaseUrl: string, settings: string) {
  const [dir, port, url] = [tempDir(0o777), await freePort(), new URL(databaseUrl)];
  writeFileSync(`${dir}/users`, `"${url.username}" "${url.password}"\n`);
  writeFileSync(
    `${dir}/ini`,
    `[databases]\n* = host=127.0.0.1 port=${url.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}
unix_socket_dir =\nauth_type = scram-sha-256\nauth_file = ${dir}/users\n${settings}\n`,
  );
  const bouncer = start(
    findProgram("pgbouncer"),
    [`${dir}/ini`],
    process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {},
  );
  closeLater(() => bouncer.stop("SIGKILL"));
  await until(() => isListening(port), "PgBouncer");
  url.port = `${port}`;
  return url.href;
}

const listen = (databaseUrl: string, redisUrl: string | undefined, handler = () => {}) =>
  subscribe({ name: "shop", settings: { databaseUrl, redisUrl }, log: silent }, handler);

async function expectToWork({ cli, dovecot }, DATABASE_URL: string, REDIS_URL: string | undefined) {
  const heard = new Set();
  closeLater((await listen(DATABASE_URL, REDIS_URL, ({ id }) => heard.add(id))).close);
  await (await cli.service([], { DATABASE_URL, REDIS_URL })).logged("watching");
  dovecot.deliver(bills(30));
  await expect.poll(() => heard.size).toBe(30);
  expect(await cli.run(["doctor"], { DATABASE_URL, REDIS_URL })).toMatchObject({ code: 0 });
}

async function expectRefusal({ cli }, DATABASE_URL: string, REDIS_URL: string, words: RegExp) {
  const run = (...args: string[]) => cli.run(args, { DATABASE_URL, REDIS_URL });
  expect([await run("run"), await run("run", "--once"), await run("doctor")]).toMatchObject([
    { code: 2, stderr: expect.stringMatching(words) },
    { code: 2, stderr: expect.stringMatching(words) },
    { code: 1, stdout: expect.stringMatching(words) },
  ]);
  await expect(listen(DATABASE_URL, REDIS_URL)).rejects.toThrow(words);
}

describe.skipIf(lacks("dovecot", "redis", "pgbouncer"))("PgBouncer", () => {
  test("works in session mode, with the queue in Postgres", async () => {
    const stack = await startStack();
    await expectToWork(
      stack,
      await throughPgBouncer(stack.url, "pool_mode = session\ndefault_pool_size = 60"),
      undefined,
    );
  });

  test.each([
    "pool_mode = transaction",
    "pool_mode = transaction\ndefault_pool_size = 1",
    "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 5",
    "pool_mode = statement",
  ])("is refused at the start under %j", async (settings) => {
    const stack = await startStack();
    await expectRefusal(
      stack,
      await throughPgBouncer(stack.url, settings),
      stack.redis.url,
      /transaction mode.*pool_mode = session/,
    );
  });
});

test.skipIf(lacks("dovecot", "redis", "valkey"))("Valkey works", async () => {
  const stack = await startStack();
  await expectToWork(stack, stack.url, (await startValkey()).url);
});

test.skipIf(lacks("dovecot", "redis"))("a Redis Cluster is refused at the start", async () => {
  const [stack, cluster] = [
    await startStack(),
    await startRedis("--cluster-enabled", "yes", "--cluster-port", `${await freePort()}`),
  ];
  await cluster.call("CLUSTER", "ADDSLOTSRANGE", "0", "16383");
  await expectRefusal(stack, stack.url, cluster.url, /Redis Cluster.*Use a single server/);
});
