import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { freePort } from "../../src/store/embedded/free-port.js";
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
    const { cli, dovecot } = await startStack();
    const [address, token] = [
      `127.0.0.1:${await freePort()}`,
      (await cli.ok(["users", "add", "shop", "--scope", "track"])).trim(),
    ];
    await (await cli.service([], { HTTP_LISTEN: address })).logged("dashboard ready");
    const env = environment({ DOMAINPOST_URL: `http://${address}`, DOMAINPOST_TOKEN: token });
    const shop = start(process.execPath, [`${ROOT}examples/shop/main.mjs`], {
      cwd: cli.cwd,
      env,
      input: null,
    });
    shop.child.stdin.write("OBJ-1 DOMAINREG a.cz\nOBJ-2 DOMAINTRAN b.cz\nOBJ-3 DOMAINUPD c.cz\n");
    await expect.poll(() => shop.output.stdout.match(/Order OBJ/g)?.length).toBe(3);

    await cli.ok(["events", "test", "tracked.succeeded"]);
    dovecot.deliver([
      orderReport("c.cz", 1000, { about: "Order OBJ-3", step: true }),
      orderReport("b.cz", 2106, { about: "Order OBJ-2", operation: "DOMAINTRAN" }),
      ...[1000, 2801].map((code) => orderReport("a.cz", code, { about: "Order OBJ-1" })),
    ]);
    const orders = () => JSON.parse(readFileSync(`${cli.cwd}/orders.json`, "utf8")).orders;
    await expect.poll(orders).toEqual({ "OBJ-1": "done", "OBJ-2": "refused", "OBJ-3": "open" });
    await expect.poll(() => shop.output.stdout.match(/OBJ-1 is/g)?.length).toBe(1);
  },
);

test("the example shop's own tests pass in the sandbox", async () => {
  const { code, stdout } = await start(
    process.execPath,
    ["--test", "--test-reporter=tap", "examples/shop/shop.test.mjs"],
    { cwd: ROOT, env: environment() },
  ).exited;
  expect([code, stdout]).toEqual([0, expect.stringContaining("# pass 3")]);
});
