/**
 * Feeds mail to two instances while seeded faults strike everything around them, and compares the rows
 * with those of a calm run. The seed fixes the mail and the faults, though not how they interleave.
 */

import { deepStrictEqual } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { subscribe } from "../../src/index.js";
import { closeLater, withCleanup } from "../../test/support/cleanup.js";
import { corpus, rowsIn, seededRandom, shuffled } from "../../test/support/corpus.js";
import {
  countOf,
  emptyDatabase,
  silent,
  sqlOn,
  startPostgres,
  stateOf,
} from "../../test/support/postgres.js";
import { until } from "../../test/support/processes.js";
import { installMissing } from "../../test/support/programs.js";
import { type Stack, startStack } from "../../test/support/stack.js";
import { createFaults, startRedisPair } from "./faults.js";
import { keepOrdering } from "./orders.js";
import { checkMessages, letTimePass, type Outside, recordMessages, startOutside } from "./outside.js";
import { ALERT_SECONDS, TOLD_WITHIN_SECONDS, watchWaits } from "./waits.js";

const { values } = parseArgs({
  options: {
    mails: { type: "string", default: "10000" },
    faults: { type: "string", default: "50" },
    seed: { type: "string", default: "1" },
    "postgres-queue": { type: "boolean", default: false },
  },
});
const [mailCount = 0, faultCount = 0, seed = 0] = [values.mails, values.faults, values.seed].map(Number);
const usesRedis = !values["postgres-queue"];
const SETTLE_TIMEOUT_MS = 600_000;
const CATCH_UP_EVERY = 20;

type State = Awaited<ReturnType<typeof stateOf>>;

/**
 * A bill's id follows from the year of the mail stored first, so around New Year it depends on the order. The calm run
 * makes no payment orders, so what they change is left out. Of registry and registrar, either may have answered last.
 */
async function comparableState(sql: Stack["sql"]): Promise<State> {
  const state = await stateOf(sql);
  const payments = state.payments.map(({ id, ordered_at: _, payable, not_payable, ...row }) => ({
    ...row,
    id: /-(?:12|01)-/.test(row.valid_until) ? null : id,
    not_payable: payable || not_payable === "ordered" ? null : not_payable,
  }));
  const domains = state.domains.map(({ expiry_source, ...row }) => ({
    ...row,
    expiry_source: expiry_source === "registrar" ? "registry" : expiry_source,
  }));
  return { ...state, payments, domains };
}

/** Reads the mailbox, the bank and the registry once, with nothing going wrong. */
async function catchUp({ cli }: Stack, outside: Outside, url: string): Promise<State> {
  const [sql, settings] = [sqlOn(url), { ...outside.settings, DATABASE_URL: url, REDIS_URL: "" }];
  await letTimePass({ sql }, outside);
  for (const args of [
    ["run", "--once"],
    ["statement", "fetch"],
    ["domains", "sync"],
    ["domains", "refresh", ...outside.domains],
  ])
    await cli.ok(args, settings);
  return comparableState(sql);
}

function onlyIn(rows: unknown[], others: unknown[]): string[] {
  const known = new Set(others.map((row) => JSON.stringify(row)));
  return rows.map((row) => JSON.stringify(row)).filter((row) => !known.has(row));
}

function compare(found: State, calm: State): void {
  for (const [table, rows] of Object.entries(found))
    deepStrictEqual({ [table]: onlyIn(rows, calm[table]) }, { [table]: onlyIn(calm[table], rows) });
}

function settled(what: string, condition: () => Promise<boolean>): Promise<void> {
  console.error(`Waiting for ${what}`);
  return until(async () => (await condition()) || sleep(1000, false), what, SETTLE_TIMEOUT_MS);
}

