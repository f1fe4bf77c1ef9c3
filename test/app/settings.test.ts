/** The settings that decide state are the database's, whatever environment a command is run in. */
import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { importStatements } from "../../src/app/actions/money/statements.js";
import { loadSettings, subscribe } from "../../src/index.js";
import { ACCOUNTS, readOrder } from "../support/bank.js";
import { commandLine, environment } from "../support/cli.js";
import { statement, transactionLine } from "../support/gpc.js";
import { attached, bill, daysFromNow, mail, multipart } from "../support/mails.js";
import { countOf, silent, stateOf } from "../support/postgres.js";
import { testStore } from "../support/store.js";

const PAYEE = "CZ6508000000192000145399";
const OTHER = { PAYEE_ACCOUNT: "2000145399/2010" };
const OTHER_IBAN = "CZ9320100000002000145399";
const JANA = { TRUSTED_FORWARDERS: "jana@example.cz" };
const NOTIFIER = ["run", "--once", "--role", "notifier"];

const forwarded = (raw: Buffer) => mail(multipart("mixed", [attached(raw)]), { from: "jana@example.cz" });

/** Two bills, of which a statement has paid the first. `bare` has nothing but DATABASE_URL. */
async function setUp(settings = {}) {
  const database = await testStore();
  const app = await database.startWith({ ...ACCOUNTS, ...settings });
  await database.store([bill("a.cz", 1), bill("b.cz", 2)]);
  const debit = (symbol: number, options = {}) =>
    importStatements(app, { files: [{ name: "s", bytes: statement([transactionLine(symbol, options)]) }] });
  await debit(1);
  const statuses = async () =>
    (await database.sql("SELECT status FROM domainpost.payment_requests ORDER BY domain")).map(
      (row) => row.status,
    );
  const remembered = async () =>
    (await database.sql("SELECT payees, thresholds, reading FROM domainpost.installation"))[0];
  return { ...database, debit, statuses, remembered, bare: commandLine({ DATABASE_URL: database.url }) };
}

test.each([
  ["payments"],
  ["today"],
  ["domains"],
  ["migrate"],
  ["statement", "doubts"],
  ["subscribers", "add", "x"],
])("%s with another PAYEE_ACCOUNT judges no debit again, and says how to change it", async (...args) => {
  const { bare, statuses, remembered } = await setUp();
  const { code, stderr } = await bare.run(args, OTHER);
  expect([code, await statuses(), (await remembered()).payees]).toEqual([0, ["paid", "open"], [PAYEE]]);
  expect(stderr).toMatch(
    new RegExp(`PAYEE_ACCOUNT is ${OTHER_IBAN} here, .* ${PAYEE}.*domainpost reprocess`),
  );
});

test("nor does a subscriber", async () => {
  const { url, statuses, remembered } = await setUp();
  const warnings = [];
  const settings = loadSettings(environment({ DATABASE_URL: url, ...OTHER, EXPIRY_WARN_DAYS: "30" }));
  const log = { ...silent, warn: (_, message) => warnings.push(message) };
  await (await subscribe({ name: "shop", settings, log }, () => {})).close();
  expect(await statuses()).toEqual(["paid", "open"]);
  expect(await remembered()).toMatchObject({ payees: [PAYEE], thresholds: { expiryWarnDays: 30 } });
  expect(warnings).toEqual([expect.stringContaining("PAYEE_ACCOUNT")]);
});

test("an order made with another PAYEE_ACCOUNT leaves the paid bill out, and goes to the remembered account", async () => {
  const { bare } = await setUp();
  await bare.ok(["payments", "order", "--output", "o.kpc"], { ...ACCOUNTS, ...OTHER });
  expect(readOrder(readFileSync(`${bare.cwd}/o.kpc`))).toMatchObject([{ symbol: 2, bank: "0800" }]);
});

