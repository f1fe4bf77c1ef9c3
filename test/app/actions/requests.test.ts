import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadSettings, outcomeOf, track } from "../../../src/index.js";
import { NOTIFICATION_TYPES } from "../../../src/state/notifications.js";
import { notification } from "../../../src/web/schemas.js";
import { startChannel } from "../../support/channels.js";
import { commandLine, environment } from "../../support/cli.js";
import { bill, billLines, daysFromNow, FORGED, mail, orderReport, reportLines } from "../../support/mails.js";
import { countOf, stateOf } from "../../support/postgres.js";
import { testStore } from "../../support/store.js";
import { startWeb } from "../../support/web.js";

const ORDER = { reference: "OBJ-1042", operation: "DOMAINREG", object: "a.cz" };
const INTERFACE = "auto-reg@domainmaster.cz";

async function setUp(more = {}) {
  const database = await testStore();
  const env = { DATABASE_URL: database.url, ...more };
  const tracked = async () => (await database.types()).filter((type) => type.startsWith("tracked."));
  return {
    ...database,
    tracked,
    cli: commandLine(env),
    options: { settings: loadSettings(environment(env)) },
  };
}

test("tracking the same again changes nothing, also 50 times at once, and other values are refused", async () => {
  const { cli, options, sql } = await setUp();
  const rows = await Promise.all(
    Array.from({ length: 50 }, () => track({ ...ORDER, object: "WWW.A.cz" }, options)),
  );
  expect(await cli.json(["track", "add", "obj-1042", "domainreg", "a.cz", "--within", "24h"])).toEqual([
    ...new Map(rows.map((row) => [row.sentAt, row])).values(),
  ]);
  for (const other of [
    ["DOMAINREN", "a.cz"],
    ["DOMAINREG", "b.cz"],
    ["DOMAINREG", "a.cz", "--within", "2d"],
    ["DOMAINREG", "a.cz", "--sent", "2026-01-01"],
  ])
    expect(await cli.run(["track", "add", "OBJ-1042", ...other])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("tracked already"),
    });
  for (const bad of [
    ["#", "DOMAINREG", "a.cz"],
    ["A", "ORDER", "a.cz"],
    ["A", "DOMAINREG", "no name"],
    ["A", "CONTACTREG", "a b"],
    ["A", "DOMAINREG", "a.cz", "--within", "soon"],
  ])
    expect((await cli.run(["track", "add", ...bad])).code, `${bad}`).toBe(2);
  expect(await countOf(sql, "tracked_requests")).toBe(1);
});

test("a program can wait for the end, or give up", async () => {
  const { cli, options, store } = await setUp();
  await track(ORDER, options);
  await expect(outcomeOf("OBJ-1", options)).rejects.toThrow("No request is tracked");
  await expect(
    outcomeOf("OBJ-1042", { ...options, wait: true, signal: AbortSignal.timeout(100) }),
  ).rejects.toThrow(/timeout/);
  const waiting = Promise.all(
    Array.from({ length: 150 }, () => outcomeOf("OBJ-1042", { ...options, wait: true })),
  );
  const command = cli.spawn(["track", "wait", "OBJ-1042", "--json"]).exited;
  await store([orderReport("a.cz", 1001, { about: "OBJ-1042" })]);
  await store([orderReport("a.cz", 2302, { about: "OBJ-1042" })]);
  expect([new Set((await waiting).map(({ code }) => code)), (await command).code]).toEqual([
    new Set([2302]),
    1,
  ]);
  await store([orderReport("a.cz", 1000, { about: "OBJ-1042", ticket: "b" })]);
  await cli.ok(["track", "wait", "OBJ-1042"]);
});

