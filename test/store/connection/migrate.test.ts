import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { applyMigrations } from "../../../src/store/connection/migrate.js";
import { connect } from "../../../src/store/connection/postgres.js";
import { KNOWN_MIGRATIONS } from "../../../src/store/connection/schema-version.js";
import { commandLine, ROOT } from "../../support/cli.js";
import { bill } from "../../support/mails.js";
import { emptyDatabase, migratedDatabase, sqlOn } from "../../support/postgres.js";
import { testStore } from "../../support/store.js";

test("instances that start together apply each migration once", async () => {
  const url = await emptyDatabase();
  const cli = commandLine({ DATABASE_URL: url });
  const outputs = await Promise.all([1, 2, 3, 4].map(() => cli.ok(["migrate"])));
  expect(outputs.filter((output) => output.startsWith("Applied"))).toHaveLength(1);
  const applied = await sqlOn(url)("SELECT name || '.sql' AS file FROM domainpost.migrations ORDER BY name");
  expect(applied.map(({ file }) => file)).toEqual(readdirSync(`${ROOT}migrations`));
});

test("a database from a newer release is refused", async () => {
  const { url, sql } = await migratedDatabase();
  await sql("INSERT INTO domainpost.migrations (name, run_on) VALUES ('9999_future', now())");
  expect(await commandLine({ DATABASE_URL: url }).run(["payments"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Upgrade this one"),
  });
});

test("every column of the public tables has a comment", async () => {
  const { sql } = await migratedDatabase();
  const columns = await sql(
    `SELECT attrelid::regclass || '.' || attname AS name, col_description(attrelid, attnum) AS comment FROM pg_attribute
     WHERE attnum > 0 AND attrelid = ANY ($1::regclass[])`,
    [["messages", "events", "processes", "payment_requests"].map((name) => `domainpost.${name}`)],
  );
  expect(columns.length).toBeGreaterThan(40);
  expect(columns.filter(({ comment }) => comment === null)).toEqual([]);
});

test("an instance of this release is named to the one that would upgrade under it", async () => {
  const url = await emptyDatabase();
  const client = await connect(url);
  await applyMigrations(client, KNOWN_MIGRATIONS.slice(0, -1));
  await client.query(`SET application_name = 'domainpost m${KNOWN_MIGRATIONS.length - 1} pid 77 on shop'`);
  expect((await commandLine({ DATABASE_URL: url }).run(["migrate"])).stderr).toContain(
    "using it: pid 77 on shop",
  );
  await client.end();
});

test("once the schema has moved past it, an instance writes nothing more and ends", async () => {
  const { url, sql, store } = await testStore();
  const service = await commandLine({ DATABASE_URL: url }).service(["--role", "worker,notifier"]);
  await sql("INSERT INTO domainpost.migrations (name, run_on) VALUES ('9999_later', now())");
  await expect(store([bill("a.cz", 1)])).rejects.toThrow("9999_later of a newer Domainpost");
  expect(await service.exited).toMatchObject({ code: 1, stderr: expect.stringContaining("9999_later") });
  expect(await sql("SELECT FROM domainpost.messages")).toEqual([]);
});
