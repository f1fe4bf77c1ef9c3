import { expect, test } from "vitest";
import { QueueClient } from "../../src/queue/queue-client.js";
import { runWorker } from "../../src/queue/run-worker.js";
import { createPool } from "../../src/store/connection/postgres.js";
import { migratedDatabase, POSTGRES_FAREWELL, silent, sqlOn } from "../support/postgres.js";
import { proxied } from "../support/proxy.js";

/** Connects, passes one job through and closes, unless told to stop before. Returns whether the job came. */
async function passOneJob(url: string, queue: string, stop = new AbortController()) {
  const backend = { kind: "postgres", pool: createPool(url, { max: 4 }, "bullmq") } as const;
  let hasCome = false;
  async function handle() {
    hasCome = true;
    stop.abort();
  }
  const client = new QueueClient(backend, queue);
  await client.use((open) => open.add("job", {})).catch(() => {});
  await client.close();
  await runWorker(backend, { queue, concurrency: 1, handle }, silent, stop.signal);
  await backend.pool.end();
  return hasCome;
}

// An error that nobody hears would end the service, and here it fails the run.
test("Postgres may die after any of its answers to the queue, and no connection is left open", async () => {
  const { url: direct } = await migratedDatabase();
  await passOneJob(direct, "first");
  const { proxy, url } = await proxied(direct);
  let deaths = 0;
  for (let hasDied = true; hasDied; ) {
    const stop = new AbortController();
    let answers = 0;
    hasDied = false;
    proxy.overhear = () => {
      if (answers++ !== deaths || hasDied) return;
      hasDied = true;
      deaths++;
      proxy.hangUp(POSTGRES_FAREWELL);
      setTimeout(() => stop.abort(), 20);
    };
    expect((await passOneJob(url, `queue-${deaths}`, stop)) || hasDied).toBe(true);
  }
  expect(deaths).toBeGreaterThan(20);
  const sql = sqlOn(direct);
  await expect
    .poll(() => sql("SELECT FROM pg_stat_activity WHERE datname = current_database()"))
    .toHaveLength(1);
});

test("Postgres may die while the queue is saying goodbye", async () => {
  const { proxy, url } = await proxied((await migratedDatabase()).url);
  proxy.intercept = (message) => (message === "X\0\0\0\x04" ? POSTGRES_FAREWELL.toString() : undefined);
  expect(await passOneJob(url, "queue")).toBe(true);
});

test("the queue finds its schema though DATABASE_URL has options of its own", async () => {
  const url = `${(await migratedDatabase()).url}?options=${encodeURIComponent("-c search_path=public")}`;
  expect(await passOneJob(url, "queue")).toBe(true);
});
