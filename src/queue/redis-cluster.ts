import { Redis } from "ioredis";
import { UsageError } from "../runtime/errors.js";
import { withTimeout } from "../runtime/waiting.js";
import { type Backend, redisConnection } from "./backend.js";

export const isClusterError = (error: unknown): boolean =>
  /\b(?:CROSSSLOT|CLUSTERDOWN|MOVED \d)/.test(String(error));

export const clusterRefused = (): UsageError =>
  new UsageError(
    "REDIS_URL leads to a Redis Cluster, which spreads a queue's keys over slots. Use a single server, or one with cluster mode off. Or unset REDIS_URL to keep the queue in Postgres.",
  );

/** Asks for two keys in different slots, since a hosted cluster may hide behind one address. A server that is away passes. */
export async function refuseCluster(backend: Backend): Promise<void> {
  if (backend.kind !== "redis") return;
  const { url } = backend;
  const redis = new Redis(url, { ...redisConnection(url), retryStrategy: () => null }).on("error", () => {});
  try {
    await withTimeout(redis.exists("bull:domainpost:a", "bull:domainpost:b"), 2000, "Redis");
  } catch (error) {
    if (isClusterError(error)) throw clusterRefused();
  } finally {
    redis.disconnect();
  }
}
