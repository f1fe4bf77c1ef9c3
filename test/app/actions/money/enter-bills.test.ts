import { expect, test } from "vitest";
import { letGo } from "../../../../src/app/actions/domains.js";
import { erase } from "../../../../src/app/actions/erase.js";
import { importDomains } from "../../../../src/app/actions/import-domains.js";
import { reprocess } from "../../../../src/app/actions/maintenance.js";
import { markBill } from "../../../../src/app/actions/money/bills.js";
import {
  addBill,
  confirmPlainProposals,
  confirmProposal,
  removeBill,
} from "../../../../src/app/actions/money/enter-bills.js";
import { placeOrder } from "../../../../src/app/actions/money/orders.js";
import { dismissItem, restoreItem } from "../../../../src/app/actions/today.js";
import { showDomain } from "../../../../src/app/queries/domains.js";
import { listProposals, selectBills, showBill } from "../../../../src/app/queries/money/bills.js";
import { search } from "../../../../src/app/queries/search.js";
import { findToday } from "../../../../src/app/queries/today.js";
import { itemsAsJson } from "../../../../src/words/overview.js";
import { ACCOUNTS } from "../../../support/bank.js";
import { commandLine } from "../../../support/cli.js";
import { bill, daysFromNow, mail, REPORTS, report } from "../../../support/mails.js";
import { stateOf } from "../../../support/postgres.js";
import { invoiceNotice, pdfBill, proseBill, proseReport, withFile } from "../../../support/prose.js";
import { startRegistrar } from "../../../support/registrar.js";
import { dayFromNow, rdapReply, startRegistry } from "../../../support/registry.js";
import { testStore } from "../../../support/store.js";

/** `watched` gives each domain's expiry, in days from today. */
async function team(watched = { "mlyn.cz": 15 }) {
  const database = await testStore();
  const app = await database.startWith(ACCOUNTS);
  const rows = Object.entries(watched).map(([domain, days]) => ({ domain, expiresOn: dayFromNow(days) }));
  await importDomains(app, { rows });
  return {
    ...database,
    app,
    cli: commandLine({ DATABASE_URL: database.url }),
    waiting: () => listProposals(app),
    bills: async () => (await selectBills(app, { limit: 1000 })).items,
    items: async () => itemsAsJson(await findToday(app, { shown: 1000 })),
  };
}

const TYPED = { variableSymbol: "7", amount: "302,50", validUntil: dayFromNow(10), domain: "mlyn.cz" };

test("a proposal is one item and no alarm, and confirming it twice gives one bill that survives reprocess", async () => {
  const { app, store, sql, types, waiting, items, bills } = await team();
  await store([proseBill("mlyn.cz", "0007", { date: daysFromNow(-5) })]);
  await store([proseBill("mlyn.cz", 7)]);

  const [proposal, ...more] = await waiting();
  expect([proposal, more]).toMatchObject([
    { variableSymbol: "7", plain: true, account: "CZ6508000000192000145399" },
    [],
  ]);
  expect(await items()).toMatchObject([{ kind: "proposal", id: proposal.mailId, actBy: dayFromNow(10) }]);
  expect(await showDomain(app, "mlyn.cz")).toMatchObject({ risk: null, billToConfirm: proposal.mailId });
  expect((await types()).filter((type) => type.startsWith("payment."))).toEqual(["payment.proposed"]);

  const [made] = await Promise.all([1, 2].map(() => confirmProposal(app, { id: proposal.mailId })));
  const before = await stateOf(sql);
  await reprocess(app, {});
  expect(await stateOf(sql)).toEqual(before);
  expect(await bills()).toMatchObject([{ id: made.id, source: "prose", payable: true, amountDue: "302.50" }]);
  expect((await showBill(app, made.id)).timeline).toMatchObject([{ action: "confirmed", by: "test" }]);
  expect([await waiting(), await items()]).toMatchObject([[], [{ kind: "bill" }]]);

  await removeBill(app, { id: "7" });
  expect([await bills(), await waiting()]).toEqual([[], [proposal]]);
});

