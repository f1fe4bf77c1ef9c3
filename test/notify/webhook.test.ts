import { HTTP } from "cloudevents";
import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { subscribe } from "../../src/index.js";
import { RETRY_SECONDS } from "../../src/notify/webhook.js";
import { closeLater } from "../support/cleanup.js";
import { commandLine } from "../support/cli.js";
import { startHttpServer } from "../support/http-server.js";
import { bill, bills, daysFromNow } from "../support/mails.js";
import { countOf, silent } from "../support/postgres.js";
import { testStore } from "../support/store.js";

const SECRET = `whsec_${btoa("twenty-four bytes of key")}`;

async function setUp(answer?) {
  const database = await testStore();
  const endpoint = await startHttpServer(answer);
  const cli = commandLine({
    DATABASE_URL: database.url,
    WEBHOOK_URL: `${endpoint.url}/hook`,
    WEBHOOK_SECRET: SECRET,
  });
  return { ...database, cli, requests: endpoint.requests, owed: () => countOf(database.sql, "deliveries") };
}

test("a delivery is signed, follows no redirect, and is retried with the same id", async () => {
  const answers = [[302, {}, { location: "/elsewhere" }], [204]];
  const { store, cli, requests, owed, notifications } = await setUp(() => answers.shift());
  await Promise.all([cli.serviceProcess(["--role", "notifier"]), cli.service(["--role", "notifier"])]);
  await store([bill("háčky.cz", 1)]);
  await store([bill("old.cz", 2, { date: daysFromNow(-400) })]);
  await expect.poll(async () => [requests.length, await owed()]).toEqual([2, 0]);
  const [notification] = await notifications();
  for (const { url, headers, body } of requests) {
    expect([url, headers["webhook-id"], new Webhook(SECRET).verify(body, headers)]).toEqual([
      "/hook",
      notification.id,
      notification,
    ]);
  }
});

test("retries span about three days, after which the delivery is listed and can be sent again", async () => {
  expect(RETRY_SECONDS.reduce((sum, delay) => sum + delay) / 86_400).toBeCloseTo(3, 1);
  let status = 500;
  const { cli, sql, requests, owed } = await setUp(() => [status]);
  const notify = () => cli.ok(["run", "--once", "--role", "notifier"]);
  await cli.ok(["import", "-"], {}, bill("a.cz", 1));
  await notify();
  expect(await cli.json(["deliveries"])).toMatchObject([
    { status: "retrying", attempts: 1, lastError: "The endpoint answered 500." },
  ]);
  await sql("UPDATE domainpost.deliveries SET attempts = $1, next_attempt_at = now()", [
    RETRY_SECONDS.length,
  ]);
  await notify();
  status = 200;
  await notify();
  expect(await cli.json(["deliveries"])).toMatchObject([{ status: "failed", nextAttemptAt: null }]);
  await cli.ok(["deliveries", "retry"]);
  await notify();
  expect([requests.length, await owed()]).toEqual([3, 0]);
});

test("an endpoint that never answers times out, and holds up neither mail nor other subscribers", async () => {
  const { cli, url, requests, sql } = await setUp(() => new Promise(() => {}));
  const service = await cli.serviceProcess(["--role", "notifier,worker"]);
  const received = [];
  closeLater(
    (
      await subscribe({ name: "other", settings: { databaseUrl: url }, log: silent }, (each) =>
        received.push(each),
      )
    ).close,
  );
  await cli.ok(
    ["import", "-"],
    {},
    bills(200)
      .map((raw) => `From x\n${raw}\n`)
      .join(""),
  );
  await expect.poll(() => received.length).toBe(200);
  expect(requests.length).toBeLessThan(200);
  await expect.poll(() => countOf(sql, "deliveries WHERE last_error LIKE '%timeout%'")).toBeGreaterThan(0);
  await service.stop("SIGKILL");
});

test("as application/cloudevents+json, the CloudEvents SDK reads a delivery", async () => {
  const { cli, requests, notifications } = await setUp();
  await cli.ok(["import", "-"], {}, bill("a.cz", 1));
  await cli.ok(["run", "--once", "--role", "notifier"], {
    WEBHOOK_CONTENT_TYPE: "application/cloudevents+json",
  });
  const [{ id, type, data }] = await notifications();
  const event = HTTP.toEvent(requests.find(({ headers }) => headers["webhook-id"] === id));
  expect([event.validate(), event]).toMatchObject([true, { id, type, data }]);
});

test("Retry-After holds back every delivery, also one that is new", async () => {
  const { cli, requests } = await setUp(() => [429, {}, { "retry-after": "3600" }]);
  for (const raw of bills(2)) {
    await cli.ok(["import", "-"], {}, raw);
    await cli.ok(["run", "--once", "--role", "notifier"]);
  }
  const [{ nextAttemptAt }] = await cli.json(["deliveries"]);
  expect(Date.parse(nextAttemptAt) - requests[0].at).toBeGreaterThanOrEqual(3_600_000);
  expect(requests.filter(({ body }) => body.includes("d2.cz"))).toEqual([]);
});
