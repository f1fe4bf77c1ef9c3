/** A release's database and queue as JSON, and the way back from it. */
import { hash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/cli.js";

export const RELEASES = readdirSync(import.meta.dirname, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);

export const readKept = (release: string, file: string) =>
  readFileSync(join(import.meta.dirname, release, file), "utf8");

export const migrationText = (root: string, name: string) =>
  readFileSync(join(root, "migrations", `${name}.sql`), "utf8");

export const digest = (text: string) => hash("sha256", text);

/** Every row of every table, in the order of their creation, which satisfies the foreign keys. */
export async function dumpTables(sql) {
  const names = await sql(
    "SELECT relname FROM pg_class WHERE relnamespace = 'domainpost'::regnamespace AND relkind = 'r' ORDER BY oid",
  );
  const tables = {};
  for (const { relname } of names)
    tables[relname] = (await sql(`SELECT to_jsonb(t) AS row FROM domainpost.${relname} t`)).map(
      ({ row }) => row,
    );
  return tables;
}

/** The schema comes from the release's migrations, which must not have changed since. */
export async function loadTables(sql, tables) {
  await sql(`CREATE SCHEMA domainpost;
    CREATE TABLE domainpost.migrations (id serial PRIMARY KEY, name varchar(255) NOT NULL, run_on timestamp NOT NULL)`);
  for (const { name } of tables.migrations) await sql(migrationText(ROOT, name));
  for (const [name, rows] of Object.entries(tables)) {
    const table = `domainpost.${name}`;
    const columns = await sql(
      `SELECT attname, pg_get_serial_sequence($1, attname) AS sequence FROM pg_attribute
       WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''`,
      [table],
    );
    const list = columns.map(({ attname }) => `"${attname}"`).join();
    await sql(`DELETE FROM ${table}`);
    await sql(
      `INSERT INTO ${table} (${list}) OVERRIDING SYSTEM VALUE SELECT ${list} FROM jsonb_populate_recordset(NULL::${table}, $1)`,
      [JSON.stringify(rows)],
    );
    for (const { attname, sequence } of columns.filter((column) => column.sequence))
      await sql(`SELECT setval($1, max("${attname}")) FROM ${table}`, [sequence]);
  }
}

/** The keys of a Redis as the commands that make them. Binary values are base64. */
export async function dumpRedis(client) {
  const commands = [];
  for (const key of (await client.keys("*")).sort()) {
    const type = await client.type(key);
    if (type === "string") commands.push(["SET", key, (await client.getBuffer(key)).toString("base64")]);
    if (type === "hash") commands.push(["HSET", key, ...Object.entries(await client.hgetall(key)).flat()]);
    if (type === "list") commands.push(["RPUSH", key, ...(await client.lrange(key, 0, -1))]);
    if (type === "zset")
      commands.push(["ZADD", key, ...(await client.zrange(key, 0, -1, "WITHSCORES")).reverse()]);
  }
  return commands;
}

export async function loadRedis({ call }, commands) {
  for (const [command, key, ...values] of commands)
    await call(command, key, ...(command === "SET" ? [Buffer.from(values[0], "base64")] : values));
}