if (!installMissing(["postgres", "dovecot", "redis"])) process.exit(1);
await withCleanup(async () => {
  const random = seededRandom(seed);
  const [postgres, outside] = [await startPostgres(), await startOutside(faultCount)];
  const backlog = corpus(mailCount - faultCount - 1 - outside.crowd.length, seed);
  const mails = shuffled([...backlog.mails, ...outside.mails, outside.costly, ...outside.crowd], random);
  const calmStack = await startStack({ postgresUrl: postgres.url });
  calmStack.dovecot.deliver(mails);
  const calm = await catchUp(calmStack, outside, calmStack.url);

  const startedAt = performance.now();
  const stack = await startStack({
    postgresUrl: postgres.url,
    settings: {
      POLL_SECONDS: "1",
      MAILBOX_ALERT_SECONDS: `${ALERT_SECONDS}`,
      IMAP_TIMEOUT_SECONDS: "3",
      ...(!usesRedis && { REDIS_URL: "" }),
    },
  });
  const { dovecot, cli, sql, stored, url } = stack;
  await recordMessages(stack);
  const redis = await startRedisPair(stack);
  const redisUrl = usesRedis ? redis.url : undefined;
  const heard = new Set<string>();
  const subscriber = {
    name: "chaos",
    historical: true,
    concurrency: 8,
    settings: { databaseUrl: url, redisUrl, dataDir: "" },
    log: silent,
  };
  closeLater((await subscribe(subscriber, ({ id }) => heard.add(id))).close);

  const settings = { ...outside.settings, ...outside.channels.settings, REDIS_URL: redisUrl };
  const { faults, end, stop } = createFaults({ stack, postgres, redis, outside, settings }, random);
  const names = Object.keys(faults).filter((name) => usesRedis || !name.includes("Redis"));
  const plan = shuffled(
    Array.from({ length: faultCount }, (_, index) => names[index % names.length]),
    random,
  );
  const stopOrdering = keepOrdering(stack);
  const waiting = [...mails];
  const waits = watchWaits(stack);
  for (const [index, name] of plan.entries()) {
    const fresh = waiting.splice(0, Math.ceil(mailCount / faultCount));
    dovecot.deliver([...fresh, ...fresh.slice(0, 3)]);
    waits.delivered(mailCount - waiting.length);
    if (index === faultCount >> 1) await cli.ok(["backup", "mid-run"]);
    await sleep(random() * 2500);
    console.error(`${index + 1}/${faultCount} ${name}, with ${await stored().catch(() => "?")} stored`);
    await faults[name](waiting);
    // Or a poller that rescans or backs off would fall ever further behind, and the faults would meet no new mail.
    if (index % CATCH_UP_EVERY === CATCH_UP_EVERY - 1)
      await settled("it to catch up", async () => (await stored()) >= mailCount - waiting.length);
  }
  await end();

  const hasNo = async (rows: string): Promise<boolean> => (await countOf(sql, rows)) === 0;
  await settled(
    "all mail",
    async () =>
      (await stored()) >= mailCount &&
      (await hasNo("folders WHERE checkpoint < highest_uid")) &&
      hasNo("stale_topics"),
  );
  await letTimePass(stack, outside);
  await settled("the wrong clock to be undone", () =>
    hasNo("domain_states WHERE holds_since > now() + interval '1 hour'"),
  );
  await settled(
    "the registry and the bank",
    async () =>
      !(await hasNo("bank_transactions")) &&
      !(await hasNo("registrar_feed WHERE synced_at IS NOT NULL")) &&
      hasNo("domains WHERE domain LIKE 'watched-%' AND checked_at IS NULL"),
  );
  await settled(
    "every risk to be told",
    async () =>
      (await hasNo(
        "domain_states d WHERE risk IS NOT NULL AND NOT EXISTS (SELECT FROM domainpost.alerts_told WHERE kind = 'domain' AND key = domain AND alerts_told.causes @> d.causes)",
      )) && hasNo("alert_messages"),
  );
  const orders = await stopOrdering();
  const longWaits = await waits.check();
  await stop();
  await settled("the subscriber", async () => heard.size >= (await countOf(sql, "notifications")));
  console.error("Comparing");
  const seconds = Math.round((performance.now() - startedAt) / 1000);
  compare(await comparableState(sql), calm);
  deepStrictEqual(
    (await rowsIn(sql)).filter((row) => !row.startsWith("watched-")),
    backlog.rows,
  );
  deepStrictEqual(await countOf(sql, "notifications WHERE type = 'payment.requested'"), calm.payments.length);
  deepStrictEqual(
    (await sql("SELECT id FROM domainpost.notifications")).filter(({ id }) => !heard.has(id)),
    [],
  );
  const [messages, repeats] = await checkMessages(
    stack,
    outside,
    plan.filter((name) => /kill -9 an instance|Postgres/.test(name)).length,
  );

  const restored = await emptyDatabase(postgres.url);
  await cli.ok(["restore", "mid-run"], { DATABASE_URL: restored });
  compare(await catchUp(stack, outside, restored), calm);
  console.log(
    `Seed ${seed}: ${mailCount} mails and ${faultCount} faults in ${seconds} s. ` +
      `All ${calm.events.length} events, ${calm.processes.length} processes, ${calm.payments.length} bills and ${calm.domains.length} domains equal the calm run's, ` +
      `also from the backup. The subscriber heard all ${heard.size} notifications. ` +
      `${calm.domains.filter(({ risk }) => risk).length} risks reached five channels in ${messages} messages, with ${repeats} repeats. ` +
      `No debt is twice in ${orders} orders. A person was told of all ${longWaits} deliveries that waited for over ${TOLD_WITHIN_SECONDS} s.`,
  );
});
