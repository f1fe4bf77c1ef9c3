import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { startChannel } from "../support/channels.js";
import { commandLine, HURRIED } from "../support/cli.js";
import { bill, billLines, bills, mail, part } from "../support/mails.js";
import { countOf, migratedDatabase } from "../support/postgres.js";
import { keepSignallingReaders, readersOf } from "../support/processes.js";
import { lacks } from "../support/programs.js";
import { startStack } from "../support/stack.js";

const QUICK_TO_TELL = {
  ...HURRIED,
  POLL_SECONDS: "1",
  MAILBOX_ALERT_SECONDS: "5",
  ALERT_GATHER_SECONDS: "0",
  DIGEST_AT: "off",
};

async function setUp(settings = {}) {
  const slack = await startChannel("slack");
  const stack = await startStack({ settings: { ...QUICK_TO_TELL, ...slack.settings, ...settings } });
  const told = () => slack.texts.join("\n");
  return {
    ...stack,
    told,
    isTold: () => expect.poll(told).toMatch(/INBOX/),
    held: () => countOf(stack.sql, "messages WHERE status <> 'accepted'"),
  };
}

/** Runs the code in each reader for as long as the file `fault` in the service's folder is not empty. */
function inReaders({ cwd }, code: string) {
  writeFileSync(`${cwd}/fault`, "on");
  writeFileSync(
    `${cwd}/fault.cjs`,
    `if (process.send && require("fs").readFileSync("fault").length) { ${code} }`,
  );
  return {
    settings: { NODE_OPTIONS: `--require=${cwd}/fault.cjs` },
    mend: () => writeFileSync(`${cwd}/fault`, ""),
  };
}

const FAILS_ON = (word: string, how: string) =>
  `const { toString } = Buffer.prototype; Buffer.prototype.toString = function (...args) {
     const text = toString.apply(this, args); if (text.includes("${word}|")) { ${how} } return text; };`;

describe.skipIf(lacks("dovecot", "redis"))("mail that cannot be read for the machine's fault", () => {
  test("is read by the next reader when one freezes", async () => {
    const { cli, dovecot, stored, held } = await setUp();
    const service = await cli.serviceProcess();
    dovecot.deliver(bills(1));
    await expect.poll(stored).toBe(1);
    const [frozen] = readersOf(service.child.pid);
    process.kill(frozen, "SIGSTOP");
    dovecot.deliver(bills(5, 2));
    await expect.poll(stored).toBe(6);
    expect([await held(), readersOf(service.child.pid).includes(frozen)]).toEqual([0, false]);
  });

  test.each(["SIGSTOP", "SIGKILL"])(
    "waits and is told of while every reader gets %s, from the very start",
    async (signal) => {
      const { cli, dovecot, stored, held, isTold, told } = await setUp();
      dovecot.deliver(bills(150));
      const { child } = cli.spawn(["run"]);
      const stop = keepSignallingReaders(() => [child.pid], signal);
      await isTold();
      expect(await stored()).toBe(0);
      stop();
      await expect.poll(stored).toBe(150);
      await expect.poll(told).toMatch(/again/);
      expect(await held()).toBe(0);
    },
  );

  test.each([
    ["cannot start", "process.exit(12)", "status 12"],
    [
      "is refused memory",
      FAILS_ON("DOMAINREN", 'throw new RangeError("Array buffer allocation failed")'),
      "allocation failed",
    ],
    [
      "has no files left",
      FAILS_ON("DOMAINREN", 'throw Object.assign(new Error("too many open files"), { code: "EMFILE" })'),
      "too many open files",
    ],
  ])("waits while the reader %s, and the cause is on record", async (_, code, cause) => {
    const { cli, dovecot, stored, held, isTold, folder } = await setUp();
    const { settings, mend } = inReaders(cli, code);
    dovecot.deliver(bills(2));
    await cli.serviceProcess([], settings);
    await isTold();
    await expect.poll(async () => (await folder()).last_error).toContain(cause);
    expect(await stored()).toBe(0);
    mend();
    await expect.poll(stored).toBe(2);
    expect(await held()).toBe(0);
  });

  test("holds up no other mail, even where two such lie side by side", async () => {
    const { cli, dovecot, stored, isTold, held } = await setUp();
    const { settings, mend } = inReaders(cli, FAILS_ON("DOMAINTRAN", 'process.kill(process.pid, "SIGKILL")'));
    dovecot.deliver([
      ...bills(2),
      ...[8, 9].map((n) => bill(`t${n}.cz`, n, { kind: "DOMAINTRAN" })),
      ...bills(2, 3),
    ]);
    const service = await cli.serviceProcess([], settings);
    await expect.poll(stored).toBe(4);
    await isTold();
    dovecot.deliver(bills(1, 5));
    await expect.poll(stored).toBe(5);
    mend();
    for (const pid of readersOf(service.child.pid)) process.kill(pid, "SIGKILL");
    await expect.poll(stored).toBe(7);
    expect(await held()).toBe(0);
  });
});

