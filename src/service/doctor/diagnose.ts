/** Tries every setting against the real servers, and says how to mend what fails. */
import { Redis } from "ioredis";
import type { ImapAccount, Settings } from "../../config/types.js";
import { admittedSenders } from "../../protocol/mail-policy.js";
import { describeError, THEN_DOCTOR } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
import { Folder } from "../../sources/imap/folder.js";
import { Login } from "../../sources/imap/login.js";
import { type Database, openDatabase } from "../../store/connection/database.js";
import { type Pool, select } from "../../store/connection/postgres.js";
import { listSubscribers, WEBHOOK } from "../../store/outbox/subscribers.js";
import { checkListenable, checkReachable } from "./ports.js";

export interface Diagnosis {
  readonly check: string;
  readonly result: "ok" | "warning" | "failed";
  readonly message: string;
}

const ok = (check: string, message: string): Diagnosis => ({ check, result: "ok", message });
const warning = (check: string, message: string): Diagnosis => ({ check, result: "warning", message });
const failed = (check: string, message: string): Diagnosis => ({
  check,
  result: "failed",
  message: message.replace(THEN_DOCTOR, ""),
});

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

const SAMPLE_UIDS = 5000;

async function checkFolder(folder: Folder, check: string, senders: readonly string[]): Promise<Diagnosis> {
  const { uidNext } = await folder.examine();
  const listings = await folder.list(Math.max(1, uidNext - SAMPLE_UIDS), null, senders);
  const matching = listings.filter(({ isWanted }) => isWanted).length;
  if (matching > 0)
    return ok(check, `${matching} of its ${listings.length} newest mails are from the configured senders.`);
  return warning(
    check,
    `None of its ${listings.length} newest mails is from ${senders.join(", ")}. Check the folder, BILLING_SENDERS, PROCESS_SENDERS and TRUSTED_FORWARDERS.`,
  );
}

async function* checkAccount(
  account: ImapAccount,
  pool: Pool | undefined,
  senders: readonly string[],
): AsyncGenerator<Diagnosis> {
  const check = `login ${account.name}`;
  try {
    const { client } = await new Login(account, pool).open(new AbortController().signal);
    try {
      yield ok(
        check,
        `Logged in ${account.security === "plaintext" ? "without encryption" : "over verified TLS"}.`,
      );
      if (!client.capabilities.has("IDLE"))
        yield warning(check, "The server has no IDLE, so mail is seen only every POLL_SECONDS.");
      for (const path of account.folders) {
        yield await checkFolder(new Folder(client, account, path), `folder ${path}`, senders).catch(
          async (error: unknown) => {
            const paths = (await client.list()).map((folder) => folder.path).slice(0, 40);
            return failed(`folder ${path}`, `${describeError(error)} The account has: ${paths.join(", ")}.`);
          },
        );
      }
    } finally {
      client.close();
    }
  } catch (error) {
    yield failed(check, describeError(error));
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
    for (const account of accounts) yield* checkAccount(account, database?.pool, admittedSenders(policy));
    if (policy.senderAuth === "off")
      yield warning("senders", "SENDER_AUTH is off, so a forged From is believed. Set it to reject-fail.");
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
