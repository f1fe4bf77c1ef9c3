import { commandLine } from "./cli.js";
import { startDovecot } from "./dovecot.js";
import { countOf, migratedDatabase } from "./postgres.js";
import { startProxy } from "./proxy.js";
import { startRedis } from "./redis.js";

export type Stack = Awaited<ReturnType<typeof startStack>>;

/** The production set-up: Dovecot behind a proxy, Redis, Postgres, and the command pointed at them. */
export async function startStack({
  dovecot: dovecotOptions = {},
  settings = {},
  postgresUrl = undefined,
} = {}) {
  const dovecot = await startDovecot(dovecotOptions);
  const imap = await startProxy(dovecot.port);
  const redis = await startRedis();
  const database = await migratedDatabase(postgresUrl);
  const cli = commandLine({
    IMAP_URL: dovecot.url(imap.port),
    DATABASE_URL: database.url,
    REDIS_URL: redis.url,
    ...settings,
  });
  const stored = () => countOf(database.sql, "messages");
  const folder = async () => (await database.sql("SELECT * FROM domainpost.folders"))[0];
  return { ...database, dovecot, imap, redis, cli, stored, folder };
}
