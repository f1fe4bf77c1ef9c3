import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import jsQR from "jsqr";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { commandLine } from "../../../support/cli.js";
import { statement, transactionLine } from "../../../support/gpc.js";
import { bill, bills, daysFromNow, report } from "../../../support/mails.js";
import { countOf } from "../../../support/postgres.js";
import { testStore } from "../../../support/store.js";

async function setUp(mails: Buffer[]) {
  const database = await testStore();
  await database.store(mails);
  const cli = commandLine({ DATABASE_URL: database.url, PAYEE_ACCOUNT: "19-2000145399/0800" });
  const statuses = async () =>
    (await database.sql("SELECT status FROM domainpost.payment_requests ORDER BY symbol, domain")).map(
      ({ status }) => status,
    );
  function importLines(lines: string[]) {
    writeFileSync(join(cli.cwd, "statement.gpc"), statement(lines));
    return cli.ok(["statement", "import", "statement.gpc"]);
  }
  return { ...database, cli, statuses, importLines };
}

test("the QR code scans as the payment, and only an open request gets one without --force", async () => {
  const { cli } = await setUp([bill("a.cz", "0042")]);
  const spayd = "SPD*1.0*ACC:CZ6508000000192000145399*AM:302.50*CC:CZK*X-VS:0042*MSG:DOMAINREN a.cz";
  expect(await cli.ok(["payments", "qr", "42"])).toMatch(/█.*SPD\*1\.0/s);
  await cli.ok(["payments", "qr", "42", "--output", "qr.png"]);
  const { data, width, height } = PNG.sync.read(readFileSync(join(cli.cwd, "qr.png")));
  expect(jsQR(data, width, height).data).toBe(spayd);
  await cli.ok(["reprocess"], { PAYEE_ACCOUNT: "" });
  expect(await cli.run(["payments", "qr", "42"], { PAYEE_ACCOUNT: "" })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("PAYEE_ACCOUNT"),
  });

  await cli.ok(["payments", "mark-paid", "42"]);
  expect(await cli.run(["payments", "qr", "42"])).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("--force"),
  });
  expect(await cli.ok(["payments", "qr", "42", "--force"])).toContain(spayd);
});

test("marks are recorded, survive reprocess and can be undone", async () => {
  const { cli, statuses } = await setUp([...bills(2), bill("done.cz", 3), report("done.cz", 1000)]);
  await cli.ok(["payments", "mark-paid", "1", "--note", "by card"]);
  await cli.ok(["payments", "cancel", "2"]);
  await cli.ok(["reprocess"]);
  expect(await statuses()).toEqual(["paid", "cancelled", "fulfilled"]);
  await cli.ok(["payments", "undo", "1"]);
  await cli.ok(["payments", "cancel", "2", "--undo"]);
  expect(await statuses()).toEqual(["open", "open", "fulfilled"]);
  expect(await cli.ok(["show", "1"])).toMatch(/Marked paid by \S+: by card\n.*Mark undone/);
  expect(await cli.run(["payments", "cancel", "3"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("is fulfilled"),
  });
});

test("a symbol means its one open request, and is refused if there are two", async () => {
  const { cli } = await setUp([
    bill("a.cz", 7, { date: daysFromNow(-380), until: daysFromNow(-365) }),
    bill("a.cz", 7),
    bill("b.cz", 8),
    bill("c.cz", 8),
  ]);
  expect(await cli.json(["payments", "mark-paid", "7"])).toMatchObject([
    { requestedAt: daysFromNow(-1).toISOString() },
  ]);
  expect(await cli.run(["payments", "mark-paid", "8"])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/Several.*pay_.*pay_/s),
  });
});

test("a statement pays what is certain, reports the rest, and counts once", async () => {
  const { cli, sql, statuses, importLines, types } = await setUp([...bills(4), bill("twin.cz", 4)]);
  const lines = [
    transactionLine(1),
    transactionLine(2, { hellers: 30_000 }),
    transactionLine(3),
    transactionLine(3, { document: 777_777 }),
    transactionLine(4),
  ];
  const output = await importLines(lines);
  for (const words of ["wrong amount", "double payment", "ambiguous", "5 new transactions"])
    expect(output).toContain(words);
  expect(await statuses()).toEqual(["paid", "open", "paid", "open", "open"]);
  expect(await cli.json(["statement", "doubts"])).toHaveLength(3);

  expect(await importLines([...lines, transactionLine(1, { code: 4 })])).toContain(
    "1 new transaction, 5 known already",
  );
  expect([(await statuses())[0], await countOf(sql, "bank_transactions")]).toEqual(["open", 6]);
  expect((await types()).slice(5).sort()).toEqual([
    "payment.paid",
    "payment.paid",
    "payment.updated",
    "payment.updated",
  ]);
});

test("a debit pays a request whose mail comes later, until a second request makes it ambiguous", async () => {
  const { store, statuses, importLines } = await setUp([]);
  await importLines([transactionLine(7)]);
  await store([bill("a.cz", 7)]);
  expect(await statuses()).toEqual(["paid"]);
  await store([bill("b.cz", 7)]);
  expect(await statuses()).toEqual(["open", "open"]);
});

test("one file in another format keeps all from being imported", async () => {
  const { cli, statuses } = await setUp(bills(1));
  writeFileSync(join(cli.cwd, "good"), statement([transactionLine(1)]));
  writeFileSync(join(cli.cwd, "bad"), "a;b;c");
  expect(await cli.run(["statement", "import", "good", "bad"])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^bad: .*CSV/),
  });
  expect(await statuses()).toEqual(["open"]);
});
