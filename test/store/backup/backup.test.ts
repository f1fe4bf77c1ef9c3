import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { listTables } from "../../../src/store/backup/format.js";
import { ACCOUNTS } from "../../support/bank.js";
import { commandLine } from "../../support/cli.js";
import { bill, bills } from "../../support/mails.js";
import { countOf, emptyDatabase, sqlOn } from "../../support/postgres.js";
import { testStore } from "../../support/store.js";

async function everyRow(sql, pool) {
  const tables = await listTables(pool);
  return Promise.all(tables.map(({ name }) => sql(`SELECT t::text FROM domainpost.${name} t ORDER BY 1`)));
}

async function backedUp() {
  const source = await testStore();
  await source.store(bills(1500));
  const cli = commandLine({ DATABASE_URL: source.url });
  await cli.ok(["payments", "cancel", "1", "--note", "line\n\\.\n\ttab ř"]);
  await cli.ok(["backup", "saved"]);
  return { ...source, cli, file: `${cli.cwd}/saved` };
}

test("a backup is private, and restores every row into a server or the embedded database, where work goes on", async () => {
  const { cli, file, sql, pool } = await backedUp();
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const target = await emptyDatabase();
  await cli.ok(["migrate"], { DATABASE_URL: target });
  expect(await cli.ok(["restore", file], { DATABASE_URL: target })).toContain("Restored 1500 mails");
  const order = ["payments", "order", "--json", "--output"];
  const [{ restored_from }] = await sqlOn(target)("SELECT restored_from FROM domainpost.installation");
  await sql("UPDATE domainpost.installation SET restored_from = $1, pruned_cursors = '{\"restore\": 0}'", [
    restored_from,
  ]);
  expect(await everyRow(sqlOn(target), pool)).toEqual(await everyRow(sql, pool));

  const warnings = [];
  for (const name of ["first", "second"])
    warnings.push(JSON.parse(await cli.ok([...order, name], { DATABASE_URL: target, ...ACCOUNTS })).warning);
  expect(warnings).toEqual([expect.stringContaining("backup"), null]);

  const embedded = commandLine();
  await embedded.ok(["restore", file]);
  await embedded.ok(["import", "-"], {}, bill("new.cz", 9999));
  await embedded.ok(["payments", "cancel", "2"]);
  expect(await embedded.json(["payments", "--status", "open"])).toHaveLength(1499);
});

test("a backup taken during writes is of one moment", async () => {
  const { cli, store } = await backedUp();
  let isSaved = false;
  const saving = cli.ok(["backup", "saved"]).finally(() => (isSaved = true));
  for (let next = 2000; !isSaved; next += 5) await store(bills(5, next));
  await saving;
  const target = await emptyDatabase();
  await cli.ok(["restore", "saved"], { DATABASE_URL: target });
  const counts = await Promise.all(
    ["messages", "events", "payment_requests", "domains"].map((table) => countOf(sqlOn(target), table)),
  );
  expect(new Set(counts).size).toBe(1);
});

test("a cut, damaged, foreign or newer file restores nothing, and a database with data is left alone", async () => {
  const { cli, file } = await backedUp();
  const whole = readFileSync(file);
  const edited = (edit) => gzipSync(edit(gunzipSync(whole).toString()));
  const target = await emptyDatabase();
  for (const [bytes, cause] of [
    [whole.subarray(0, whole.length / 2), "cut short"],
    [whole.subarray(0, -4), "cut short"],
    [Buffer.from(whole).fill(7, 9000, 9010), "damaged"],
    [edited((text) => text.slice(0, text.lastIndexOf("\\.\n"))), "cut short"],
    [edited((text) => text.replace('"version":1', '"version":2')), "newer Domainpost"],
    [edited((text) => text.replace('"],"tables"', '","9999_later"],"tables"')), "newer Domainpost"],
    [Buffer.from("PGDMP"), "not made by"],
    [Buffer.alloc(0), "cut short"],
  ]) {
    writeFileSync(`${cli.cwd}/bad`, bytes);
    expect(await cli.run(["restore", "bad"], { DATABASE_URL: target })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(cause),
    });
  }
  expect(await sqlOn(target)("SELECT FROM pg_namespace WHERE nspname = 'domainpost'")).toEqual([]);
  expect(await cli.run(["restore", file])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not empty"),
  });
});

test("in the wrong folder, backup refuses and makes nothing", async () => {
  const cli = commandLine();
  for (const settings of [{}, { DATABASE_URL: await emptyDatabase() }])
    expect(await cli.run(["backup", "saved"], settings)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("There is no database in"),
    });
  expect(["saved", "data"].filter((name) => existsSync(`${cli.cwd}/${name}`))).toEqual([]);
});

test("backup replaces only a backup or an empty file, and clears the drafts of killed runs", async () => {
  const { cli, file } = await backedUp();
  const files = {
    ".env": "A=1",
    empty: "",
    "monday.99999999.part": readFileSync(file).subarray(0, 9000),
    "empty.99999999.part": "",
    "film.99999999.part": "x",
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(`${cli.cwd}/${name}`, content);
  expect(await cli.run(["backup", ".env"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not a backup"),
  });
  for (const name of ["empty", "saved"]) await cli.ok(["backup", name]);
  expect([readdirSync(cli.cwd).sort(), readFileSync(`${cli.cwd}/.env`, "utf8")]).toEqual([
    [".env", "empty", "film.99999999.part", "saved"],
    "A=1",
  ]);
});
