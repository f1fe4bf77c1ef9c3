import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { commandLine, environment, ROOT } from "../support/cli.js";
import { bill, orderReport, report } from "../support/mails.js";
import { start } from "../support/processes.js";
import { lacks } from "../support/programs.js";
import { startStack } from "../support/stack.js";
import { testStore } from "../support/store.js";

test("the example subscriber and the example receiver hear of a bill and its success", async () => {
  const { url, store } = await testStore();
  const settings = {
    DATABASE_URL: url,
    WEBHOOK_SECRET: `whsec_${btoa("twenty-four bytes of key")}`,
    PORT: "0",
  };
  const cli = commandLine(settings);
  const [subscriber, receiver] = ["subscriber", "webhook-receiver"].map((name) =>
    start(process.execPath, [`${ROOT}examples/${name}.mjs`], { cwd: cli.cwd, env: environment(settings) }),
  );
  await expect
    .poll(() => subscriber.output.stdout + receiver.output.stdout)
    .toMatch(/Subscribed.*Listening/s);
  const [address] = /http\S+/.exec(receiver.output.stdout);
  await cli.service(["--role", "notifier"], { WEBHOOK_URL: address });

  await store([bill("a.cz", 1)]);
  await store([report("a.cz", 1000)]);
  await expect
    .poll(() => subscriber.output.stdout)
    .toMatch(/Pay 302\.50 CZK by .*\nDOMAINREN of a\.cz is done/);
  await expect.poll(() => receiver.output.stdout).toContain("payment.fulfilled pay_");
  expect((await fetch(address, { method: "POST", body: "{}" })).status).toBe(401);
  expect((await subscriber.stop()).code).toBe(0);
});

test.skipIf(lacks("dovecot", "redis"))(
  "the example shop closes each order once, by the real service",
  async () => {
    const { cli, dovecot, url, redis } = await startStack();
    await cli.service();
    const env = environment({ DATABASE_URL: url, REDIS_URL: redis.url });
    const shop = start(process.execPath, [`${ROOT}examples/shop/shop.mjs`], {
      cwd: cli.cwd,
      env,
      input: null,
    });
    shop.child.stdin.write("OBJ-1 DOMAINREG a.cz\nOBJ-2 DOMAINTRAN b.cz\nOBJ-3 DOMAINUPD c.cz\n");
    await expect.poll(() => shop.output.stdout).toContain("Order OBJ-3");
    dovecot.deliver([
      orderReport("c.cz", 1000, { about: "Order OBJ-3", step: true }),
      orderReport("b.cz", 2106, { about: "Order OBJ-2", operation: "DOMAINTRAN" }),
      ...[1000, 2801].map((code) => orderReport("a.cz", code, { about: "Order OBJ-1" })),
    ]);
    const states = () =>
      JSON.parse(readFileSync(`${cli.cwd}/orders.json`, "utf8")).map(([, { state }]) => state);
    await expect.poll(states).toEqual(["done", "refused", "open"]);
    await cli.ok(["events", "test", "tracked.succeeded", "--to", "shop"]);
    await expect.poll(() => shop.output.stdout).toContain("A test of tracked.succeeded");
    expect([shop.output.stdout.match(/OBJ-1 is/g).length, (await shop.stop()).code]).toEqual([1, 0]);
  },
);
