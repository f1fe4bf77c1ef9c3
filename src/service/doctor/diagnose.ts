/** Tries every setting against the real servers, and says how to mend what fails. */

import { Redis } from "ioredis";
import type { Settings } from "../../config/types.js";
import { describeError } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
import { type Database, openDatabase } from "../../store/connection/database.js";
import { type Pool, select } from "../../store/connection/postgres.js";
import { listSubscribers, WEBHOOK } from "../../store/outbox/subscribers.js";
import { recentVerdicts } from "../../store/reads/figures.js";
import type { Diagnosis } from "./diagnosis.js";
import { failed, ok, warning } from "./diagnosis.js";
import { checkAccount } from "./mailboxes.js";
import { checkListenable, checkReachable } from "./ports.js";
import type { Verdict } from "./senders.js";
import { checkSenders } from "./senders.js";

async function* checkDatabase(
  { pool }: Database,
  { databaseUrl, dataDir }: Settings,
): AsyncGenerator<Diagnosis> {
  const [server] = await select<{ version: string; encoding: string; isDurable: boolean }>(
    pool,
    `SELECT current_setting('server_version') AS version, current_setting('server_encoding') AS encoding,
       current_setting('fsync') = 'on' AND current_setting('synchronous_commit') <> 'off' AS "isDurable"`,
  );
  yield ok(
    "database",
    `Postgres ${server?.version}${databaseUrl ? "" : `, embedded in ${dataDir}`}, migrated.`,
  );
  if (server?.encoding !== "UTF8")
    yield failed(
      "database",
      `Its encoding is ${server?.encoding}. Create the database with ENCODING 'UTF8'.`,
    );
  if (!server?.isDurable)
    yield warning("database", "A crash can lose commits. Turn fsync and synchronous_commit on.");
}

async function* checkRedis(url: string): AsyncGenerator<Diagnosis> {
  const redis = new Redis(url, {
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
    const field = (name: string): string | undefined => new RegExp(`^${name}:(\\S+)`, "m").exec(info)?.[1];
    const policy = field("maxmemory_policy");
    yield policy === "noeviction"
      ? ok("redis", `Redis ${field("redis_version")}, with maxmemory-policy noeviction.`)
      : failed(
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
      `Redis cannot be used: ${describeError(cause ?? error)}. Check REDIS_URL and that the server runs.`,
    );
  } finally {
    redis.disconnect();
  }
}

async function* checkWebhook(url: string, pool: Pool | undefined): AsyncGenerator<Diagnosis> {
  const fault = await checkReachable(new URL(url));
  yield fault
    ? failed("webhook", `${fault}. Check WEBHOOK_URL and that the receiver runs.`)
    : ok("webhook", "Its host takes connections. Nothing was sent.");
  const given = pool && (await listSubscribers(pool)).find(({ name }) => name === WEBHOOK)?.failed;
  if (given) yield warning("webhook", `${given} deliveries were given up. See \`domainpost deliveries\`.`);
}

export async function* diagnose(settings: Settings, log: Logger): AsyncGenerator<Diagnosis> {
  const { accounts, redisUrl, webhook, http, payeeIban, policy } = settings;
  let database: Database | undefined;
  try {
    try {
      database = await openDatabase(settings, log);
      yield* checkDatabase(database, settings);
    } catch (error) {
      yield failed("database", describeError(error));
    }
    if (redisUrl) yield* checkRedis(redisUrl);
    else yield ok("queue", "REDIS_URL is not set, so the queue lives in Postgres.");
    if (accounts.length === 0)
      yield failed("mailbox", "Set IMAP_URL, as in imaps://user:password@host/INBOX.");
    const verdicts: Verdict[] = [];
    for (const account of accounts) yield* checkAccount(account, database?.pool, policy, verdicts);
    yield* checkSenders(
      verdicts.length === 0 && database ? await recentVerdicts(database.pool) : verdicts,
      policy,
    );
    if (webhook) yield* checkWebhook(webhook.url, database?.pool);
    if (http) {
      const fault = await checkListenable(http);
      yield fault
        ? warning("http", `${fault}. That is right if the service runs; otherwise change HTTP_LISTEN.`)
        : ok("http", "HTTP_LISTEN is free.");
    }
    yield payeeIban
      ? ok("payee", `QR payments go to ${payeeIban}.`)
      : warning("payee", "Set PAYEE_ACCOUNT to get QR payments.");
  } finally {
    await database?.close();
  }
}
