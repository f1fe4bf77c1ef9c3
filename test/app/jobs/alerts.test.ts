import { describe, expect, test } from "vitest";
import { startAllChannels, startChannel } from "../../support/channels.js";
import { commandLine, HURRIED } from "../../support/cli.js";
import { corpus } from "../../support/corpus.js";
import { startHttpServer } from "../../support/http-server.js";
import { bill, daysFromNow, FORGED, report } from "../../support/mails.js";
import { countOf } from "../../support/postgres.js";
import { lacks } from "../../support/programs.js";
import { startStack } from "../../support/stack.js";
import { testStore } from "../../support/store.js";
import { startWeb } from "../../support/web.js";

const NOTIFIER = ["--role", "notifier"];

async function setUp(settings = {}) {
  const [channels, database] = [await startAllChannels(), await testStore()];
  const cli = commandLine({ DATABASE_URL: database.url, ...channels.settings, ...settings });
  const counts = () => channels.texts().map(({ length }) => length);
  return {
    ...channels,
    ...database,
    cli,
    counts,
    once: (more = {}) => cli.ok(["run", "--once", ...NOTIFIER], more),
  };
}

test("a thousand failures are one message on each channel, however many instances run", async () => {
  const { cli, store, counts, slack, once } = await setUp({ ALERT_GATHER_SECONDS: "8" });
  await Promise.all([1, 2].map(() => cli.service(NOTIFIER)));
  for (let part = 0; part < 2; part++)
    await store(Array.from({ length: 500 }, (_, index) => report(`d${part}-${index}.cz`, 2304)));
  await expect.poll(counts).toEqual([1, 1, 1, 1]);
  await once();
  expect([counts(), slack.texts[0]]).toEqual([
    [1, 1, 1, 1],
    expect.stringMatching(/1000 domains at risk.*And \d+ more/s),
  ]);
});

test("only a new or worse risk is news: not a milder one, reprocess, or a channel that is added", async () => {
  const { cli, store, slack, ntfy, once } = await setUp({ NTFY_URL: "", PUBLIC_URL: "https://example.cz" });
  await store([bill("a.cz", 1, { until: daysFromNow(1) })]);
  await once();
  await store([report("a.cz", 2304)]);
  await once();
  await store([report("a.cz", 1001, { ticket: "again", date: daysFromNow(0) })]);
  await cli.ok(["reprocess"]);
  await once(ntfy.settings);
  expect(slack.texts).toEqual([
    expect.stringMatching(/a\.cz: unpaid.*Pay the bill.*By \d.*https:\/\/example\.cz\/domains\/a\.cz/s),
    expect.stringMatching(/a\.cz: renewal failed.*protection period/s),
  ]);
  expect(ntfy.texts).toEqual([]);
});

test("the digest goes once a day, with the urgent news in it", async () => {
  const { store, sql, slack, once } = await setUp({ DIGEST_AT: "00:00" });
  await store([bill("a.cz", 1, { headers: FORGED })]);
  await Promise.all([once(), once()]);
  await once();
  expect(slack.texts).toEqual([expect.stringMatching(/1 held mail.*Daily digest/s)]);
  await sql("UPDATE domainpost.alert_schedule SET digest_on = digest_on - 3");
  await once();
  expect(slack.texts).toHaveLength(2);
});

test("with nothing to say, the digest goes only on Mondays", async () => {
  const { cli, store, slack } = await setUp({ DIGEST_AT: "00:00" });
  await store([report("a.cz", 1000)]);
  const clock = (day: string) =>
    `--import=data:text/javascript,Date.now=((now,by)=>()=>now()+by)(Date.now,${Date.parse(`${day}T12:00Z`) - Date.now()})`;
  for (const day of ["2026-03-01", "2026-03-02", "2026-03-03"])
    await cli.ok(["run", "--once", ...NOTIFIER], { NODE_OPTIONS: clock(day) });
  expect(slack.texts).toEqual([
    expect.stringMatching(/Nothing needs you today.*2026-03-02\. 1 domain is watched/s),
  ]);
});

