import { Redis } from "ioredis";
import type { App } from "../../app/app.js";
import { chooseBackend, openWorker, redisConnection } from "../../queue/backend.js";
import { QueueClient } from "../../queue/queue-client.js";
import { refuseCluster } from "../../queue/redis-cluster.js";
import { describeError, diagnosisOf } from "../../runtime/errors.js";
import { withTimeout } from "../../runtime/waiting.js";
import { type Diagnosis, failed, ok, warning } from "./diagnosis.js";

/** Uses a queue of its own, and leaves nothing behind. */
export async function checkQueue(app: App): Promise<Diagnosis> {
  const backend = chooseBackend(app.settings.redisUrl, app);
  const name = `domainpost-doctor-${crypto.randomUUID()}`;
  const client = new QueueClient(backend, name);
  try {
    await refuseCluster(backend);
    await client.use((queue) => queue.add("trial", {}, { jobId: "trial", removeOnComplete: true }));
    const { worker, close } = openWorker(backend, name, async () => {}, {});
    const done = new Promise((resolve, reject) => worker.on("completed", resolve).on("error", reject));
    await withTimeout(done, 10_000, "The queue").finally(close);
    await client.use((queue) => queue.obliterate({ force: true }));
    return ok(
      "queue",
      backend.kind === "redis"
        ? "A job went through Redis."
        : "REDIS_URL is not set, so the queue lives in Postgres. A job went through it.",
    );
  } catch (error) {
    return failed("queue", diagnosisOf(error));
  } finally {
    await client.close();
  }
}

export async function* checkRedis(url: string): AsyncGenerator<Diagnosis> {
  const redis = new Redis(url, {
    ...redisConnection(url),
    lazyConnect: true,
    retryStrategy: () => null,
    connectTimeout: 5000,
    commandTimeout: 5000,
  });
  let cause: unknown;
  redis.on("error", (error) => {
    cause ??= error;
  });
  try {
    await redis.connect();
    const info = await redis.info();
    const field = (name: string): string | undefined =>
      info
        .split(/\s+/)
        .find((line) => line.startsWith(`${name}:`))
        ?.slice(name.length + 1);
    const policy = field("maxmemory_policy");
    const server = field("valkey_version")
      ? `Valkey ${field("valkey_version")}`
      : `Redis ${field("redis_version")}`;
    if (policy === "noeviction") yield ok("redis", `${server}, with maxmemory-policy noeviction.`);
    else if (!policy)
      yield warning(
        "redis",
        `${server} does not tell its maxmemory-policy. See at your provider that it evicts nothing.`,
      );
    else
      yield failed(
        "redis",
        `maxmemory-policy is ${policy}, which can evict parts of a queue. Set it to noeviction in redis.conf.`,
      );
    if (field("aof_enabled") === "0")
      yield warning(
        "redis",
        "After a restart the work in the queue is done again. Set appendonly yes to avoid that.",
      );
  } catch (error) {
    yield failed(
      "redis",
      `Redis cannot be used: ${describeError(cause ?? error)}. ${/NOPERM|unknown command/i.test(`${cause ?? error}`) ? "The queue needs the right to call INFO." : "Check REDIS_URL and that the server runs."}`,
    );
  } finally {
    redis.disconnect();
  }
}
