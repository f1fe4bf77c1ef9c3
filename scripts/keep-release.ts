/** `npm run keep-release -- <name> [built checkout]` records a release in test/releases/<name>/. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Redis } from "ioredis";
import { digest, dumpRedis, dumpTables, migrationText } from "../test/releases/stored.js";
import { surfaceOf } from "../test/releases/surface.js";
import { ACCOUNTS } from "../test/support/bank.js";
import { closeLater, tempDir, withCleanup } from "../test/support/cleanup.js";
import { commandLine, ROOT } from "../test/support/cli.js";
import { startDovecot } from "../test/support/dovecot.js";
import { statement, transactionLine } from "../test/support/gpc.js";
import { attached, bill, FORGED, mail, multipart, report } from "../test/support/mails.js";
import { emptyDatabase, sqlOn, startPostgres } from "../test/support/postgres.js";
import { until } from "../test/support/processes.js";
import { startRedis } from "../test/support/redis.js";
import { startRegistrar } from "../test/support/registrar.js";
import { startRegistry } from "../test/support/registry.js";

const [name, checkout = ROOT] = process.argv.slice(2);
if (!name) throw new Error("Name the release, by its commit.");
const root = resolve(checkout);
const target = join(ROOT, "test/releases", name);

/** Fixed days, long past or far off, so that no status changes with the calendar. */
const on = (day: number): Date => new Date(Date.UTC(2026, 2, day, 12));
const open = { date: on(2), until: new Date("2099-03-16") };
const SETTINGS = { TRUSTED_FORWARDERS: "jana@example.cz", ...ACCOUNTS };
const receivedOn = (day: number): string =>
  `Received: from out.example.org (out.example.org [192.0.2.9]) by mx.example.cz; ${on(day).toUTCString()}\n`;
const CONFIRMED = `Authentication-Results: mx.example.cz; dmarc=pass header.from=generalregistry.cz\n${receivedOn(2)}`;

const MAILS = [
  ...["open", "marked", "cancelled", "undone", "debited", "doubtful"].map((label, index) =>
    bill(`${label}.cz`, 101 + index, open),
  ),
  bill("expired.cz", 107, { date: on(2), until: on(16) }),
  bill("fulfilled.cz", 108, { ...open, kind: "DOMAINREG" }),
  report("fulfilled.cz", 2801, {
    operation: "DOMAINREG",
    date: on(3),
    message: "ns.example.cz;; !!! no answer",
  }),
  bill("superseded.cz", 109, open),
  bill("superseded.cz", 110, { ...open, date: on(4) }),
  bill("5000", 111, { ...open, kind: "CREDIT" }),
  report("NOVAK-1", 1001, { operation: "CONTACTUPD", confirmation: "7", date: on(5) }),
  report("failed.cz", 2105, { date: on(6), message: "Not eligible (curExpDate=2099-04-01)" }),
  bill("ordered.cz", 117, { ...open, headers: CONFIRMED }),
  bill("returned.cz", 118, open),
  mail("Dobrý den, žádost jsme přijali.", { date: on(7) }),
  mail(multipart("mixed", [attached(bill("forwarded.cz", 112, open))]), {
    from: "jana@example.cz",
    date: on(8),
  }),
  ...["held", "released", "dismissed"].map((subject, index) =>
    bill(`${subject}.cz`, 113 + index, { ...open, subject, headers: FORGED }),
  ),
  bill("purged.cz", 119, { ...open, subject: "purged", headers: FORGED }),
  bill("unconfirmed.cz", 120, { ...open, subject: "unconfirmed", headers: receivedOn(3) }),
  bill("accepted.cz", 121, open),
  bill("accepted.cz", 121, { ...open, date: on(4), amount: "363.00" }),
  bill("settled.cz", 122, open),
];

const STATEMENT = statement([
  transactionLine(105, { date: on(9) }),
  transactionLine(106, { date: on(9), hellers: 100 }),
  transactionLine(101, { date: on(9) }),
  transactionLine(101, { date: on(10), code: 4 }),
  transactionLine(999, { date: on(9) }),
  transactionLine(122, { date: on(9), hellers: 30_300 }),
  transactionLine(118, { date: on(9) }),
  transactionLine(118, { date: on(11), code: 2, document: 118 }),
]);

const LISTS = [
  "payments",
  "processes",
  "quarantine",
  "quarantine --dismissed",
  "statement doubts",
  "mailboxes",
  "payments orders",
  "users",
];
const LOOK_UPS = ["show marked.cz", "show fulfilled.cz"];

