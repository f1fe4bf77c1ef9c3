import { expect, test } from "vitest";
import { findToday } from "../../../src/app/queries/today.js";
import { commandLine } from "../../support/cli.js";
import { BILLING, bill, billLines, daysFromNow, mail, report } from "../../support/mails.js";
import { countOf, stateOf } from "../../support/postgres.js";
import { testStore } from "../../support/store.js";

const received = (day: number, dmarc: string, host = "mx1.mail.example") =>
  `${dmarc && `Authentication-Results: ${host}; dmarc=${dmarc}\n`}Received: from a.example.org [192.0.2.9] by ${host}; ${daysFromNow(day).toUTCString()}\n`;

const real = bill("a.cz", 1, { date: daysFromNow(-5), headers: received(-5, "pass") });
const realReport = report("other.cz", 1000, { headers: received(-6, "pass") });
const forged = bill("a.cz", 1, {
  amount: "9999.00",
  date: daysFromNow(-4),
  headers: received(-3, "none", "mx2.mail.example"),
});
const backdated = bill("a.cz", 2, { date: daysFromNow(-20), headers: received(-3, "") });
const forgedSuccess = report("a.cz", 1000, { headers: received(-2, "none") });
const MAILS = [real, realReport, forged, backdated, forgedSuccess];

test.each([
  ["the real mail first", MAILS.map((raw) => [raw])],
  ["the forged mail first", MAILS.toReversed().map((raw) => [raw])],
  ["all together", [MAILS]],
])("forged mail neither replaces nor settles a bill, with %s", async (_, batches) => {
  const { store, sql, url, types } = await testStore();
  for (const batch of batches) await store(batch);
  const state = await stateOf(sql);
  expect(state.payments).toMatchObject([{ amount: "302.50", status: "open" }]);
  expect((await types()).filter((type) => type === "mail.quarantined")).toHaveLength(3);

  const announced = await types();
  await commandLine({ DATABASE_URL: url }).ok(["reprocess"]);
  await store(MAILS);
  expect([await stateOf(sql), await types()]).toEqual([state, announced]);
});

test("workers that store the real and the forged mail at the same moment hold the forged", async () => {
  const { store, sql } = await testStore();
  await Promise.all([...MAILS, ...MAILS].map((raw) => store([raw])));
  expect(await countOf(sql, "messages WHERE status = 'quarantined'")).toBe(3);
});

test("a row that goes is announced", async () => {
  const { store, types } = await testStore();
  await store([backdated, forgedSuccess]);
  await store([real, realReport]);
  expect(await types()).toEqual(expect.arrayContaining(["payment.removed", "process.removed"]));
});

test.each([
  ["came before the first confirmation", bill("b.cz", 3, { headers: received(-9, "none") }), {}],
  ["reached another server", bill("b.cz", 3, { headers: received(-1, "", "mx.other.example") }), {}],
  ["is from a sender that was never confirmed", report("b.cz", 1000, { headers: received(-1, "none") }), {}],
  ["is read under reject-fail", forged, { senderAuth: "reject-fail" }],
])("unconfirmed mail is accepted if it %s", async (_, raw, policy) => {
  const { store } = await testStore();
  expect(await store([real, raw], policy)).toMatchObject({ accepted: 2 });
});

test("a release is previewed, accepts just that, and lasts", async () => {
  const { store, url } = await testStore();
  const forwarders = { trustedForwarders: ["jana@example.cz"] };
  await store(
    [real, forged, mail(`Zaplať:\n> ${billLines("pasted.cz", 7)}`, { from: "jana@example.cz" })],
    forwarders,
  );
  const cli = commandLine({ DATABASE_URL: url, TRUSTED_FORWARDERS: "jana@example.cz" });
  const [{ id: pasted }, { id: unconfirmed }] = await cli.json(["quarantine"]);
  expect(await cli.ok(["quarantine", "release", pasted, "--preview"])).toBe(`${billLines("pasted.cz", 7)}\n`);
  expect(await cli.json(["payments"])).toHaveLength(1);
  for (const id of [pasted, unconfirmed]) await cli.ok(["quarantine", "release", id]);
  await cli.ok(["reprocess"]);
  expect(await cli.json(["payments"])).toMatchObject([{ domain: "pasted.cz" }, { amount: "9999.00" }]);
});

