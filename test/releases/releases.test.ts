import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { beforeAll, describe, expect, test } from "vitest";
import { subscribe } from "../../src/index.js";
import { connect } from "../../src/store/connection/postgres.js";
import { startChannel } from "../support/channels.js";
import { closeLater } from "../support/cleanup.js";
import { commandLine, ROOT } from "../support/cli.js";
import { startDovecot } from "../support/dovecot.js";
import { bill } from "../support/mails.js";
import { countOf, emptyDatabase, silent, sqlOn } from "../support/postgres.js";
import { lacks } from "../support/programs.js";
import { startRedis } from "../support/redis.js";
import { digest, dumpTables, loadRedis, loadTables, migrationText, RELEASES, readKept } from "./stored.js";
import { breaks, surfaceOf } from "./surface.js";

test("a lost name or a new demand is a break, and an addition is none", () => {
  const released = ["export f(0).a: string", "command run", "sql t.c: text"];
  const added = ["export f(0).b: string", "command new", "required command new argument 0"];
  expect(breaks(released, [...released, ...added])).toEqual([]);
  expect(breaks(released, [...released.slice(0, 2), "required f(0).b", "required command run --x"])).toEqual([
    "gone: sql t.c: text",
    "newly required f(0).b",
    "newly required command run --x",
  ]);
});

let surface: Promise<string[]>;

