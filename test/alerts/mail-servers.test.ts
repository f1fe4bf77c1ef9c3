import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { makeCertificate } from "../support/certificate.js";
import { startChannel, startGraph, startSmtp } from "../support/channels.js";
import { tempDir } from "../support/cleanup.js";
import { commandLine, HURRIED } from "../support/cli.js";
import { startHttpServer } from "../support/http-server.js";
import { report } from "../support/mails.js";
import { countOf } from "../support/postgres.js";
import { testStore } from "../support/store.js";

async function withNews(settings: object) {
  const database = await testStore();
  await database.store([report("a.cz", 2304)]);
  const cli = commandLine({ DATABASE_URL: database.url, DIGEST_AT: "off", ...settings });
  return { ...database, cli, once: (more = {}) => cli.ok(["run", "--once", "--role", "notifier"], more) };
}

const trial = async (settings: object) => (await commandLine(settings).run(["alerts", "test"])).stdout;

test("a server that greets late and confirms later gets an alert once, also from two instances", async () => {
  const smtp = await startSmtp({ onConnect: (_, done) => setTimeout(done, 12_000 / 4) });
  smtp.confirmsAfterMs = 26_000 / 4;
  const { once, sql } = await withNews({ ...smtp.settings, ...HURRIED });
  await Promise.all([once(), once()]);
  expect([smtp.mails.length, await countOf(sql, "alert_messages")]).toEqual([1, 0]);
});

test("a recipient that is put off gets the alert later, and the other does not get it again", async () => {
  let isBusy = true;
  const smtp = await startSmtp({
    onRcptTo: ({ address }, _, done) =>
      done(
        isBusy && address === "b@example.cz"
          ? Object.assign(new Error("Greylisted"), { responseCode: 451 })
          : null,
      ),
  });
  const { once, sql } = await withNews({ ...smtp.settings, ALERT_TO: "a@example.cz,b@example.cz" });
  await once();
  await once();
  isBusy = false;
  await sql("UPDATE domainpost.alert_messages SET retry_at = now()");
  await once();
  expect(smtp.mails.map(({ recipients }) => recipients)).toEqual([["a@example.cz"], ["b@example.cz"]]);
});

test("we greet with a real name, and the Message-ID has the sender's domain", async () => {
  const { settings, mails } = await startSmtp();
  for (const more of [
    {},
    { PUBLIC_URL: "http://10.0.0.1" },
    { PUBLIC_URL: "https://dp.example.org" },
    { SMTP_NAME: "mx.example.net" },
  ])
    await trial({ ...settings, ...more });
  expect(mails.map(({ greeting }) => greeting)).toEqual([
    "example.cz",
    "example.cz",
    "dp.example.org",
    "mx.example.net",
  ]);
  expect(mails[0].messageId).toMatch(/@example\.cz>$/);
});

test("STARTTLS is tried on loopback too, a private authority can be named, and clear text must be allowed", async () => {
  const { cert, key } = makeCertificate(tempDir());
  const secure = await startSmtp({ disabledCommands: [], cert: readFileSync(cert), key: readFileSync(key) });
  const plain = await startSmtp();
  const strict = { SMTP_ALLOW_PLAINTEXT: "false" };
  expect(await trial({ ...secure.settings, ...strict })).toContain("SMTP_CA_FILE");
  expect(await trial({ ...plain.settings, ...strict })).toContain("SMTP_ALLOW_PLAINTEXT=true");
  expect(
    await trial({ ...plain.settings, SMTP_URL: plain.settings.SMTP_URL.replace("smtp", "smtps") }),
  ).toContain("does not speak TLS");
  await trial(secure.settings);
  await trial({ ...secure.settings, SMTP_CA_FILE: cert });
  expect([secure.mails.map((mail) => mail.secure), plain.logins]).toEqual([[true, true], 0]);
});

test("a refused login is not tried again soon, and a mended one is tried at once", async () => {
  const smtp = await startSmtp();
  const { once } = await withNews(smtp.settings);
  for (const _ of [1, 2, 3]) await once({ SMTP_URL: smtp.settings.SMTP_URL.replace("p@ss/word", "wrong") });
  expect(smtp.logins).toBe(1);
  await once();
  expect(smtp.mails).toHaveLength(1);
});

test("Graph gets the mail, across a rotated and a revoked token, and a refusal keeps Microsoft's words", async () => {
  const graph = await startGraph({ isRotating: true });
  const { cli, once } = await withNews(graph.settings);
  await cli.ok(["alerts", "test"]);
  graph.revoked = "graph-2";
  await once();
  expect(graph.mails).toMatchObject([
    {},
    { to: { text: "ops@example.cz" }, subject: expect.stringContaining("a.cz") },
  ]);
  expect((await cli.run(["alerts", "test"], { GRAPH_OAUTH_REFRESH_TOKEN: "old" })).stdout).toMatch(
    /AADSTS700082: The token has expired.*domainpost login/,
  );
});

test("while no channel takes an alert the heartbeat fails, and one that fails alone is reported on the others", async () => {
  const [slack, ntfy, kuma] = [
    await startChannel("slack"),
    await startChannel("ntfy"),
    await startHttpServer(),
  ];
  const { once, sql } = await withNews({
    ...slack.settings,
    ...ntfy.settings,
    HEARTBEAT_URL: `${kuma.url}/api/push/a?status=up&msg=OK`,
  });
  slack.fault = ntfy.fault = () => [403];
  await once();
  ntfy.fault = undefined;
  await sql(
    "UPDATE domainpost.alert_messages SET created_at = now() - interval '1 hour' WHERE channel = 'slack'",
  );
  await once();
  slack.fault = undefined;
  await once();
  expect(kuma.requests.map(({ url }) => url.split("&")[0])).toEqual(
    ["down", "up", "up"].map((status) => `/api/push/a?status=${status}`),
  );
  expect([slack.texts, ntfy.texts]).toEqual([
    [expect.stringContaining("a.cz")],
    [expect.stringContaining("a.cz"), expect.stringContaining("The slack channel fails")],
  ]);
});

test("Discord's URL works as Discord shows it, and foreign text is not formatted", async () => {
  const discord = await startHttpServer();
  const { once, store } = await withNews({ SLACK_URL: `${discord.url}/api/webhooks/1/a-b?thread_id=2` });
  await store([report("b.cz", 2304, { operation: "DOMAINUPD", message: "*bold* _it_ ~gone~ gr_1" })]);
  await once();
  expect(discord.requests).toMatchObject([
    {
      url: "/api/webhooks/1/a-b/slack?thread_id=2",
      body: expect.stringContaining("∗bold∗ ˍitˍ ∼gone∼ gr_1"),
    },
  ]);
});
