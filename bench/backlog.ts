/** 10,000 mails: the bare download, the stock pipeline, and Domainpost on both set-ups, in turns. */
import { strictEqual } from "node:assert";
import { openScope, tempDir } from "../test/support/cleanup.js";
import { commandLine, ROOT } from "../test/support/cli.js";
import { costlyCases } from "../test/support/containers.js";
import { emptyDatabase, sqlOn, startPostgres } from "../test/support/postgres.js";
import { startRedis } from "../test/support/redis.js";
import { checkRows, type FilledMailbox, filledMailbox, finishBackgroundWork, runOnce } from "./mailbox.js";
import { judge, measure, median, report, spread } from "./measure.js";

const MAILS = 10_000;
const ROUNDS = 5;

export async function backlog(): Promise<void> {
  const [mailbox, postgres] = [await filledMailbox(MAILS), await startPostgres()];
  // One of the three is stored, as held mail. The other two say nothing, and are passed over.
  const withCostly = { ...(await filledMailbox(MAILS, costlyCases())), count: MAILS + 1 };
  const IMAP_URL = mailbox.dovecot.url();
  const servers = async (): Promise<{ DATABASE_URL: string; REDIS_URL: string }> => ({
    DATABASE_URL: await emptyDatabase(postgres.url),
    REDIS_URL: (await startRedis("--appendonly", "yes")).url,
  });
  const onRedis = async (source: FilledMailbox): Promise<number> => {
    const settings = await servers();
    const { seconds } = await runOnce(source, settings);
    await checkRows(source, settings.DATABASE_URL);
    return seconds;
  };

  const contenders: Record<string, () => Promise<number>> = {
    async "bare download"() {
      const { seconds, stdout } = await measure([`${ROOT}bench/baselines/download.mjs`], { IMAP_URL });
      strictEqual(Number(stdout), MAILS);
      return seconds;
    },
    async "stock pipeline"() {
      const settings = await servers();
      const { seconds } = await measure([`${ROOT}bench/baselines/stock.mjs`], { IMAP_URL, ...settings });
      const sql = sqlOn(settings.DATABASE_URL);
      strictEqual((await sql("SELECT count(DISTINCT mail_id) FROM lines"))[0].count, MAILS);
      await finishBackgroundWork(sql);
      return seconds;
    },
    "run --once, Redis and Postgres": () => onRedis(mailbox),
    "the same, with three costly mails": () => onRedis(withCostly),
    async "run --once, embedded, from an empty folder"() {
      const settings = { DATA_DIR: tempDir() };
      const { seconds } = await runOnce(mailbox, settings);
      const cli = commandLine(settings);
      await checkRows(mailbox, (await cli.ok(["db-url"])).trim()).finally(() => cli.ok(["db-stop"]));
      return seconds;
    },
  };

  const times = new Map(Object.keys(contenders).map((name) => [name, [] as number[]]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, seconds] of times) {
      const closeScope = openScope();
      seconds.push(await contenders[name]().finally(closeScope));
    }
  }
  for (const [name, seconds] of times) report(name, spread(seconds));
  const [, stock = 0, production = 0, , embedded = 0] = [...times.values()].map(median);
  judge(
    "faster than stock",
    `${(stock / production).toFixed(1)} times`,
    stock / production >= 4.5,
    "at least 4.5",
  );
  judge(
    "embedded against Redis",
    `${(embedded / production).toFixed(2)} times as long`,
    embedded / production <= 2,
    "at most 2",
  );
}