test("a proposal puts its domain at risk when its bill would, and an expired one is a letter", async () => {
  const { app, store, items } = await team({ "soon.cz": 15, "late.cz": 15, "dark.cz": -2 });
  await store([
    proseBill("soon.cz", 1, { until: daysFromNow(2) }),
    proseBill("late.cz", 2, { until: daysFromNow(-1), date: daysFromNow(-3) }),
    proseBill("dark.cz", 3),
  ]);
  expect(await showDomain(app, "soon.cz")).toMatchObject({ risks: ["unconfirmed"], actBy: dayFromNow(2) });
  expect(await showDomain(app, "dark.cz")).toMatchObject({
    risks: ["expired", "unconfirmed"],
    advice: expect.stringMatching(/^Confirm the bill/),
  });
  expect((await items()).filter(({ kind }) => kind === "letter")).toHaveLength(1);
});

test("only plain proposals are confirmed together, and each of the others says why not", async () => {
  const names = ["plain", "euro", "account", "raised", "dropped", "paid", "short", "away", "a", "b"];
  const { app, store, cli, waiting } = await team(
    Object.fromEntries(names.map((name) => [`${name}.cz`, 15])),
  );
  await letGo(app, { domains: ["dropped.cz"] });
  const registry = await startRegistry({
    "away.cz": [200, rdapReply("away.cz", 15, { registrar: "REG-OTHER" })],
  });
  await cli.ok(["domains", "refresh", "away.cz"], registry.settings);
  await store([
    proseBill("plain.cz", 1),
    proseBill("euro.cz", 2, { currency: "EUR" }),
    proseBill("account.cz", 3, { account: "2000145399/2010" }),
    proseBill("raised.cz", 4, { date: daysFromNow(-4) }),
    proseBill("raised.cz", 4, { amount: "605.00" }),
    proseBill("dropped.cz", 5),
    proseBill("paid.cz", 6, { date: daysFromNow(-3) }),
    mail("Přijali jsme Vaši platbu 302,50 Kč, variabilní symbol 6."),
    proseBill("short.cz", 7, { amount: "" }),
    proseBill("away.cz", 8),
    proseBill("a.cz a b.cz", 9),
    proseBill("stranger.cz", 10),
    proseBill("", 11, { kind: "CREDIT" }),
  ]);
  expect((await confirmPlainProposals(app, {})).confirmed).toMatchObject([{ domain: "plain.cz" }]);
  expect(
    Object.fromEntries((await waiting()).map((each) => [each.variableSymbol, `${each.objections}`])),
  ).toEqual({
    2: "other_currency",
    3: "other_account",
    4: "amount_changed",
    5: "let_go",
    6: "settled",
    7: "incomplete",
    8: "not_ours",
    9: "incomplete",
    10: "unwatched",
    11: "credit",
  });
  expect(await showDomain(app, "a.cz")).toMatchObject({ risk: null, billToConfirm: expect.any(String) });

  for (const { mailId, variableSymbol } of await waiting())
    if (/^(?:2|3|8|9|11)$/.test(variableSymbol)) await confirmProposal(app, { id: mailId });
  const order = await placeOrder(app, {});
  expect(order.payments.map(({ variableSymbol }) => variableSymbol).sort()).toEqual(["1", "11", "3", "9"]);
  expect(order.file.toString()).not.toMatch(/null|^000000-2000145399/m);
  expect((await showDomain(app, "b.cz")).risk).toBeNull();
});

test("a reminder of a confirmed bill needs nobody, unless it asks more or the bill has run out", async () => {
  const { app, store, waiting, items, bills } = await team({ "mlyn.cz": 15, "sad.cz": 15, "old.cz": 15 });
  const early = { date: daysFromNow(-9) };
  await store([proseBill("mlyn.cz", 1, early), proseBill("sad.cz", 2, early)]);
  await confirmPlainProposals(app, {});
  await addBill(app, { ...TYPED, domain: "old.cz", variableSymbol: "3", validUntil: dayFromNow(-2) });
  await store([
    proseBill("mlyn.cz", 1, { until: daysFromNow(12) }),
    proseBill("sad.cz", 2, { amount: "363.00", subject: "Raised" }),
    proseBill("old.cz", 3),
  ]);
  expect((await items()).filter(({ kind }) => kind === "letter")).toMatchObject([
    { data: { subject: "Raised" } },
  ]);
  expect(await waiting()).toMatchObject([{ domain: "old.cz" }]);
  await confirmPlainProposals(app, {});
  expect((await bills()).filter(({ payable }) => payable)).toHaveLength(3);
});