await withCleanup(async () => {
  process.env.TEST_POSTGRES_URL = (await startPostgres()).url;
  const [dovecot, redis, url] = [await startDovecot(), await startRedis(), await emptyDatabase()];
  const sql = sqlOn(url);
  const servers = { DATABASE_URL: url, IMAP_URL: dovecot.url() };
  const cli = commandLine({ ...SETTINGS, ...servers }, tempDir(), join(root, "dist/cli/main.js"));
  const run = (command: string, more = {}): Promise<string> => cli.ok(command.split(" "), more);
  const idOf = async (subject: string): Promise<string> =>
    (await sql("SELECT id FROM domainpost.messages WHERE subject = $1", [subject]))[0].id;

  mkdirSync(target, { recursive: true });
  writeFileSync(join(target, "statement.gpc"), STATEMENT);
  const names = "example-unavailablenames-2026-03-02T010000.csv";
  writeFileSync(join(cli.cwd, names), "TLD,Domain Name,Status\r\nexample,taken.example,REGISTERED\r\n");
  dovecot.deliver(MAILS);
  await run("subscribers add crm --historical");
  await run("run --once --role poller,worker");
  await run(`quarantine release ${await idOf("released")}`);
  await run(`quarantine dismiss ${await idOf("dismissed")}`);
  await run(`quarantine purge ${await idOf("purged")}`);
  for (const mark of ["mark-paid 102 --note card", "cancel 103", "mark-paid 104", "undo 104", "accept 121"])
    await run(`payments ${mark}`);
  await run(`statement import ${join(target, "statement.gpc")}`);
  const [doubt] = await sql("SELECT id FROM domainpost.bank_transactions WHERE symbol = 122");
  await run(`statement settle ${doubt.id} --pays 122`);
  await run(`unavailable import ${names}`);
  await run("payments order 117 --output order.kpc");
  writeFileSync(
    join(cli.cwd, "list.csv"),
    "listed.cz\ndated.sk;1.3.2034\ndropped.cz\nkept.cz\nset.sk\ntpyo.cz\n",
  );
  for (const note of [
    "import list.csv",
    "let-go dropped.cz kept.cz",
    "keep kept.cz",
    "set-expiry set.sk 2035-03-01",
    "set listed.cz --customer Vzor --note shop",
    "remove tpyo.cz",
  ])
    await run(`domains ${note}`);
  const registry = await startRegistry({ "listed.cz": 3000 });
  await run("domains refresh listed.cz kept.cz", registry.settings);
  await run("domains sync", (await startRegistrar({ "listed.cz": 3000 })).settings);
  await run("today dismiss debited.cz");
  await run("today snooze superseded.cz --until 2098-01-01");
  await run("users add jana --read-only");
  // Nothing listens on the port, so the webhook and the channel are left with what they did not take.
  await run("run --once --role notifier", {
    WEBHOOK_URL: "http://127.0.0.1:2/",
    WEBHOOK_SECRET: `whsec_${"a".repeat(32)}`,
    WEBHOOK_HISTORICAL: "true",
    SLACK_URL: "http://127.0.0.1:2/",
    REDIS_URL: redis.url,
  });

  // A poller without a worker leaves its batch in the queue.
  dovecot.deliver([bill("queued.cz", 116, open)]);
  const poller = cli.spawn(["run", "--role", "poller"], { REDIS_URL: redis.url });
  const client = new Redis(redis.url);
  closeLater(() => client.disconnect());
  await until(async () => (await client.keys("bull:domainpost-mail-*:wait")).length > 0, "the job");
  await poller.stop("SIGKILL");

  const outputs = {};
  for (const command of [...LISTS, ...LOOK_UPS, `show ${await idOf("released")}`, "check taken.example"])
    outputs[command] = (await cli.json(command.split(" "))).map(({ warning: _, ...row }) => row);
  await run(`backup ${join(target, "backup.gz")}`);
  const tables = await dumpTables(sql);
  const migrations = Object.fromEntries(
    tables.migrations.map(({ name }) => [name, digest(migrationText(root, name))]),
  );
  const stored = { settings: SETTINGS, migrations, tables, outputs, queue: await dumpRedis(client) };
  writeFileSync(join(target, "stored.json"), `${JSON.stringify(stored, null, 1)}\n`);
  writeFileSync(join(target, "surface.txt"), `${(await surfaceOf(root)).join("\n")}\n`);
  console.log(`Kept test/releases/${name}/.`);
});
