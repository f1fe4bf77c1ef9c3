import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { commandLine, jsonLines } from "../support/cli.js";
import {
  bill,
  billLines,
  bills,
  daysFromNow,
  FORGED,
  mail,
  REPORTS,
  report,
  reportLines,
} from "../support/mails.js";
import { countOf, stateOf } from "../support/postgres.js";
import { testStore } from "../support/store.js";

async function setUp(mails = []) {
  const database = await testStore();
  await database.store(mails);
  return { ...database, cli: commandLine({ DATABASE_URL: database.url }) };
}

function writeFiles(root: string, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
}

test.each(
  [
    ["nonsense"],
    ["payments", "--status", "late"],
    ["run", "--role", "cook"],
    ["parse"],
    ["payments", "--json", "--csv"],
    [],
  ].map((args) => [args]),
)("%j is bad usage", async (args) => {
  expect(await commandLine().run(args)).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(/usage/i),
  });
});

test.each([[["--help"]], [["parse", "-"]]])("%j loads no database or queue code", async (args) => {
  const { code, stderr } = await commandLine({ NODE_DEBUG: "esm" }).run(args, {}, bill("a.cz", 1));
  expect(code).toBe(0);
  expect(stderr).toContain("node_modules/commander");
  expect(
    stderr.match(/node_modules\/(?:pg|bullmq|ioredis|imapflow|fastify)\b|dist\/(?:store|queue)/),
  ).toBeNull();
});

describe("parse", () => {
  test("prints a line a mail, explains on standard error, and exits 1 for a quarantined one", async () => {
    const cli = commandLine();
    writeFiles(cli.cwd, {
      good: bill("a.cz", 1),
      bad: bill("a.cz", 1, { amount: "1,210" }),
      other: bill("a.cz", 1, { from: "x@example.org" }),
    });
    const { code, stdout, stderr } = await cli.run(["parse", "bad", "missing", "good", "other"]);
    expect(code).toBe(1);
    expect(jsonLines(stdout).map(({ file, status }) => `${file} ${status}`)).toEqual([
      "bad quarantined",
      "good accepted",
      "other ignored",
    ]);
    expect(stderr).toMatch(
      /^bad: quarantined\. Line 5: "1,210" has two readings.*\nCannot read missing.*\nother: ignored\..*TRUSTED_FORWARDERS/,
    );
    expect((await cli.run(["parse", "good", "other"])).code).toBe(0);
  });

  test("takes pasted machine lines", async () => {
    const pasted = `Note: from the phone\n${billLines("a.cz", 1)}\n${reportLines("a.cz", 1000)}`;
    expect(jsonLines(await commandLine().ok(["parse", "-"], {}, pasted))).toMatchObject([
      { file: "-", status: "accepted", sender: null, events: [{}, {}] },
    ]);
  });
});

describe("import", () => {
  test("takes files, mboxes and Maildirs in folders, and ends with counts by status", async () => {
    const { cli } = await setUp();
    const twice = bill("a.cz", 5000);
    writeFiles(cli.cwd, {
      "in/one.eml": twice,
      "in/deep/archive": bills(1200)
        .map((raw) => `From x Mon Mar  2 09:00:00 2026\n${raw}\n`)
        .join(""),
      "in/Maildir/cur/1:2,S": twice,
      "in/Maildir/new/2": mail("Přijato"),
      "in/Maildir/tmp/3": bill("half-written.cz", 3),
      "in/Maildir/dovecot-uidlist": "3 V1",
      "in/Maildir/.Junk/cur/4": bill("b.cz", 4, { headers: FORGED }),
      "in/notes.txt": "not mail",
    });
    expect(await cli.ok(["import", "in"])).toBe(
      "1205 mails: 1201 accepted, 1 no_lines, 1 quarantined, 1 duplicate, 1 ignored.\n",
    );
    expect(await cli.json(["import", "in"])).toEqual([
      { accepted: 0, no_lines: 0, quarantined: 0, duplicate: 1204, ignored: 1 },
    ]);
  });

  test("stores nothing if a path is mistyped or Redis is away", async () => {
    const { cli, sql } = await setUp();
    writeFiles(cli.cwd, { good: bill("a.cz", 1) });
    expect(await cli.run(["import", "good", "goood"])).toMatchObject({
      code: 1,
      stderr: "Cannot read goood: there is no such file or folder.\n",
    });
    expect(await cli.run(["import", "good"], { REDIS_URL: "redis://127.0.0.1:9" })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("REDIS_URL"),
    });
    expect(await countOf(sql, "messages")).toBe(0);
  });
});