describe.each(RELEASES)("of release %s", (release) => {
  const { settings, migrations, tables, outputs, queue } = JSON.parse(readKept(release, "stored.json"));

  let template: string;
  beforeAll(async () => {
    const url = await emptyDatabase();
    const client = await connect(url);
    await loadTables(async (text, values) => (await client.query(text, values)).rows, tables).finally(() =>
      client.end(),
    );
    template = url.split("/").at(-1);
  });

  async function restored(more = {}) {
    const url = await emptyDatabase(undefined, template);
    return { url, sql: sqlOn(url), cli: commandLine({ ...settings, DATABASE_URL: url, ...more }) };
  }

  async function expectSameOutputs(cli) {
    for (const [command, printed] of Object.entries(outputs))
      expect(await cli.json(command.split(" ")), command).toMatchObject(printed);
  }

  test("every export, command, setting, route, JSON field and SQL name is still there", async () => {
    surface ??= surfaceOf(ROOT);
    expect(breaks(readKept(release, "surface.txt").trim().split("\n"), await surface)).toEqual([]);
  });

  test("no migration has been edited", () => {
    const today = Object.keys(migrations).map((name) => [name, digest(migrationText(ROOT, name))]);
    expect(Object.fromEntries(today)).toEqual(migrations);
  });

  test("the database opens with every row as it was, and the commands print what they did", async () => {
    const { sql, cli } = await restored();
    await cli.ok(["migrate"]);
    const now = await dumpTables(sql);
    // These are derived from the others, and an upgrade derives them again.
    const derived = ["domain_states", "alerts_told"];
    for (const name of derived)
      expect(now[name].length, name).toBeGreaterThanOrEqual(tables[name]?.length ?? 0);
    for (const [name, rows] of Object.entries(tables).filter(([name]) => !derived.includes(name)))
      expect(now[name], name).toEqual(
        expect.arrayContaining(rows.map((row) => expect.objectContaining(row))),
      );
    await expectSameOutputs(cli);
  });

  test("nothing upgrades the database while that release is connected", async () => {
    const { url, sql, cli } = await restored();
    const running = new pg.Client({ connectionString: url, application_name: "domainpost" });
    await running.connect();
    expect(await cli.run([release === RELEASES[0] ? "payments" : "migrate"])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /using it: release 0.4.0 or earlier, connected as \w+ from 127.0.0.1 since/,
      ),
    });
    expect(await sql("SELECT FROM domainpost.migrations")).toHaveLength(tables.migrations.length);
    await running.end();
    await cli.ok(["migrate"]);
  });

  if (tables.payment_orders?.some((row) => row.order_id))
    test("orders and bills that 0.3.0 wrote beside it are repaired", async () => {
      const { sql, cli } = await restored();
      await sql(
        "UPDATE domainpost.payment_orders SET order_id = NULL, topic = NULL; UPDATE domainpost.payment_states SET amount_due = 0",
      );
      await expectSameOutputs(cli);
      expect((await dumpTables(sql)).payment_orders).toEqual(
        expect.arrayContaining(tables.payment_orders.map((row) => expect.objectContaining(row))),
      );
    });

  const backup = join(import.meta.dirname, release, "backup.gz");
  if (existsSync(backup))
    test("its backup file restores, and the commands print what they did", async () => {
      const cli = commandLine({ ...settings, DATABASE_URL: await emptyDatabase() });
      await cli.ok(["restore", backup]);
      await expectSameOutputs(cli);
    });

  test("the upgrade sends one message at most, beside those that were waiting", async () => {
    const slack = await startChannel("slack");
    const { cli } = await restored({ ...slack.settings, DIGEST_AT: "off" });
    for (const _ of [1, 2]) await cli.ok(["run", "--once", "--role", "notifier"]);
    const waiting = (tables.alert_messages ?? []).filter(({ channel }) => channel === "slack");
    expect([0, 1]).toContain(slack.texts.length - waiting.length);
  });

  if (tables.item_marks?.length > 0)
    test("what was snoozed or dismissed stays so, and mail that lacked a pass stays held for that", async () => {
      const { sql, cli } = await restored();
      const aside = (await cli.json(["today", "--put-aside"])).map(({ id }) => id);
      expect(aside).toEqual(expect.arrayContaining(tables.item_marks.map((mark) => mark.item_id)));
      expect(await sql("SELECT subject FROM domainpost.messages WHERE lacks_pass")).toEqual([
        { subject: "unconfirmed" },
      ]);
    });

  test("reprocess keeps forwarded bills, also as the first command and with nothing but DATABASE_URL", async () => {
    const cli = commandLine({ DATABASE_URL: (await restored()).url });
    await cli.ok(["reprocess"]);
    expect(await cli.json(["payments"])).toMatchObject(outputs.payments);
  });

  if (tables.orders?.length > 0 && !("is_history" in tables.bank_transactions[0]))
    test("a debit that was settled before debits were added up raises no new doubt", async () => {
      const { sql, cli } = await restored();
      await sql(
        `INSERT INTO domainpost.bank_transactions (id, type, account, counter_account, counter_bank, symbol, amount, booked_on, outcome, settled_outcome)
         SELECT 'z', type, account, counter_account, counter_bank, symbol, 1, booked_on, 'wrong_amount', 'wrong_amount'
         FROM domainpost.bank_transactions WHERE outcome = 'paid' LIMIT 1`,
      );
      expect((await cli.json(["statement", "doubts"])).map(({ id }) => id)).not.toContain("z");
      expect(await countOf(sql, "bank_transactions WHERE id = 'z' AND outcome = 'double_payment'")).toBe(1);
    });

  if (tables.orders?.length > 0)
    test("a past order can be voided", async () => {
      const { sql, cli } = await restored();
      for (const { id } of tables.orders) await cli.ok(["payments", "void-order", `${id}`, "--yes"]);
      expect(await countOf(sql, "payment_requests WHERE not_payable = 'ordered'")).toBe(0);
    });

  test("a paid bill stays paid, unless it says why it is due again", async () => {
    const { sql, cli } = await restored();
    const [paid] = tables.payment_marks.filter(({ action }) => action === "paid");
    await sql(
      `INSERT INTO domainpost.bank_transactions (id, type, account, counter_account, symbol, amount, booked_on, outcome, imported_at)
       SELECT type, type, '1', '0000192000145399', symbol, amount, requested_at::date + 1, 'reversed', $2::timestamptz + interval '1 day'
       FROM domainpost.${tables.payment_states ? "payment_states" : "payment_requests"}, unnest('{debit,reversal}'::text[]) type WHERE topic = $1`,
      [paid.topic, paid.recorded_at],
    );
    const wasPaid = outputs.payments.filter(({ status }) => status === "paid").map(({ id }) => id);
    const changed = (await cli.json(["payments"])).filter(
      ({ id, status }) => wasPaid.includes(id) && status !== "paid",
    );
    expect(changed).toMatchObject([{ domain: paid.topic, reopened: "returned" }]);
  });

  const isBeforeDomains = !tables.domain_states;

  if (isBeforeDomains)
    test("the domains get their rows quietly, and a subscriber from before hears of them only if it asks", async () => {
      const { sql, cli } = await restored();
      expect(await cli.json(["domains"])).toContainEqual(
        expect.objectContaining({ domain: "debited.cz", risk: "paid_not_fulfilled" }),
      );
      expect(await countOf(sql, "notifications")).toBe(tables.notifications.length);
      await cli.ok(["subscribers", "add", "new"]);
      await cli.ok(["domains", "let-go", "debited.cz"]);
      await cli.ok(["run", "--once", "--role", "notifier"]);
      const owed = await sql(
        "SELECT subscriber FROM domainpost.deliveries JOIN domainpost.notifications USING (cursor) WHERE type = 'domain.cleared'",
      );
      expect(owed).toEqual([{ subscriber: "new" }]);
    });

  if (isBeforeDomains)
    test.skipIf(lacks("dovecot"))(
      "a folder is looked through once more, for mail that used to be ignored",
      async () => {
        const dovecot = await startDovecot();
        const missed = bill("missed.cz", 200, { from: "faktury@generalregistry.cz" });
        dovecot.deliver([missed, ...tables.messages.map(({ raw }) => Buffer.from(raw.slice(2), "hex"))]);
        const { sql, cli } = await restored({ IMAP_URL: dovecot.url() });
        const { uidValidity } = await (await dovecot.person()).mailboxOpen("INBOX");
        await sql("UPDATE domainpost.folders SET account = $1, uid_validity = $2", [
          `ops@127.0.0.1:${dovecot.port}`,
          `${uidValidity}`,
        ]);
        await cli.ok(["run", "--once", "--role", "poller,worker"]);
        expect([await countOf(sql, "messages"), await countOf(sql, "events")]).toEqual([
          tables.messages.length + 1,
          tables.events.length,
        ]);
      },
    );

  test("reprocessing keeps ids, releases and marks, and the same mail and statement count once", async () => {
    const { sql, cli } = await restored();
    await cli.ok(["reprocess"]);
    const files = tables.messages.map(({ id, raw }) => {
      writeFileSync(join(cli.cwd, `${id}.eml`), Buffer.from(raw.slice(2), "hex"));
      return `${id}.eml`;
    });
    expect(await cli.json(["import", ...files])).toMatchObject([{ duplicate: files.length }]);
    await cli.ok(["statement", "import", join(import.meta.dirname, release, "statement.gpc")]);
    expect(await countOf(sql, "bank_transactions")).toBe(tables.bank_transactions.length);
    await expectSameOutputs(cli);
  });

  test.skipIf(lacks("redis"))(
    "the queued job is stored, and a subscriber gets what it was owed",
    async () => {
      const redis = await startRedis();
      await loadRedis(redis, queue);
      const { url, sql, cli } = await restored({ REDIS_URL: redis.url });
      await cli.ok(["run", "--once", "--role", "worker"]);
      expect(await cli.json(["payments", "--domain", "queued.cz"])).toMatchObject([{ amount: "302.50" }]);

      const heard = new Set();
      const options = {
        name: "crm",
        settings: { databaseUrl: url, redisUrl: redis.url, dataDir: "" },
        log: silent,
      };
      closeLater((await subscribe({ ...options, historical: true }, ({ id }) => heard.add(id))).close);
      await expect
        .poll(() => [...heard])
        .toEqual(expect.arrayContaining(tables.notifications.map(({ id }) => id)));
      await expect.poll(() => countOf(sql, "deliveries WHERE subscriber = 'crm'")).toBe(0);
    },
  );
});