test("a channel that is down delays no other, shows, obeys Retry-After, and gets its message after kill -9", async () => {
  const { settings, slack, teams, texts } = await startAllChannels();
  const { cli, send, sql } = await startWeb([report("a.cz", 2304)], { ...settings, ...HURRIED });
  slack.fault = () => [429, {}, { "retry-after": "6" }];
  teams.fault = () => new Promise(() => {});
  const first = await cli.serviceProcess(NOTIFIER);
  await expect.poll(() => texts().map(({ length }) => length)).toEqual([1, 0, 0, 1]);
  await expect.poll(async () => (await send("/")).body).toContain("The slack channel fails");
  expect((await send("/metrics")).body).toMatch(
    /alert_channel_up\{channel="slack"\} 0.*alert_channel_up\{channel="mail"\} 1/s,
  );
  await expect.poll(() => countOf(sql, "alert_messages")).toBe(2);
  const { stderr } = await first.stop("SIGKILL");
  [slack.fault, teams.fault] = [];

  await cli.serviceProcess(NOTIFIER);
  await expect.poll(() => texts().map(({ length }) => length)).toEqual([1, 1, 1, 1]);
  expect(slack.requests[1].at - slack.requests[0].at).toBeGreaterThanOrEqual(6000);
  expect(stderr).not.toContain("SECRET");
});

describe.skipIf(lacks("dovecot", "redis"))("with a mailbox", () => {
  test("years of mail give one message, about what is still open", async () => {
    const slack = await startChannel("slack");
    const { dovecot, cli } = await startStack({
      settings: { ...slack.settings, DIGEST_AT: "off", ALERT_GATHER_SECONDS: "0" },
    });
    const old = { date: daysFromNow(-900), until: daysFromNow(-880) };
    dovecot.deliver([
      report("open.cz", 2304),
      ...corpus(1500).mails,
      bill("lost.cz", 1, old),
      report("failed.cz", 2304, old),
    ]);
    await cli.service();
    await expect.poll(() => slack.texts).toHaveLength(1);
    await cli.ok(["run", "--once"]);
    expect(slack.texts).toEqual([expect.stringContaining("open.cz")]);
    expect(slack.texts[0]).not.toMatch(/lost\.cz|failed\.cz/);
  });

  test("one that comes and goes rings once, and once for its recovery", async () => {
    const slack = await startChannel("slack");
    const { imap, cli, sql } = await startStack({
      settings: {
        ...slack.settings,
        DIGEST_AT: "off",
        ALERT_GATHER_SECONDS: "0",
        MAILBOX_ALERT_SECONDS: "1",
        POLL_SECONDS: "0.5",
      },
    });
    await cli.service();
    for (const [step, isDown] of [true, false, true, false].entries()) {
      imap.isDown = isDown;
      imap.cut();
      await expect.poll(() => countOf(sql, "notifications")).toBe(step + 1);
      await cli.ok(["run", "--once", ...NOTIFIER]);
    }
    expect(slack.texts).toEqual([
      expect.stringContaining("is not being read"),
      expect.stringContaining("is being read again"),
    ]);
  });

  test("the heartbeat says whether mail is really being checked and stored", async () => {
    const monitor = await startHttpServer();
    const { imap, cli } = await startStack({ settings: { HEARTBEAT_URL: `${monitor.url}/ping?a=1` } });
    async function firstBeat() {
      const before = monitor.requests.length;
      const service = await cli.service();
      await expect.poll(() => monitor.requests.length).toBe(before + 1);
      await service.stop();
    }
    await firstBeat();
    await cli.ok(["run", "--once"]);
    imap.isDown = true;
    await firstBeat();
    await cli.run(["run", "--once"], { DATABASE_URL: "postgres://127.0.0.1:2/a" });
    expect(monitor.requests.map(({ url }) => url)).toEqual([
      "/ping?a=1",
      "/ping?a=1",
      "/ping/fail?a=1",
      "/ping/fail?a=1",
    ]);
  });
});

test("mail that failed the sender check rings once a day, as a count", async () => {
  const { store, slack, sql, once } = await setUp();
  const forged = (symbol: number) => bill("a.cz", symbol, { headers: FORGED, subject: "Call us now" });
  for (const batch of [[forged(1), forged(2)], [forged(3)]]) {
    await store(batch);
    await once();
  }
  expect(slack.texts).toEqual([expect.stringContaining("2 held mails failed the sender check")]);
  await sql("UPDATE domainpost.alert_schedule SET suspects_told_at = now() - interval '25 hours'");
  await once();
  await once({ DIGEST_AT: "00:00" });
  expect(slack.texts.map((text) => /(\d) held mails? failed/.exec(text)?.[1])).toEqual(["2", "1", "3"]);
  expect(slack.texts.join()).not.toContain("Call us");
});
