/**
 * Holds each batch's bytes beside its job. A job's own data is JSON, and megabytes of base64 in it cost
 * more than reading the mails did. A payload is as disposable as its job.
 */
import { Redis } from "ioredis";
import type { Database } from "../store/database.js";
import { dropPayload, getPayload, putPayload } from "../store/mail/payloads.js";
import { type Backend, redisConnection } from "./backend.js";
import { mailQueueName } from "./batch.js";

export interface Payloads {
  put(batchId: string, bytes: Buffer): Promise<unknown>;
  get(batchId: string): Promise<Buffer | null>;
  drop(batchId: string): Promise<unknown>;
  close(): void;
}

/** For what a crash leaves behind. A sender that still waits puts its payload there again. */
const KEEP_SECONDS = 86_400;

export function openPayloads(backend: Backend, { pool, installationId }: Database): Payloads {
  if (backend.kind === "postgres") {
    return {
      put: (id, bytes) => putPayload(pool, id, bytes, KEEP_SECONDS),
      get: (id) => getPayload(pool, id),
      drop: (id) => dropPayload(pool, id),
      close() {},
    };
  }
  const redis = new Redis(backend.url, {
    ...redisConnection(backend.url),
    lazyConnect: true,
    maxRetriesPerRequest: 1,
  });
  // The command that meets an error reports it.
  redis.on("error", () => {});
  const keyOf = (id: string): string => `${mailQueueName(installationId)}:payload:${id}`;
  return {
    put: (id, bytes) => redis.set(keyOf(id), bytes, "EX", KEEP_SECONDS),
    get: (id) => redis.getBuffer(keyOf(id)),
    drop: (id) => redis.del(keyOf(id)),
    close: () => redis.disconnect(),
  };
}
