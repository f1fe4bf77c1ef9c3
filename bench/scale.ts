/** 100,000 mails: how time and memory grow, what an empty poll costs, and how fast the pages answer. */

import { commandLine } from "../test/support/cli.js";
import { emptyDatabase, startPostgres } from "../test/support/postgres.js";
import { until } from "../test/support/processes.js";
import { PROVIDER_SETTINGS } from "../test/support/providers.js";
import { startProxy } from "../test/support/proxy.js";
import { startRedis } from "../test/support/redis.js";
import { checkRows, type FilledMailbox, filledMailbox, runOnce } from "./mailbox.js";
import { judge, median, report } from "./measure.js";
import { timePages } from "./pages.js";

const POLLS = 50;

/** From the EXAMINE that begins a poll to the IDLE that follows it. */
async function emptyPoll(
  { dovecot }: FilledMailbox,
  settings: object,
): Promise<{ ms: number; bytes: number }> {
  const proxy = await startProxy(dovecot.port);
  const cli = commandLine({
    ...settings,
    ...PROVIDER_SETTINGS,
    IMAP_URL: dovecot.url(proxy.port),
    POLL_SECONDS: "0.2",
  });
  // The proxy's port makes this a new account, which is first read through.
  await cli.ok(["run", "--once"]);
  const polls: { ms: number; bytes: number }[] = [];
  let current = { startedAt: 0, bytes: 0 };
  proxy.overhear = ({ length }) => {
    current.bytes += length;
  };
  proxy.intercept = (command) => {
    if (command.includes(" EXAMINE ")) current = { startedAt: performance.now(), bytes: 0 };
    if (command.includes(" IDLE") && current.startedAt > 0)
      polls.push({ ms: performance.now() - current.startedAt, bytes: current.bytes });
  };
  const service = await cli.serviceProcess(["--role", "poller,worker"]);
  await until(() => polls.length >= POLLS, "the polls");
  await service.stop();
  return { ms: median(polls.map(({ ms }) => ms)), bytes: median(polls.map(({ bytes }) => bytes)) };
}

const PATHS = [
  "/",
  "/payments",
  "/payments?status=open",
  "/payments?status=cancelled",
  "/processes",
  "/processes?status=failed",
  "/quarantine",
  "/search?q=domena-20004.cz",
  "/search?q=gr_domena-20004.cz",
  "/search?q=40020004",
  "/search?q=domena-2",
  "/payments/40020004",
  "/api/v1/payments?status=expired",
  "/api/v1/processes?operation=DOMAINCHG",
  "/api/v1/events?type=mail.quarantined",
  "/metrics",
];

export async function scale(): Promise<void> {
  const postgres = await startPostgres();
  async function load(count: number) {
    const [mailbox, redis] = [await filledMailbox(count), await startRedis("--appendonly", "yes")];
    const settings = { DATABASE_URL: await emptyDatabase(postgres.url), REDIS_URL: redis.url };
    const { seconds, peakMb } = await runOnce(mailbox, settings);
    await checkRows(mailbox, settings.DATABASE_URL);
    const redisPeak = /used_memory_peak_human:(\S+)/.exec(await redis.call("INFO", "memory"))?.[1];
    report(`${count} mails`, `${seconds.toFixed(1)} s, service ${peakMb} MB, Redis ${redisPeak}`);
    return { mailbox, settings, seconds, peakMb };
  }
  const [tiny, small, large] = [await load(100), await load(10_000), await load(100_000)];
  judge(
    "100,000 against 10,000",
    `${(large.seconds / small.seconds).toFixed(1)} times as long`,
    large.seconds <= 12 * small.seconds,
    "at most 12",
  );
  judge("memory at 100,000", `${large.peakMb} MB`, large.peakMb < 400, "under 400");
  for (const { mailbox, settings } of [tiny, large]) {
    const { ms, bytes } = await emptyPoll(mailbox, settings);
    report(`an empty poll at ${mailbox.count} mails`, `${ms.toFixed(1)} ms, ${bytes} bytes from the server`);
  }
  await timePages(large.settings, PATHS);
}