test("a refusal in prose is attached and announced once, and the request is overdue once, also to people", async () => {
  const slack = await startChannel("slack");
  const { cli, store, options, notifications, tracked } = await setUp({
    ...slack.settings,
    DIGEST_AT: "off",
  });
  await store([
    mail("Předmět: OBJ-1042", { from: INTERFACE }),
    mail("Ne", { from: INTERFACE, subject: "OBJ-10420" }),
  ]);
  expect(await track({ ...ORDER, sentAt: daysFromNow(-2) }, options)).toMatchObject({
    status: "waiting",
    overdue: true,
    mailIds: [expect.any(String)],
  });
  await store([
    mail("Ne", { from: INTERFACE, subject: "=?utf-8?B?UmU6IG9iai0xMDQy?=" }),
    orderReport("a.cz", 1000, { about: "OBJ-7" }),
  ]);
  for (const args of [
    ["run", "--once", "--role", "notifier"],
    ["reprocess"],
    ["run", "--once", "--role", "notifier"],
  ])
    await cli.ok(args);
  expect([
    await tracked(),
    (await notifications()).flatMap(({ type, data }) =>
      type === "mail.without_lines" ? [data.references] : [],
    ),
  ]).toEqual([
    ["tracked.updated", "tracked.updated", "tracked.overdue"],
    [[], [], ["OBJ-1042"]],
  ]);
  expect(slack.texts).toEqual([expect.stringMatching(/OBJ-1042.*2 mails name it.*another subject/s)]);
  await cli.ok(["track", "remove", "OBJ-1042"]);
  expect(await cli.json(["today"])).not.toContainEqual(expect.objectContaining({ kind: "tracked" }));
});

test("held mail counts only while it is released, and search finds it in any letter case", async () => {
  const { cli, store, options, tracked } = await setUp();
  await track(ORDER, options);
  const headers = "Authentication-Results: in.example.cz; dmarc=fail header.from=domainmaster.cz\n";
  await store([
    orderReport("a.cz", 1000, { about: "=?utf-8?Q?=C5=BD=C3=A1dost?= OBJ-1042", ticket: "Xy", headers }),
    mail("Ne", { from: INTERFACE, subject: "OBJ-1042", headers }),
  ]);
  expect(await outcomeOf("OBJ-1042", options)).toMatchObject({ status: "waiting", mailIds: [] });
  const found = async (term: string) => (await cli.json(["show", term]))[0];
  const [{ id }] = (await found("GR_XY")).heldMail;
  expect((await found("žádost obj-1042")).heldMail).toMatchObject([{ id }]);
  await cli.ok(["quarantine", "release", id]);
  for (const term of ["IF_xy", "t.xy", "ŽÁDOST"])
    expect(await found(term)).toMatchObject({
      processes: [{ decodedSubject: "Žádost OBJ-1042" }],
      tracked: [{ status: "succeeded" }],
    });
  expect([
    await cli.json(["processes", "--subject", "ádost obj-10"]),
    await cli.json(["processes", "--subject", "jiná"]),
  ]).toMatchObject([[{ object: "a.cz" }], []]);
  await cli.ok(["quarantine", "undo", id]);
  expect([await tracked(), (await outcomeOf("OBJ-1042", options)).status]).toEqual([
    ["tracked.succeeded", "tracked.updated"],
    "waiting",
  ]);
});

test("mail that was held for lacking a pass is found too", async () => {
  const { cli, store } = await setUp();
  const received = `Received: from a by in.example.cz; ${new Date().toUTCString()}\n`;
  await store([
    orderReport("b.cz", 1000, {
      headers: `Authentication-Results: in.example.cz; dmarc=pass header.from=domainmaster.cz\n${received}`,
    }),
  ]);
  await store([orderReport("a.cz", 1000, { about: "Order OBJ-9", ticket: "Xy", headers: received })]);
  for (const term of ["obj-9", "gr_xy", "a.cz"])
    expect((await cli.json(["show", term]))[0].heldMail, term).toHaveLength(1);
});

test("the interface's machine lines are held, and a step or a test alone is marked", async () => {
  const { cli, store } = await setUp();
  await store([
    mail(reportLines("x.cz", 1000), { from: INTERFACE }),
    orderReport("a.cz", 1000, { step: true }),
    orderReport("b.cz", 2801, { operation: "DOMAINUPD", date: daysFromNow(-1) }),
  ]);
  expect([await cli.json(["quarantine"]), await cli.json(["processes"])]).toMatchObject([
    [{ problems: [{ code: "wrong_sender" }] }],
    [
      { subprocess: true, provisional: false },
      { subprocess: false, provisional: true, status: "failed" },
    ],
  ]);
});

