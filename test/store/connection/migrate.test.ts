import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { commandLine, ROOT } from "../../support/cli.js";
import { emptyDatabase, migratedDatabase, sqlOn } from "../../support/postgres.js";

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
