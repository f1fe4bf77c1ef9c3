import { Redis } from "ioredis";
import { expect, test } from "vitest";
import { redisConnection } from "../../src/queue/backend.js";
import { closeLater } from "../support/cleanup.js";
import { lacks } from "../support/programs.js";
import { startRedis } from "../support/redis.js";

test.skipIf(lacks("redis"))(
  "a demoted Redis that refuses many commands at once is left once by each client, without a warning",
  async () => {
    const [server, primary, warnings] = [await startRedis(), await startRedis(), []];
    const noteWarning = ({ name }) => warnings.push(name);
    process.on("warning", noteWarning);
    closeLater(() => process.off("warning", noteWarning));
    const options = redisConnection(server.url);
    const clients = [1, 2].map(() => new Redis(server.url, options));
    for (const client of clients) closeLater(() => client.disconnect());
    const ids = () => Promise.all(clients.map((client) => client.client("ID")));
    const before = await ids();
    await server.call("REPLICAOF", "127.0.0.1", `${primary.port}`);
    await Promise.allSettled(
      clients.flatMap((client) => Array.from({ length: 20 }, () => client.set("key", "value"))),
    );
    await expect.poll(async () => (await ids()).filter((id) => before.includes(id))).toEqual([]);
    expect(warnings).toEqual([]);
  },
);
