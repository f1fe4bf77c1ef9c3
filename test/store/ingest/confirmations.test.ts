import { expect, test } from "vitest";
import { loadSettings } from "../../../src/config/settings.js";
import { findAttention } from "../../../src/store/reads/attention.js";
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
  const { store, pool } = await testStore();
  const reply = mail(`Hotovo.\n\nFrom: ${BILLING}\nSent: 2.3.2026\n\n${billLines("a.cz", 1)}`, {
    from: "jana@example.cz",
    subject: "RE: Výzva",
  });
  await store([reply], { trustedForwarders: ["jana@example.cz"] });
  expect((await findAttention(pool, loadSettings({}))).quarantined.count).toBe(1);
  await store([real]);
  expect((await findAttention(pool, loadSettings({}))).quarantined.count).toBe(0);
});

test("prose from the billing sender is listed for 14 days", async () => {
  const { store, pool } = await testStore();
  const prose = (subject: string, days: number, from = BILLING) =>
    mail("Dobrý den.", { subject, from, date: daysFromNow(days) });
  await store([
    prose("recent", -13),
    prose("old", -15),
    prose("automatic", -1, "auto-reply@domainmaster.cz"),
  ]);
  expect((await findAttention(pool, loadSettings({}))).letters.rows).toMatchObject([{ subject: "recent" }]);
});
