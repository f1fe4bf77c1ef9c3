import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { connect, LOCKS } from "../../src/store/connection/postgres.js";
import { shutDown } from "../../src/store/embedded/server.js";
import { closeLater } from "../support/cleanup.js";
import { commandLine, HURRIED } from "../support/cli.js";
import { corpus, rowsIn } from "../support/corpus.js";
import { startDovecot } from "../support/dovecot.js";
import { bills } from "../support/mails.js";
import { countOf, sqlOn, startPostgres } from "../support/postgres.js";
import { lacks } from "../support/programs.js";
import { proxied } from "../support/proxy.js";
import { startStack } from "../support/stack.js";

/** Holds the state lock, so that workers stop in the middle of their transactions. */
async function stallWorkers({ url, sql }) {
  const client = await connect(url);
  closeLater(() => client.end());
  await client.query("SELECT pg_advisory_lock($1, 0)", [LOCKS.state]);
  const waiting = async () =>
    (await sql("SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'"))
      .length;
  return { waiting, resume: () => client.end() };
}

const jobsIn = async (redis) =>
  (await redis.call("KEYS", "bull:domainpost-mail-*:imap-*")).filter((key) => !key.endsWith(":lock")).length;

describe.skipIf(lacks("dovecot", "redis"))("the service recovers by itself", () => {
  test.each([
    ["Redis", {}],
    ["Postgres", { REDIS_URL: "" }],
  ])("when a worker is killed holding a job from the queue in %s", async (_, settings) => {
    const stack = await startStack({ settings: { ...settings, ...HURRIED } });
    const { dovecot, cli, stored, folder } = stack;
    await cli.ok(["run", "--once"]);
    const stall = await stallWorkers(stack);
    dovecot.deliver(bills(10));
    const [doomed] = await Promise.all([
      cli.serviceProcess(["--role", "worker"]),
      cli.serviceProcess(["--role", "poller"]),
    ]);
    await expect.poll(stall.waiting).toBe(1);
    await doomed.stop("SIGKILL");
    await stall.resume();
    expect([await stored(), (await folder()).checkpoint]).toEqual([0, 0]);
    await cli.serviceProcess(["--role", "worker"]);
    await expect.poll(stored).toBe(10);
  });

  test("when it is killed in a backlog on the embedded database", async () => {
    const dovecot = await startDovecot();
    const { mails, rows } = corpus(3000);
    dovecot.deliver(mails);
    const cli = commandLine({ IMAP_URL: dovecot.url() });
    closeLater(() => shutDown(`${cli.cwd}/data`));
    const service = await cli.serviceProcess();
    await service.logged("stored mail");
    await service.stop("SIGKILL");
    await cli.ok(["run", "--once"]);
    const sql = sqlOn((await cli.ok(["db-url"])).trim());
    expect([await countOf(sql, "messages"), await rowsIn(sql)]).toEqual([3000, rows]);
  });

  test("when Redis is emptied or restarted under waiting jobs, and holds only a few while no worker runs", async () => {
    const { dovecot, redis, cli, stored, folder } = await startStack();
    dovecot.deliver(bills(4000));
    await cli.serviceProcess(["--role", "poller"]);
    await expect.poll(() => jobsIn(redis)).toBe(3);
    await redis.call("FLUSHALL");
    await expect.poll(() => jobsIn(redis)).toBe(3);
    await redis.kill();
    await cli.serviceProcess(["--role", "worker"]);
    expect((await folder()).checkpoint).toBe(0);
    await redis.start();
    await expect.poll(stored).toBe(4000);
    await expect.poll(() => redis.call("KEYS", "*imap-*")).toEqual([]);
  });

  test.each([
    ["Redis", {}],
    ["Postgres", { REDIS_URL: "" }],
  ])(
    "when Postgres is away at the start and again in a transaction, with the queue in %s",
    async (_, settings) => {
      const postgres = await startPostgres();
      const stack = await startStack({ postgresUrl: postgres.url, settings });
      const { dovecot, cli, sql, stored, folder } = stack;
      await postgres.stop();
      const service = cli.spawn(["run", "--role", "poller,worker"]);
      await expect.poll(() => service.output.stderr).toContain("waiting for Postgres");
      await postgres.start();
      await expect.poll(async () => (await folder())?.checked_at).toBeTruthy();

      const stall = await stallWorkers(stack);
      dovecot.deliver(bills(10));
      await expect.poll(stall.waiting).toBeGreaterThan(0);
      await postgres.stop();
      dovecot.deliver(bills(10, 11));
      await sleep(5000);
      await postgres.start();
      await expect.poll(stored).toBe(20);
      expect(await countOf(sql, "messages WHERE status = 'quarantined'")).toBe(0);
      expect((await service.stop()).code).toBe(0);
    },
  );

  test("when Postgres drops it in the middle of starting", async () => {
    const { dovecot, cli, url, sql, stored } = await startStack();
    const blocker = await connect(url);
    closeLater(() => blocker.end());
    await blocker.query("BEGIN; LOCK domainpost.subscribers");
    const secret = `whsec_${Buffer.alloc(32).toString("base64")}`;
    cli.spawn(["run", "--role", "poller,worker"], {
      WEBHOOK_URL: "http://127.0.0.1:9/",
      WEBHOOK_SECRET: secret,
    });
    const dropWaiting = () =>
      sql(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity
           WHERE datname = current_database() AND wait_event_type = 'Lock'`);
    await expect.poll(dropWaiting).toHaveLength(1);
    await blocker.query("COMMIT");
    dovecot.deliver(bills(1));
    await expect.poll(stored).toBe(1);
  });

  test("when its connections to Redis and Postgres go silent", async () => {
    const { dovecot, redis, url, cli, stored } = await startStack();
    const [queue, database] = [await proxied(redis.url), await proxied(url)];
    await cli.serviceProcess([], { REDIS_URL: queue.url, DATABASE_URL: database.url, ...HURRIED });
    dovecot.deliver(bills(1));
    await expect.poll(stored).toBe(1);
    queue.proxy.freeze();
    database.proxy.freeze();
    dovecot.deliver(bills(1, 2));
    await expect.poll(stored, { timeout: 170_000 }).toBe(2);
  });

  test("and still ends well on SIGTERM while Redis and Postgres are away", async () => {
    const postgres = await startPostgres();
    const { redis, cli } = await startStack({ postgresUrl: postgres.url });
    const service = await cli.serviceProcess();
    await service.logged("watching");
    await Promise.all([redis.kill(), postgres.stop()]);
    expect(await service.stop()).toMatchObject({ code: 0, stderr: expect.stringContaining('"stopped"') });
  });
});
