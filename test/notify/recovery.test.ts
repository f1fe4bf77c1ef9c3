import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { subscribe } from "../../dist/index.js";
import { closeLater } from "../support/cleanup.js";
import { commandLine, environment, ROOT } from "../support/cli.js";
import { startHttpServer } from "../support/http-server.js";
import { bill, bills } from "../support/mails.js";
import { start } from "../support/processes.js";
import { testStore } from "../support/store.js";

const SECRETS = ["the old secret, 24 bytes", "the new secret, 24 bytes"].map((key) => `whsec_${btoa(key)}`);

async function startWebhook(answer = () => [200], more = {}) {
  const [database, receiver] = [await testStore(), await startHttpServer(answer)];
  const settings = {
    WEBHOOK_URL: receiver.url,
    WEBHOOK_SECRET: SECRETS.join(", "),
    WEBHOOK_TYPES: "payment.requested",
    ...more,
  };
  const cli = commandLine({ DATABASE_URL: database.url, ...settings });
  const service = await cli.service(["--role", "notifier"]);
  return { ...database, cli, service, requests: receiver.requests, posts: () => receiver.requests.length };
}

test("a post is signed with both secrets and has the token, also after a replay or a removal", async () => {
  const { cli, store, requests, posts } = await startWebhook(undefined, { WEBHOOK_TOKEN: "gate" });
  await store(bills(2));
  await expect.poll(posts).toBe(2);
  const [{ body, headers }] = requests;
  expect([
    headers.authorization,
    ...SECRETS.map((secret) => new Webhook(secret).verify(`${body}`, headers).type),
  ]).toEqual(["Bearer gate", "payment.requested", "payment.requested"]);
  expect(await cli.ok(["subscribers", "replay", "webhook", "--since", "2020-01-01"])).toContain("2 earlier");
  await expect.poll(posts).toBe(4);
  await cli.ok(["subscribers", "remove", "webhook"]);
  await store([bill("later.cz", 9)]);
  await expect.poll(() => `${requests.at(-1).body}`).toContain("later.cz");
  for (const args of [["nobody", "--after", "0"], ["webhook"]])
    expect((await cli.run(["subscribers", "replay", ...args])).code).toBeGreaterThan(0);
});

test("a pause of a day is on Today, and a retry, a test or a restart ends it", async () => {
  const { cli, service, store, posts, sql } = await startWebhook(
    () => [429, {}, { "retry-after": "86400" }],
    { WEBHOOK_SECRET: `whsec_${btoa("6bytes")}` },
  );
  await service.logged("WEBHOOK_SECRET is short");
  await store(bills(1));
  const paused = () =>
    sql(
      "SELECT FROM domainpost.server_turns WHERE free_at BETWEEN now() + interval '50 minutes' AND now() + interval '1 hour'",
    );
  for (const end of [
    () => cli.ok(["deliveries", "retry"]),
    () => cli.ok(["events", "test", "payment.requested"]),
    () => service.stop().then(() => cli.service(["--role", "notifier"])),
  ]) {
    await expect.poll(paused).toHaveLength(1);
    await expect.poll(() => cli.ok(["today"])).toContain("pause of 86400 s");
    const before = posts();
    await end();
    await expect.poll(posts).toBeGreaterThan(before);
  }
});

test("a known subscriber that is added with a cursor gets its past again, even what it has only just finished", async () => {
  const { url, store } = await testStore();
  const [cli, heard] = [commandLine({ DATABASE_URL: url }), []];
  const subscription = await subscribe(
    { name: "shop", types: ["payment.requested"], settings: { databaseUrl: url } },
    ({ data }) => heard.push(data.domain),
  );
  closeLater(subscription.close);
  await store(bills(2));
  await expect.poll(() => heard.length, { interval: 5 }).toBe(2);
  await cli.ok(["subscribers", "add", "shop", "--type", "payment.requested", "--after", "0"]);
  await expect.poll(() => heard.toSorted()).toEqual(["d1.cz", "d1.cz", "d2.cz", "d2.cz"]);
});

test("people are told of a handler that never returns, and the notifications behind it go on", async () => {
  const { url, store } = await testStore();
  const program = `import { subscribe } from "domainpost";
    await subscribe({ name: "shop", types: ["payment.requested"], replay: true }, ({ data }) => data.domain === "d1.cz" ? new Promise(() => {}) : console.log(data.domain));`;
  await store(bills(1));
  await store([bill("behind.cz", 2)]);
  // So hurried, five minutes are three seconds.
  const shop = start(process.execPath, ["--input-type=module", "-e", program], {
    cwd: ROOT,
    env: environment({ DATABASE_URL: url, DOMAINPOST_HURRY: "100" }),
  });
  await expect.poll(() => commandLine({ DATABASE_URL: url }).ok(["today"])).toContain("did not return");
  await expect.poll(() => shop.output.stdout).toContain("behind.cz");
});