test("held mail needs no one once its lines all repeat stored events", async () => {
  const { store, app } = await testStore();
  const reply = mail(`Hotovo.\n\nFrom: ${BILLING}\nSent: 2.3.2026\n\n${billLines("a.cz", 1)}`, {
    from: "jana@example.cz",
    subject: "RE: Výzva",
  });
  await store([reply], { trustedForwarders: ["jana@example.cz"] });
  expect((await findToday(app, { shown: 9 })).counts.held_mail).toBe(1);
  await store([real]);
  expect((await findToday(app, { shown: 9 })).counts.held_mail).toBe(0);
});

test("prose from the billing sender is listed for 14 days", async () => {
  const { store, app } = await testStore();
  const prose = (subject: string, days: number, from = BILLING) =>
    mail("Dobrý den.", { subject, from, date: daysFromNow(days) });
  await store([
    prose("recent", -13),
    prose("old", -15),
    prose("automatic", -1, "auto-reply@domainmaster.cz"),
  ]);
  expect(
    (await findToday(app, { shown: 9 })).groups
      .flatMap(({ items }) => items)
      .filter(({ lead }) => lead.kind === "letter"),
  ).toMatchObject([{ lead: { row: { subject: "recent" } } }]);
});

const statusesIn = async (sql) =>
  (await sql("SELECT status FROM domainpost.messages ORDER BY received_at")).map(({ status }) => status);

test("purging the only confirmed mail frees what its confirmation held", async () => {
  const { store, sql, url } = await testStore();
  await store([
    mail("DOMAINREN|a.cz|x", { headers: received(-5, "pass") }),
    bill("a.cz", 1, { headers: received(-3, "none") }),
  ]);
  const cli = commandLine({ DATABASE_URL: url });
  const [{ id }] = await sql("SELECT id FROM domainpost.messages WHERE auth = 'pass'");
  await cli.ok(["quarantine", "purge", id]);
  expect([
    await statusesIn(sql),
    await countOf(sql, "confirmed_senders"),
    await countOf(sql, "payment_requests"),
  ]).toEqual([["accepted"], 0, 1]);
});

test("a confirmation follows the settings through reprocess, both ways", async () => {
  const { store, sql, url } = await testStore();
  await store([real, backdated]);
  const cli = commandLine({ DATABASE_URL: url });
  expect(await cli.json(["reprocess"], { AUTH_SERVER_ID: "other.example" })).toMatchObject([
    { accepted: 2, quarantined: 0, changed: 1 },
  ]);
  await cli.ok(["reprocess"], { AUTH_SERVER_ID: "" });
  expect(await statusesIn(sql)).toEqual(["accepted", "quarantined"]);
});

test("what a second server said of a mail outlasts reprocess, though its copy is not stored", async () => {
  const { store, sql, url } = await testStore();
  const copyAt = (day: number, host: string) =>
    bill("a.cz", 1, { id: "same@a", date: daysFromNow(-6), headers: received(day, "pass", host) });
  await store([
    copyAt(-6, "mx.one.example"),
    copyAt(-5, "mx.two.example"),
    bill("b.cz", 2, { headers: received(-3, "none", "mx.two.example") }),
  ]);
  await commandLine({ DATABASE_URL: url }).ok(["reprocess"]);
  expect(await statusesIn(sql)).toEqual(["accepted", "quarantined"]);
});

test("an upgrade takes back a planted pass, holds its mail if the server failed it, and frees the real mail", async () => {
  const { store, sql, url } = await testStore();
  const planted = (day: number, own: string) =>
    `${own}Received: from a (unknown [172.18.0.1]) by mx1.mail.example; ${daysFromNow(day).toUTCString()}\n${received(day, "pass")}`;
  await store(
    [
      bill("nat.cz", 1, { headers: planted(-6, "") }),
      bill("failed.cz", 2, {
        headers: planted(-5, "Authentication-Results: mx1.mail.example; dmarc=fail\n"),
      }),
    ],
    { senderAuth: "off" },
  );
  await sql(`UPDATE domainpost.messages SET auth = 'pass'; UPDATE domainpost.installation SET upgrades = '{verdicts}';
    INSERT INTO domainpost.confirmed_senders (server, sender, since) VALUES ('mail.example', '${BILLING}', now() - interval '9 days')`);
  await store([bill("real.cz", 3, { headers: received(-3, "") })]);
  expect(await statusesIn(sql)).toEqual(["accepted", "accepted", "quarantined"]);
  await commandLine({ DATABASE_URL: url }).ok(["migrate"]);
  expect([await statusesIn(sql), await countOf(sql, "confirmed_senders")]).toEqual([
    ["accepted", "quarantined", "accepted"],
    0,
  ]);
});