test("import and reprocess fail, and hold nothing, where a parser cannot be loaded", async () => {
  const { url, sql } = await migratedDatabase();
  const cli = commandLine({ DATABASE_URL: url });
  writeFileSync(
    `${cli.cwd}/a.eml`,
    mail(part(`<p>${billLines("a.cz", 1).split("\n")[0]}</p>`, { type: "text/html" })),
  );
  const { settings } = inReaders(
    cli,
    `const { promises } = require("fs"); const { readFile } = promises;
     promises.readFile = (path, ...rest) => /html\\.js$/.test(path) ? Promise.reject(new Error("EIO")) : readFile(path, ...rest);`,
  );
  const failure = { code: 1, stderr: expect.stringContaining("The process that reads mail fails") };
  expect([await cli.run(["import", "a.eml"], settings), await countOf(sql, "messages")]).toMatchObject([
    failure,
    0,
  ]);
  await cli.ok(["import", "a.eml"]);
  expect([await cli.run(["reprocess"], settings), await countOf(sql, "payment_requests")]).toMatchObject([
    failure,
    1,
  ]);
});

describe.skipIf(lacks("dovecot", "redis"))("a person is told when mail waits", () => {
  test("for a worker", async () => {
    const { cli, dovecot, stored, isTold } = await setUp();
    dovecot.deliver(bills(1));
    await cli.serviceProcess(["--role", "poller", "--role", "notifier"]);
    await isTold();
    await cli.serviceProcess(["--role", "worker"]);
    await expect.poll(stored).toBe(1);
  });

  test("for a poller, but not while one rests between polls, nor between runs from cron", async () => {
    const { cli, told, isTold, folder } = await setUp({ MAILBOX_ALERT_SECONDS: "2" });
    await cli.ok(["run", "--once"]);
    await cli.serviceProcess(["--role", "notifier"]);
    await sleep(4500);
    expect([told(), (await folder()).failing_since]).toEqual(["", null]);
    const poller = await cli.serviceProcess(["--role", "poller", "--role", "worker"], { POLL_SECONDS: "5" });
    await sleep(6000);
    expect([told(), (await folder()).failing_since]).toEqual(["", null]);
    await poller.stop("SIGKILL");
    await isTold();
  });

  test("for a database that refuses a batch, whose other mail is stored meanwhile", async () => {
    const { cli, dovecot, sql, stored, isTold, held } = await setUp();
    await sql(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'no room' USING ERRCODE = 'out_of_memory'; END $$;
      CREATE TRIGGER refuse BEFORE INSERT ON domainpost.events FOR EACH ROW WHEN (NEW.topic = 'd1.cz') EXECUTE FUNCTION refuse()`);
    dovecot.deliver(bills(40));
    expect(await cli.run(["run", "--once"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("no room"),
    });
    await cli.serviceProcess();
    await isTold();
    expect([await stored(), await held()]).toEqual([39, 0]);
    await sql("DROP TRIGGER refuse ON domainpost.events");
    await expect.poll(() => countOf(sql, "payment_requests")).toBe(40);
  });
});

describe("a person is told", () => {
  async function notifier() {
    const [slack, database] = [await startChannel("slack"), await migratedDatabase()];
    const cli = commandLine({ DATABASE_URL: database.url, ...QUICK_TO_TELL, ...slack.settings });
    await database.sql(
      "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'not this one'; END $$",
    );
    return {
      ...database,
      cli,
      told: () => slack.texts.join("\n"),
      today: () => cli.run(["today"]).then(({ stdout }) => stdout),
    };
  }

  test("of a domain without mail that cannot be derived, while the others are, and it mends by itself", async () => {
    const { cli, sql, told, today } = await notifier();
    await cli.ok(["domains", "import", "-"], {}, "a.cz;1.1.2035\nb.cz;1.1.2035");
    await sql(`UPDATE domainpost.domain_states SET review_at = 'epoch';
      CREATE TRIGGER refuse BEFORE INSERT ON domainpost.domain_states FOR EACH ROW WHEN (NEW.domain = 'a.cz') EXECUTE FUNCTION refuse()`);
    expect(await today()).toMatch(/1 domain is not kept up to date\n.*a\.cz: not this one/);
    expect(await sql("SELECT domain FROM domainpost.domain_states WHERE review_at = 'epoch'")).toEqual([
      { domain: "a.cz" },
    ]);
    await cli.serviceProcess(["--role", "notifier"]);
    await expect.poll(told).toContain("not kept up to date");
    await sql("DROP TRIGGER refuse ON domainpost.domain_states");
    await expect.poll(today).toContain("Nothing needs you");
  });

  test("of a job that keeps failing, until it works again", async () => {
    const { cli, sql, told, today } = await notifier();
    await sql("CREATE TRIGGER refuse BEFORE UPDATE ON domainpost.payment_states EXECUTE FUNCTION refuse()");
    await cli.serviceProcess(["--role", "notifier"]);
    await expect.poll(told).toMatch(/"deadlines" keeps failing/);
    await sql("DROP TRIGGER refuse ON domainpost.payment_states");
    await expect.poll(today).not.toContain('"deadlines"');
  });

  test("of a subscriber that has been away for three days", async () => {
    const { cli, sql, today } = await notifier();
    await cli.ok(["subscribers", "add", "shop"]);
    await cli.ok(["import", "-"], {}, bill("a.cz", 1));
    await cli.ok(["run", "--once", "--role", "notifier"]);
    expect(await today()).not.toContain("shop");
    await sql("UPDATE domainpost.deliveries SET next_attempt_at = now() - interval '73 hours'");
    expect(await today()).toContain("Notifications do not reach shop");
  });
});
