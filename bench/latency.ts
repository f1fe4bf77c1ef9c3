/** From the server's EXISTS, as a proxy sees it pass, to a subscriber's handler. */
import { setTimeout as sleep } from "node:timers/promises";
import { subscribe } from "../src/index.js";
import { closeLater, openScope } from "../test/support/cleanup.js";
import { mail, orderReport, REPORTS } from "../test/support/mails.js";
import { silent, startPostgres } from "../test/support/postgres.js";
import { until } from "../test/support/processes.js";
import { startStack } from "../test/support/stack.js";
import { judgeTime, median, percentile } from "./measure.js";

const MAILS = 100;
const TRACKED = 100_000;

/** In turn a report that ends a tracked request, and prose that names one. */
const mailFor = (n: number): Buffer =>
  n % 2
    ? orderReport(`d${n}.cz`, 1000, { about: `Order OBJ-${n}` })
    : mail(`Žádost OBJ-${n} jsme přijali.`, { from: REPORTS });

export async function latency(): Promise<void> {
  const postgres = await startPostgres();
  for (const backend of ["Redis", "Postgres"]) {
    const closeScope = openScope();
    const { dovecot, imap, redis, cli, url, sql } = await startStack({ postgresUrl: postgres.url });
    const redisUrl = backend === "Redis" ? redis.url : undefined;
    await sql(`INSERT INTO domainpost.tracked_states (key, reference, operation, object, sent_at, due_at, tracked_by)
      SELECT 'obj-' || n, 'OBJ-' || n, 'DOMAINREG', 'd' || n || '.cz', now(), now() + interval '1 day', 'bench' FROM generate_series(1, ${TRACKED}) n`);
    await sql("ANALYZE");
    const delays: number[] = [];
    let announcedAt = 0;
    imap.overhear = (bytes) => {
      if (announcedAt === 0 && bytes.includes(" EXISTS")) announcedAt = performance.now();
    };
    const settings = { databaseUrl: url, redisUrl, dataDir: "" };
    closeLater(
      (
        await subscribe(
          { name: "bench", types: ["tracked.succeeded", "tracked.updated"], settings, log: silent },
          () => delays.push(performance.now() - announcedAt),
        )
      ).close,
    );
    await cli.serviceProcess([], { REDIS_URL: redisUrl, POLL_SECONDS: "3600" });
    await until(() => imap.sent.includes("IDLE"), "IDLE");
    for (let index = 0; index < MAILS; index++) {
      await sleep(50);
      announcedAt = 0;
      dovecot.deliver([mailFor(index + 1)]);
      await until(() => delays.length > index, "the handler");
    }
    const p95 = percentile(delays, 0.95);
    await judgeTime(
      `announcement to handler, queue in ${backend}`,
      `median ${median(delays).toFixed(0)} ms, p95 ${p95.toFixed(0)} ms`,
      p95,
      3,
    );
    await closeScope();
  }
}
