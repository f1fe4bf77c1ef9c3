/** What is refused holds up nothing behind it. Each case counts attempts, not seconds. */
import { describe, expect, test } from "vitest";
import { deliver } from "../../src/alerts/deliver.js";
import { subscribe } from "../../src/index.js";
import { webhookPass } from "../../src/notify/webhook.js";
import { queueMessage } from "../../src/store/alerts/messages.js";
import { registerSubscriber } from "../../src/store/outbox/subscribers.js";
import { closeLater } from "../support/cleanup.js";
import { startHttpServer } from "../support/http-server.js";
import { bill, bills } from "../support/mails.js";
import { countOf, silent } from "../support/postgres.js";
import { lacks } from "../support/programs.js";
import { startRedis } from "../support/redis.js";
import { testStore } from "../support/store.js";

test("a webhook gets a new notification in the next pass, whether 2,000 before it are untried or due again", async () => {
  const { store, pool, sql } = await testStore();
  const { url, requests } = await startHttpServer(({ body }) => [body.includes("good") ? 200 : 422]);
  const pass = () => webhookPass(pool, { url, secret: `whsec_${btoa("twenty-four bytes of key")}` }, silent);
  const taken = () => requests.filter(({ body }) => body.includes("good")).length;
  await registerSubscriber(pool, { name: "webhook", types: ["payment.requested"], historical: false });
  await store(bills(2000));
  await pass();
  await store([bill("good1.cz", 9001)]);
  await pass();
  expect(taken()).toBe(1);
  while (await pass());
  expect(await countOf(sql, "deliveries WHERE attempts = 0")).toBe(0);
  await sql("UPDATE domainpost.deliveries SET next_attempt_at = now()");
  await store([bill("good2.cz", 9002)]);
  await pass();
  expect([taken(), await countOf(sql, "deliveries")]).toEqual([2, 2000]);
});

describe.skipIf(lacks("redis")).each(["Redis", "Postgres"])("with the queue in %s", (backend) => {
  test("a subscriber gets a new notification behind 2,100 that it refuses, and those once it is mended", async () => {
    const { store, url, sql } = await testStore();
    const settings = {
      databaseUrl: url,
      redisUrl: backend === "Redis" ? (await startRedis()).url : undefined,
    };
    const [taken, handler] = [new Set(), { isMended: false }];
    const options = { name: "shop", types: ["payment.requested"], concurrency: 8, settings, log: silent };
    const subscription = await subscribe(options, ({ data }) => {
      if (!handler.isMended && data.domain !== "good.cz") throw new Error("Not this one");
      taken.add(data.domain);
    });
    closeLater(subscription.close);
    await store(bills(2100));
    await store([bill("good.cz", 9001)]);
    await expect.poll(() => [...taken]).toEqual(["good.cz"]);
    handler.isMended = true;
    await expect.poll(() => countOf(sql, "deliveries"), { timeout: 150_000 }).toBe(0);
    expect(taken.size).toBe(2101);
  });
});

test.each([true, false])(
  "a channel gets a new message past those that it cannot take (it says so: %s)",
  async (isRefused) => {
    const { pool, sql } = await testStore();
    const tried = [];
    const channel = {
      name: "slack",
      send: async ({ id }) => (tried.push(id) && id === "good" ? null : { error: "No", isRefused }),
    };
    for (const id of [...Array(50).keys(), "good"]) await queueMessage(pool, ["slack"], { id });
    for (let turn = 0; turn < 2; turn++) {
      await deliver(pool, channel, new AbortController().signal);
      await sql("DELETE FROM domainpost.server_turns");
    }
    expect([tried.indexOf("good"), await countOf(sql, "alert_messages")]).toEqual([isRefused ? 1 : 2, 50]);
  },
);