describe("lists", () => {
  test("filter by status and give the SQL columns in camelCase", async () => {
    const { cli } = await setUp([
      bill("a.cz", "007"),
      bill("b.cz", 8, { until: daysFromNow(-1) }),
      report("AB-1", 1001, { operation: "CONTACTUPD", confirmation: 9 }),
    ]);
    expect(await cli.json(["payments", "--status", "open"], { TZ: "Pacific/Kiritimati" })).toEqual([
      {
        id: expect.stringMatching(/^pay_/),
        kind: "DOMAINREN",
        domain: "a.cz",
        credit: null,
        variableSymbol: "007",
        amount: "302.50",
        currency: "CZK",
        validUntil: daysFromNow(10).toISOString().slice(0, 10),
        paymentUrl: "https://www.domainmaster.cz/pay?vs=007",
        status: "open",
        processId: null,
        requestedAt: daysFromNow(-1).toISOString(),
        orderedAt: null,
        payable: true,
        notPayable: null,
        payBy: daysFromNow(10).toISOString().slice(0, 10),
        replaces: null,
        replacedBy: null,
        amountPaid: "0.00",
        amountDue: "302.50",
        paidOn: null,
        fulfilledAt: null,
        customer: null,
        source: "lines",
        earlierAmount: null,
        reopened: null,
      },
    ]);
    expect(await cli.json(["payments", "--status", "open,expired"])).toHaveLength(2);
    expect(await cli.json(["processes", "--status", "pending"])).toMatchObject([
      { object: "AB-1", confirmationId: 9, ticketGr: "gr_AB-1", parentId: null },
    ]);
    expect(await cli.ok(["processes"])).toMatch(
      /^UPDATED +STATUS.*\n.*pending +CONTACTUPD +AB-1 .*awaits confirmation no\. 9\n$/,
    );
    expect(await cli.run(["processes", "--status", "failed"])).toMatchObject({
      code: 0,
      stdout: "",
      stderr: "No processes match.\n",
    });
  });

  test("go on past one page, and stop quietly when the reader has had enough", async () => {
    const { cli } = await setUp(bills(2100));
    expect(new Set((await cli.json(["payments"])).map(({ id }) => id)).size).toBe(2100);
    expect((await cli.ok(["payments", "--csv"])).split("\n")).toHaveLength(2102);
    const { child, exited } = cli.spawn(["payments", "--json"]);
    child.stdout.once("data", () => child.stdout.destroy());
    expect(await exited).toMatchObject({ code: 0, stderr: "" });
  });

  test("keep mail text as text: no live formula, no escape code", async () => {
    const lines = `${reportLines("a.cz", 2304, { ticket: "@SUM(1)", message: "\x1b[2J\x9b31mno" })}\nPROCESSSUBJECT|=1+1`;
    const { cli } = await setUp([
      mail(lines, { from: REPORTS }),
      mail("x", { subject: "\x1b]0;x\x07", headers: FORGED }),
    ]);
    expect(await cli.ok(["processes", "--csv"])).toMatch(/,'@SUM\(1\),.*,'=1\+1,/);
    for (const args of [["show", "a.cz"], ["quarantine"], ["processes", "--csv"]])
      expect(await cli.ok(args)).not.toMatch(/[^\P{Cc}\n]/u);
  });
});

