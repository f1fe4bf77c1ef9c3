import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ACCOUNTS } from "../../support/bank.js";
import { commandLine } from "../../support/cli.js";
import { bill, billLines, FORGED, mail, orderReport, prose, report } from "../../support/mails.js";
import { countOf, migratedDatabase, stateOf } from "../../support/postgres.js";

async function setUp(mails: Buffer[]) {
  const { url, sql } = await migratedDatabase();
  const cli = commandLine({ DATABASE_URL: url, ...ACCOUNTS });
  writeFileSync(`${cli.cwd}/all.mbox`, mails.map((raw) => `From \n${raw}\n`).join(""));
  await cli.ok(["subscribers", "add", "shop"]);
  await cli.ok(["import", "all.mbox"]);
  async function tablesWith(text: string) {
    const tables = await sql(
      "SELECT schemaname || '.' || tablename AS name FROM pg_tables WHERE schemaname IN ('domainpost', 'bullmq')",
    );
    const found = [];
    for (const { name } of tables)
      if (
        (
          await sql(`SELECT FROM ${name} row WHERE row::text ILIKE $1 OR row::text LIKE $2`, [
            `%${text}%`,
            `%${Buffer.from(text).toString("hex")}%`,
          ])
        ).length > 0
      )
        found.push(name);
    return found;
  }
  return { cli, sql, tablesWith };
}

test("nothing of a domain is left, the others lose nothing, and neither a rescan nor reprocess changes that", async () => {
  const { cli, sql, tablesWith } = await setUp([
    bill("tajna.cz", 1),
    mail(prose(`${billLines("tajna.cz", 2, { kind: "DOMAINTRAN" })}\n${billLines("jina.cz", 3)}`), {
      subject: "tajna.cz, jina.cz",
    }),
    orderReport("tajna.cz", 2302, { about: "OBJ-1" }),
    mail("K doméně Tajna.cz máme dotaz."),
    bill("tajna.cz", 4, { headers: FORGED }),
    bill("druha.cz", 5),
  ]);
  for (const line of [
    "track add OBJ-1 DOMAINREG tajna.cz",
    "domains set tajna.cz --customer Tajna",
    "payments order -o o.kpc",
    "payments mark-paid 1",
    "today dismiss tajna.cz",
    "run --once --role notifier",
  ])
    await cli.ok(line.split(" "));
  const before = await stateOf(sql);
  expect([await cli.run(["erase", "TAJNA.cz"]), await stateOf(sql)]).toMatchObject([
    {
      code: 1,
      stdout: expect.stringMatching(
        /5 mails, 3 events, \d+ notifications,? and 1 tracked.*still watched.*mailbox, earlier backups/s,
      ),
    },
    before,
  ]);
  expect((await tablesWith("tajna")).length).toBeGreaterThan(10);
  await cli.ok(["erase", "tajna.cz", "--yes"]);
  for (const args of [["payments"], ["import", "all.mbox"], ["reprocess"]]) {
    await cli.ok(args);
    expect([await tablesWith("tajna"), (await stateOf(sql)).payments]).toEqual([
      [],
      before.payments.filter(({ domain }) => domain !== "tajna.cz"),
    ]);
  }
  expect(await cli.run(["erase", "tajna.cz", "--yes"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Nothing is stored"),
  });
});

test("a contact or one mail can be erased, and held mail about others too is named and left", async () => {
  const { cli, sql, tablesWith } = await setUp([
    report("NOVAK-1", 1000, { operation: "CONTACTREG" }),
    bill("a.cz", 1, { subject: "one" }),
    mail(prose(`${billLines("b.cz", 2)}\n${billLines("c.cz", 3)}`), { headers: FORGED }),
  ]);
  await cli.ok(["erase", "novak-1", "--yes"]);
  const [{ id }] = await sql("SELECT id FROM domainpost.messages WHERE subject = 'one'");
  await cli.ok(["erase", id, "--yes"]);
  expect([
    await tablesWith("novak"),
    await countOf(sql, "payment_requests"),
    await countOf(sql, "notifications WHERE type = 'payment.removed'"),
  ]).toEqual([[], 0, 1]);
  expect([await cli.json(["erase", "b.cz", "--yes"]), await countOf(sql, "messages")]).toMatchObject([
    [{ counts: { mails: 0 }, left: [expect.any(String)] }],
    1,
  ]);
});
