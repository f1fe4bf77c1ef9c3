import { randomUUID } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { loadSettings, subscribe, track } from "../../src/index.js";
import { closeLater, tempDir } from "../support/cleanup.js";
import { environment, ROOT } from "../support/cli.js";
import { bill, bills } from "../support/mails.js";
import { countOf, silent, sqlOn } from "../support/postgres.js";
import { lacks } from "../support/programs.js";
import { startRedis } from "../support/redis.js";
import { testStore } from "../support/store.js";

const PAGE = readFileSync(`${ROOT}docs/sql.md`, "utf8");

/** Runs the manual's lines. Roles belong to the whole server, so they get names of their own. */
async function withRoles() {
  const [database, suffix] = [await testStore(), randomUUID().slice(0, 8)];
  for (const [, lines] of PAGE.matchAll(/```pgsql\n(.*?)```/gs))
    await database.pool.query(lines.replace(/domainpost_(?:reader|subscriber)/g, `$&_${suffix}`));
  const urlOf = (role: string) =>
    database.url.replace(/\/\/.*@/, `//domainpost_${role}_${suffix}:change%20me@`);
  return { ...database, urlOf };
}

test("the reader runs each query of the manual, and neither role reads raw mail or a token", async () => {
  const { urlOf, store } = await withRoles();
  await store([bill("priklad.cz", 1)]);
  const reader = sqlOn(urlOf("reader"));
  for (const [, query] of PAGE.matchAll(/```sql\n(.*?)```/gs)) await reader(query);
  const secrets = ["raw FROM domainpost.messages", "calendar_key FROM domainpost.installation"].concat(
    ["mail_words", "batch_payloads", "users", "sessions", "oauth_tokens"].map(
      (table) => `* FROM domainpost.${table}`,
    ),
  );
  for (const sql of [reader, sqlOn(urlOf("subscriber"))])
    for (const secret of secrets) await expect(sql(`SELECT ${secret}`)).rejects.toThrow("permission denied");
});

describe.skipIf(lacks("redis")).each(["Redis", "Postgres"])("with the queue in %s", (backend) => {
  test("the subscriber's role is enough to subscribe", async () => {
    const { urlOf, store, sql } = await withRoles();
    const redis = backend === "Redis" ? await startRedis() : undefined;
    await redis?.call("ACL", "SETUSER", "shop", "on", ">secret", "~bull:domainpost-events-*", "+@all");
    const settings = loadSettings(
      environment({
        DATABASE_URL: urlOf("subscriber"),
        REDIS_URL: redis?.url.replace("//", "//shop:secret@"),
        DUE_SOON_DAYS: "9",
      }),
    );
    const heard = new Set();
    closeLater((await subscribe({ name: "shop", settings, log: silent }, ({ id }) => heard.add(id))).close);
    await store(bills(5));
    await expect.poll(async () => [heard.size, await countOf(sql, "deliveries")]).toEqual([5, 0]);
  });
});

test("with only REDIS_URL, a program is told what is missing, and no database is made", async () => {
  const settings = loadSettings(
    environment({ REDIS_URL: "redis://127.0.0.1:9", DATA_DIR: `${tempDir()}/data` }),
  );
  await expect(subscribe({ name: "shop", settings }, () => {})).rejects.toThrow("set DATABASE_URL");
  await expect(
    track({ reference: "A", operation: "DOMAINREG", object: "a.cz" }, { settings }),
  ).rejects.toThrow("set DATABASE_URL");
  expect(existsSync(settings.dataDir)).toBe(false);
});