test.each([
  ["the same domain", "mlyn.cz"],
  ["a mistyped domain", "mlin.cz"],
  ["no domain", undefined],
])("machine lines replace a bill entered with %s, and what was paid stays paid", async (_, domain) => {
  const { app, store, bills, sql } = await team();
  await addBill(app, { ...TYPED, domain, amount: "300" });
  await markBill(app, { id: "7", mark: "paid" });
  await store([bill("mlyn.cz", "007", { date: daysFromNow(-20), amount: "300.00" })]);
  expect(await bills()).toMatchObject([{ domain: "mlyn.cz", source: "lines", status: "paid" }]);
  expect(await sql("SELECT domain FROM domainpost.domains")).toEqual([{ domain: "mlyn.cz" }]);
  await expect(removeBill(app, { id: "7" })).rejects.toThrow(/Cancel it instead/);
});

test("last year's bill under the same symbol neither hides a proposal nor replaces its bill", async () => {
  const { app, store, bills } = await team();
  await store([
    bill("mlyn.cz", 7, { date: daysFromNow(-380), until: daysFromNow(-355) }),
    report("mlyn.cz", 1000, { date: daysFromNow(-370) }),
    proseBill("mlyn.cz", 7),
  ]);
  await confirmPlainProposals(app, {});
  expect(await bills()).toMatchObject([
    { source: "prose", payable: true },
    { source: "lines", status: "fulfilled" },
  ]);
});

test("a proposal stops waiting once its domain is renewed, its mail is dismissed or erased, or its mail is held", async () => {
  const { app, store, waiting, items } = await team({ "done.cz": 15, "mlyn.cz": 15, "held.cz": 15 });
  const received = `Received: from out.example.org (out.example.org [192.0.2.9]) by mx.example.cz; ${new Date().toUTCString()}\n`;
  await store([
    proseBill("done.cz", 1, { date: daysFromNow(-3) }),
    proseBill("mlyn.cz", 2),
    proseBill("held.cz", 3, { headers: received }),
  ]);
  const passed = `Authentication-Results: mx.example.cz; dmarc=pass header.from=generalregistry.cz\n${received}`;
  await store([report("done.cz", 1000), invoiceNotice(1, { headers: passed })]);
  const [{ mailId }, ...more] = await waiting();
  expect([more, (await showDomain(app, "held.cz")).risk]).toEqual([[], "no_bill"]);

  await dismissItem(app, { id: mailId });
  expect([await waiting(), (await showDomain(app, "mlyn.cz")).risk]).toEqual([[], "no_bill"]);
  await restoreItem(app, { id: mailId });
  expect(await items()).toContainEqual(expect.objectContaining({ kind: "proposal", id: mailId }));
  await erase(app, { subject: mailId, yes: true });
  expect(await showDomain(app, "mlyn.cz")).toMatchObject({ risk: "no_bill", billToConfirm: null });
});

test.each(["registry", "registrar"])(
  "without reports, a later expiry from the %s closes confirmed bills quietly",
  async (source) => {
    const names = ["a.cz", "b.cz", "c.com", "d.cz"];
    const all = (days: number) => Object.fromEntries(names.map((name) => [name, days]));
    const { app, store, cli, items, bills } = await team(all(15));
    async function ask(days: number) {
      if (source === "registry")
        await cli.ok(["domains", "refresh"], (await startRegistry(all(days))).settings);
      else await cli.ok(["domains", "sync"], (await startRegistrar(all(days))).settings);
    }
    await ask(15);
    await store(names.map((name, index) => proseBill(name, index + 1)));
    await confirmPlainProposals(app, {});
    await placeOrder(app, { payments: ["1", "2"] });
    await markBill(app, { id: "3", mark: "paid" });
    await store(names.map((name) => proseReport(name, { date: new Date() })));
    await ask(380);
    expect([await items(), (await bills()).filter(({ payable }) => payable)]).toEqual([[], []]);
  },
);

