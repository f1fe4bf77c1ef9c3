import { createPostgresBackend, UnrecoverableError, Worker } from "bullmq";
import { describe, expect, test } from "vitest";
import { subscribe } from "../../src/index.js";
import { closeLater } from "../support/cleanup.js";
import { commandLine } from "../support/cli.js";
import { bill, bills, daysFromNow, report } from "../support/mails.js";
import { countOf, silent } from "../support/postgres.js";
import { lacks } from "../support/programs.js";
import { startRedis } from "../support/redis.js";
import { testStore } from "../support/store.js";

async function setUp(backend: string) {
  const database = await testStore();
  const redis = backend === "Redis" ? await startRedis() : undefined;
  const settings = { databaseUrl: database.url, redisUrl: redis?.url };
  async function listen(options, act = () => {}) {
    const received = [];
    const subscription = await subscribe({ settings, log: silent, ...options }, (notification) => {
      received.push(notification);
      return act(notification, received);
    });
    closeLater(subscription.close);
    return { ...subscription, received, names: () => received.map(({ data }) => data.domain ?? data.object) };
  }
  const cli = commandLine({ DATABASE_URL: database.url, REDIS_URL: redis?.url });
  return { ...database, redis, cli, listen, owed: () => countOf(database.sql, "deliveries") };
}

describe.skipIf(lacks("redis")).each(["Redis", "Postgres"])("with the queue in %s", (backend) => {
  test("each name gets all it asked for, from now on, and instances of one name share the work", async () => {
    const { store, listen, cli, owed } = await setUp(backend);
    await store([bill("before.cz", 999)]);
    await cli.service(["--role", "notifier"]);
    const billing = { name: "billing", types: ["payment.requested"] };
    const [all, first, second] = [
      await listen({ name: "all" }),
      await listen(billing),
      await listen(billing),
    ];
    await store([...bills(60), report("a.cz", 1000), bill("old.cz", 998, { date: daysFromNow(-400) })]);
    await expect
      .poll(() => [all.received.length, first.received.length + second.received.length])
      .toEqual([61, 60]);
    await expect.poll(owed).toBe(0);
    expect(new Set([...first.names(), ...second.names()]).size).toBe(60);
    expect(Math.min(first.received.length, second.received.length)).toBeGreaterThan(0);
  });

  test("a new subscriber may ask for a replay and for history, and a restart repeats neither", async () => {
    const { store, listen } = await setUp(backend);
    await store([bill("old.cz", 1, { date: daysFromNow(-400) })]);
    await store([bill("new.cz", 2)]);
    const options = { name: "archive", replay: true, historical: true };
    const [recent, archive] = [await listen({ name: "recent", replay: true }), await listen(options)];
    await expect.poll(() => [recent.names(), archive.names()]).toEqual([["new.cz"], ["old.cz", "new.cz"]]);
    await archive.close();
    await store([bill("meanwhile.cz", 3)]);
    await expect.poll((await listen(options)).names).toEqual(["meanwhile.cz"]);
  });

  test("a handler that throws is called again with the same id, and one that gives up can be retried", async () => {
    const { store, listen, cli, owed } = await setUp(backend);
    const { received } = await listen({ name: "flaky" }, (_, { length }) => {
      if (length < 3) throw length === 1 ? new Error("later") : new UnrecoverableError("never");
    });
    await store(bills(1));
    await expect
      .poll(() => cli.json(["deliveries"]))
      .toMatchObject([{ subscriber: "flaky", status: "failed", lastError: "never" }]);
    await cli.ok(["deliveries", "retry", received[0].id]);
    await expect.poll(owed).toBe(0);
    expect(received).toEqual([received[0], received[0], received[0]]);
  });

  test("a plain BullMQ worker can read a subscriber's queue", async () => {
    const { store, cli, redis, url, owed } = await setUp(backend);
    expect(await cli.ok(["subscribers", "add", "plain"])).toContain("domainpost-events-plain");
    await store(bills(1));
    await cli.ok(["run", "--once", "--role", "notifier"]);
    const jobs = [];
    const handle = async (job) => void jobs.push(job);
    const worker = redis
      ? new Worker("domainpost-events-plain", handle, {
          connection: { url: redis.url },
          removeOnComplete: { count: 0 },
        })
      : new Worker("domainpost-events-plain", handle, { connection: url }, createPostgresBackend);
    closeLater(() => worker.close());
    await cli.service(["--role", "notifier"]);
    await expect.poll(owed).toBe(0);
    expect(jobs).toMatchObject([
      { id: jobs[0].data.id, name: "payment.requested", data: { data: { domain: "d1.cz" } } },
    ]);
    await cli.ok(["subscribers", "remove", "plain"]);
    expect(await cli.json(["subscribers"])).toEqual([]);
  });
});

test.skipIf(lacks("redis"))(
  "a subscriber that was away gets what it missed though Redis was emptied, which held only a window",
  async () => {
    const { store, listen, cli, redis, owed } = await setUp("Redis");
    await (await listen({ name: "away" })).close();
    await store(bills(2300));
    await cli.ok(["run", "--once", "--role", "notifier"]);
    expect(await redis.call("LLEN", "bull:domainpost-events-away:wait")).toBe(2000);
    await redis.call("FLUSHALL");
    const { received } = await listen({ name: "away", concurrency: 8 });
    await expect.poll(owed).toBe(0);
    expect([received.length, new Set(received.map(({ id }) => id)).size]).toEqual([2300, 2300]);
  },
);

test.each([
  { name: "a:b" },
  { name: "webhook" },
  { name: "a", types: ["payment.lost"] },
  { name: "a", replay: -1 },
])("%o is refused before anything connects", async (options) => {
  await expect(subscribe({ ...options, settings: {} }, () => {})).rejects.toThrow(/name|type|replay/);
});