test("the API and the pages track, list, show and stop, under a reference with a slash", async () => {
  const { send } = await startWeb([orderReport("a.cz", 2302, { about: "Obj. 2026/15" })]);
  const path = "/api/v1/tracked/2026%2F15";
  const put = (body) =>
    send(path, {
      method: "PUT",
      body: JSON.stringify(body),
      headers: { "content-type": "application/json" },
    });
  const order = { operation: "DOMAINREG", object: "a.cz" };
  expect([
    await put(order),
    await put(order),
    await put({ ...order, object: "b.cz" }),
    await put({ ...order, x: 1 }),
  ]).toMatchObject([
    { status: 200, body: { reference: "2026/15", status: "failed" } },
    { status: 200 },
    { status: 409 },
    { status: 400 },
  ]);
  expect([
    await send(path),
    await send("/api/v1/tracked?status=failed"),
    await send("/api/v1/tracked?status=overdue"),
  ]).toMatchObject([
    { body: { processes: [{ ticketGr: "gr_a" }], timeline: [{ type: "mail" }] } },
    { body: { items: [{ code: 2302 }] } },
    { body: { items: [] } },
  ]);
  expect((await send("/tracked")).body).toContain('href="/tracked/2026%2F15"');
  expect((await send("/tracked/2026%2F15")).body).toMatch(/gr_a.*href="\/mail\/msg_/s);
  expect([await send(path, { method: "DELETE" }), await send(path)]).toMatchObject([
    { status: 200 },
    { status: 404 },
  ]);
});

test("a bill that stops being payable, or is so again, is updated, however old its mail", async () => {
  const { cli, store, notifications } = await setUp();
  await store([bill("a.cz", 1, { date: daysFromNow(-40) })]);
  const before = (await notifications()).at(-1).cursor;
  for (const verb of ["let-go", "let-go", "keep"]) await cli.ok(["domains", verb, "a.cz"]);
  expect((await notifications(before)).filter(({ type }) => type.startsWith("payment."))).toMatchObject([
    { type: "payment.updated", historical: false, data: { payable: false, notPayable: "let_go" } },
    { type: "payment.updated", historical: false, data: { payable: true } },
  ]);
});

test("a test of each type has that type's shape, changes no state, and goes only where it is sent", async () => {
  const { cli, sql } = await setUp();
  const before = await stateOf(sql);
  for (const type of NOTIFICATION_TYPES)
    expect(notification.parse((await cli.json(["events", "test", type]))[0])).toMatchObject({
      type,
      test: true,
    });
  for (const name of ["one", "other"]) await cli.ok(["subscribers", "add", name, "--type", "payment.paid"]);
  await cli.ok(["events", "test", "payment.paid", "--to", "one"]);
  for (const args of [
    ["payment.paid", "--to", "nobody"],
    ["process.failed", "--to", "one"],
  ])
    expect((await cli.run(["events", "test", ...args])).code).toBe(1);
  await cli.ok(["run", "--once", "--role", "notifier"]);
  expect([
    await sql("SELECT subscriber FROM domainpost.deliveries"),
    (await cli.json(["events"])).length,
    await stateOf(sql),
  ]).toEqual([[{ subscriber: "one" }], NOTIFICATION_TYPES.length, before]);
});

test("import says why mail was ignored, and that bare lines are no mail", async () => {
  const { cli } = await setUp();
  for (const n of [1, 2]) writeFileSync(`${cli.cwd}/${n}.eml`, bill("a.cz", n, { from: "eva@example.cz" }));
  writeFileSync(`${cli.cwd}/3.eml`, bill("a.cz", 3, { headers: FORGED }));
  writeFileSync(`${cli.cwd}/lines.txt`, billLines("a.cz", 4));
  expect([
    await cli.run(["import", "1.eml", "2.eml", "3.eml"]),
    await cli.run(["import", "lines.txt"]),
    await cli.run(["parse", "1.eml"]),
  ]).toMatchObject([
    { code: 0, stderr: expect.stringMatching(/2 ignored: eva@example.cz is not in/) },
    { code: 1, stderr: expect.stringContaining("needs the whole mail") },
    { stderr: expect.stringContaining("eva@example.cz is not in") },
  ]);
});