test("invoice notices are no letters and no sign of a changed format, and neither are bills in prose", async () => {
  const { store, items, cli } = await team({ "mlyn.cz": 200 });
  const days = [13, 11, 9, 7, 5, 3];
  await store([
    bill("old.cz", 1, { date: daysFromNow(-14), until: daysFromNow(-100) }),
    ...days.map((day) => invoiceNotice(day, { date: daysFromNow(-day) })),
    ...days.map((day) => proseBill("mlyn.cz", 7, { date: daysFromNow(-day) })),
  ]);
  expect((await items()).map(({ kind }) => kind).filter((kind) => /letter|proposal/.test(kind))).toEqual([
    "proposal",
  ]);
  expect((await items()).map(({ id }) => id).join()).not.toContain("no_lines");
  expect((await cli.run(["doctor"])).stdout).toMatch(
    /1 of 13 mails from billing@\S+ had machine lines \(7%\).*6 proposed a bill, 6 were/,
  );
});

test("prose is found by its words, its PDF and its symbol whatever the accents, and stands in its domain's timeline", async () => {
  const { app, store, cli } = await team();
  await cli.ok(["domains", "set", "mlyn.cz", "--customer", "Šťastný Mlýn s.r.o."]);
  await store([
    mail("Žádost T-4711 o změnu domény mlyn.cz byla ZAMÍTNUTA.", { from: REPORTS, subject: "Refusal" }),
    mail("Pište na info@mlyn.cz, jde o stary-mlyn.cz.", { from: REPORTS, subject: "Another" }),
    withFile("Výzva je v příloze.", pdfBill("sad.cz", 40012345), { subject: "Attached" }),
  ]);
  const subjects = async (term: string) => (await search(app, term)).letters.map(({ subject }) => subject);
  for (const term of ["t-4711", "zamitnuta", "ŽÁDOST", "zmenu domeny", "refusal"])
    expect(await subjects(term), term).toEqual(["Refusal"]);
  expect([await subjects("40012345"), await subjects("domeny zmenu")]).toEqual([["Attached"], []]);
  expect((await search(app, "stastny mlyn")).customers).toEqual(["Šťastný Mlýn s.r.o."]);
  expect((await showDomain(app, "mlyn.cz")).timeline.filter(({ type }) => type === "prose")).toMatchObject([
    { subject: "Refusal" },
  ]);
});

test("the commands enter, correct and remove a bill, and say what is wrong with a slip", async () => {
  const { store, cli } = await team();
  const payments = (line: string) => cli.run(["payments", ...line.split(" ")]);
  const add = `add --symbol 007 --amount 302,5 --until ${dayFromNow(10)} --domain MLYN.cz`;
  for (const _ of [1, 2])
    expect((await payments(add)).stdout).toMatch(/302.50 CZK, variable symbol 7: pay_\w+, now payable/);
  expect(await payments(add.replace("302,5", "320"))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/remove it first/),
  });
  for (const [from, to] of [
    ["302,5", "1.210"],
    ["302,5", "0"],
    ["007", "12345678901"],
    ["MLYN.cz", "mlyn"],
    ["MLYN.cz", "a.cz --kind CREDIT"],
  ])
    expect((await payments(add.replace(from, to))).code, to).toBe(2);
  expect(await cli.json(["payments", "remove", "7"])).toMatchObject([{ source: "user" }]);

  await store([proseBill("mlyn.cz", 8, { amount: "" })]);
  const [{ mailId, plain }] = await cli.json(["payments", "proposed"]);
  expect([plain, await cli.json(["payments", "confirm", "--all"])]).toEqual([false, []]);
  expect(await payments(`confirm ${mailId}`)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/needs its amount/),
  });
  await payments(`confirm ${mailId} --amount 290 --symbol 9`);
  expect(await cli.json(["payments"])).toMatchObject([
    { amount: "290.00", variableSymbol: "9", source: "prose" },
  ]);
  expect([
    await cli.json(["payments", "proposed"]),
    (await payments(`confirm ${mailId} --amount 1`)).code,
  ]).toEqual([[], 1]);
});