test.each([NOTIFIER, ["reprocess"]])(
  "%s adopts another account, and the old one stays the registrar's for debits up to that day",
  async (...args) => {
    const { bare, debit, statuses, remembered, sql } = await setUp();
    await bare.ok(args, OTHER);
    expect([await statuses(), (await remembered()).payees]).toEqual([["paid", "open"], [OTHER_IBAN]]);
    await debit(2, { date: daysFromNow(2), document: 7 });
    expect(await countOf(sql, "bank_transactions WHERE outcome = 'other_payee'")).toBe(1);
    await debit(2, { date: daysFromNow(-1), document: 8 });
    await bare.ok(args, OTHER);
    expect(await statuses()).toEqual(["paid", "paid"]);
  },
);

test("a slip in the service's PAYEE_ACCOUNT, or its loss, unpays nothing, and mending it leaves no trace in the rows", async () => {
  const { bare, sql } = await setUp();
  const before = await stateOf(sql);
  for (const settings of [OTHER, {}, OTHER, ACCOUNTS]) {
    await bare.ok(NOTIFIER, settings);
    expect(await stateOf(sql)).toEqual(before);
  }
});

test("run logs each change, and an instance takes nothing from the roles that it does not have", async () => {
  const { bare, remembered } = await setUp({ ...JANA, STALLED_DAYS: "5" });
  const before = await remembered();
  await bare.ok(["run", "--once", "--role", "worker"]);
  expect(await remembered()).toEqual(before);
  const { stderr } = await bare.run(NOTIFIER, { ...ACCOUNTS, EXPIRY_WARN_DAYS: "30" });
  expect(stderr).toMatch(/"STALLED_DAYS","from":"5","to":"3".*"EXPIRY_WARN_DAYS","from":"21","to":"30"/s);
  expect(await remembered()).toMatchObject({ payees: [PAYEE], reading: before.reading });
});

test("reprocess with only DATABASE_URL keeps the accounts, the thresholds and forwarded bills, and an empty value clears one", async () => {
  const { bare, sql, remembered } = await setUp({ ...JANA, EXPIRY_WARN_DAYS: "45" });
  writeFileSync(`${bare.cwd}/c.eml`, forwarded(bill("c.cz", 3)));
  await bare.ok(["import", "c.eml"], JANA);
  const before = [await remembered(), await stateOf(sql)];
  expect(await bare.json(["reprocess"])).toMatchObject([{ accepted: 3, changed: 0 }]);
  expect([await remembered(), await stateOf(sql)]).toEqual(before);

  expect(await bare.json(["reprocess"], { TRUSTED_FORWARDERS: "" })).toMatchObject([{ changed: 1 }]);
  expect(await remembered()).toEqual({ ...before[0], reading: {} });
  await bare.ok(["reprocess"], JANA);
  expect([await remembered(), await stateOf(sql)]).toEqual(before);
});

test("import reads its files by its own forwarders, and the remembered ones stay", async () => {
  const { bare, remembered } = await setUp({ TRUSTED_FORWARDERS: "petr@example.cz" });
  writeFileSync(`${bare.cwd}/c.eml`, forwarded(bill("c.cz", 3)));
  expect(await bare.json(["import", "c.eml"], JANA)).toMatchObject([{ accepted: 1 }]);
  expect((await remembered()).reading).toEqual({ trustedForwarders: ["petr@example.cz"] });
});

test("of commands that start together with different accounts, one is adopted and all go by it", async () => {
  const { startWith, sql } = await testStore();
  const apps = await Promise.all([ACCOUNTS, OTHER, ACCOUNTS, OTHER].map((settings) => startWith(settings)));
  const [{ payees }] = await sql("SELECT payees FROM domainpost.installation");
  expect(payees).toHaveLength(1);
  expect(apps.map(({ settings }) => settings.payeeIbans)).toEqual(apps.map(() => payees));
});

test("doctor warns of a setting that the database overrules", async () => {
  const { bare } = await setUp();
  expect((await bare.run(["doctor"], OTHER)).stdout).toMatch(/warning +settings: PAYEE_ACCOUNT is /);
});
