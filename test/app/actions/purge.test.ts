import { expect, test } from "vitest";
import { commandLine } from "../../support/cli.js";
import { bill, FORGED, mail } from "../../support/mails.js";
import { countOf } from "../../support/postgres.js";
import { testStore } from "../../support/store.js";

const forged = (symbol: number, headers = FORGED) =>
  bill("a.cz", symbol, { id: `${symbol}@a`, subject: "Secret", headers });

async function held() {
  const database = await testStore();
  const mails = [forged(1), forged(2), mail("DOMAINREN|a.cz|x"), bill("real.cz", 3)];
  await database.store(mails);
  const ids = (await database.sql("SELECT id FROM domainpost.messages ORDER BY auth, status DESC")).map(
    ({ id }) => id,
  );
  return { ...database, mails, ids, cli: commandLine({ DATABASE_URL: database.url }) };
}

test("without ids only dismissed mail is erased, and storing it again brings nothing back", async () => {
  const { cli, sql, store, mails, ids } = await held();
  await cli.ok(["quarantine", "dismiss", ids[0]]);
  expect(await cli.json(["quarantine", "purge"])).toEqual([{ purged: [ids[0]] }]);
  expect(await store(mails)).toMatchObject({ duplicate: 4 });
  expect(await countOf(sql, "messages")).toBe(3);
});

test("an id that is not held erases nothing", async () => {
  const { cli, sql, ids } = await held();
  expect(await cli.run(["quarantine", "purge", ids[0], ids[3]])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(ids[3]),
  });
  expect(await countOf(sql, "messages")).toBe(4);
});

test("forged mail is erased with its subject, and a sound copy of it is still stored", async () => {
  const { cli, sql, store, notifications } = await held();
  await cli.ok(["quarantine", "purge", "--forged"]);
  expect([await countOf(sql, "messages"), JSON.stringify(await notifications())]).toEqual([
    2,
    expect.not.stringContaining("Secret"),
  ]);
  expect(await store([forged(1, "")])).toMatchObject({ accepted: 1 });
});