test("show finds a timeline by domain, id, ticket or variable symbol, and advises on a failure", async () => {
  const { cli } = await setUp([
    bill("háčky.cz", "0042", { date: daysFromNow(-3) }),
    report("háčky.cz", 2105, { ticket: "dorene_1" }),
    report("AB-1", 1001, { operation: "CONTACTUPD" }),
  ]);
  const typesFor = async (term: string) =>
    (await cli.json(["show", term]))[0].timeline.map(({ event }) => event.code ?? event.kind);
  expect(await Promise.all(["HÁČKY.cz", "42", "dorene_1", "T.dorene_1", "ab-1"].map(typesFor))).toEqual([
    ["DOMAINREN", 2105],
    ["DOMAINREN"],
    [2105],
    [2105],
    [1001],
  ]);
  const text = await cli.ok(["show", "háčky.cz"]);
  expect(text).toMatch(/Cannot be renewed.*Next: Check the current expiry/s);
  expect(await cli.ok(["show", /msg_\w+/.exec(text)[0]])).toContain("zasíláme Vám zprávu");
  expect(await cli.run(["show", "ab"])).toMatchObject({
    code: 1,
    stderr: "Nothing matches ab. These begin like it: AB-1.\n",
  });
});

describe("repair", () => {
  test("a released mail counts, is recorded, and stays released through reprocess and redelivery", async () => {
    const forged = bill("a.cz", 1, { headers: FORGED });
    const { cli, sql, store } = await setUp([forged]);
    expect(await cli.ok(["quarantine"])).toContain("sender_auth_failed");
    const [{ id }] = await cli.json(["quarantine"]);
    await cli.ok(["quarantine", "release", id]);
    await cli.ok(["reprocess"]);
    await store([forged]);
    expect(await sql("SELECT status, released_at IS NOT NULL AS recorded FROM domainpost.messages")).toEqual([
      { status: "accepted", recorded: true },
    ]);
    expect(await cli.json(["payments"])).toMatchObject([{ domain: "a.cz" }]);
    expect((await cli.run(["quarantine", "release", id])).code).toBe(1);
  });

  test("releasing guesses nothing: an untrusted link is dropped, and an unreadable mail is not released unseen", async () => {
    const foreign = mail(billLines("a.cz", 1).replace("www.domainmaster.cz", "example.org"), {
      date: daysFromNow(-1),
    });
    const { cli, sql } = await setUp([foreign, bill("b.cz", 2, { amount: "1,210", date: daysFromNow(-2) })]);
    const [link, amount] = await cli.json(["quarantine"]);
    await cli.ok(["quarantine", "release", link.id]);
    expect(await cli.run(["quarantine", "release", amount.id])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("quarantine dismiss"),
    });
    await cli.ok(["quarantine", "dismiss", amount.id]);
    expect(await cli.json(["payments"])).toMatchObject([{ domain: "a.cz", paymentUrl: null }]);
    expect([
      await cli.json(["quarantine"]),
      await countOf(sql, "messages WHERE released_at IS NULL"),
    ]).toEqual([[], 1]);
  });

  test("reprocess follows a changed setting, and changing it back restores ids and marks", async () => {
    const { cli, sql } = await setUp([bill("a.cz", 1), report("b.cz", 1000)]);
    await cli.ok(["payments", "cancel", "1"]);
    const before = await stateOf(sql);
    expect(await cli.json(["reprocess"], { BILLING_SENDERS: "other@example.cz" })).toMatchObject([
      { quarantined: 1, changed: 1 },
    ]);
    expect([await countOf(sql, "messages"), await countOf(sql, "payment_requests")]).toEqual([2, 0]);
    await cli.ok(["reprocess"], { BILLING_SENDERS: "" });
    expect(await stateOf(sql)).toEqual(before);
    expect(before.payments).toMatchObject([{ status: "cancelled" }]);
  });
});
