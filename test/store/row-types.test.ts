/** TypeScript takes a row's type on trust. Here Postgres is asked what each statement returns, without running it. */
import { readdirSync, readFileSync } from "node:fs";
import pg from "pg";
import { beforeAll, expect, test } from "vitest";
import { loadSettings } from "../../src/config/settings.js";
import { DOMAIN_SORTS } from "../../src/state/domains/listing.js";
import { connect } from "../../src/store/connection/postgres.js";
import { sourcesFor } from "../../src/store/today/sources.js";
import { closeLater } from "../support/cleanup.js";
import { environment, ROOT } from "../support/cli.js";
import { migratedDatabase } from "../support/postgres.js";
import { evaluateIn, typedStatements } from "../support/statements.js";

const { builtins } = pg.types;
const KINDS = new Map([
  ...["TEXT", "VARCHAR", "NUMERIC", "DATE", "TIMESTAMPTZ", "UUID"].map((name) => [builtins[name], "string"]),
  ...["INT2", "INT4", "INT8", "FLOAT8"].map((name) => [builtins[name], "number"]),
  [builtins.BOOL, "boolean"],
  [builtins.BYTEA, "Buffer"],
  [19, "string"],
  [1003, "string[]"],
  [1009, "string[]"],
  [1016, "string[]"],
  [1007, "number[]"],
  [1022, "number[]"],
]);
const JSON_TYPES = [builtins.JSON, builtins.JSONB];

const settings = loadSettings(environment());
const sources = sourcesFor(settings);

/** For statements that are put together: the values that their variables take. */
const LOCALS = {
  "store/reads/lists.ts": () => [{ how: "dismissed" }, { how: "released" }],
  "store/faults.ts": () => [{ seconds: 1 }],
  "store/mailboxes/folders.ts": () => [{ alertSeconds: 1 }],
  "store/domains/reads.ts": () => DOMAIN_SORTS.map((sort) => ({ sort })),
  "store/derived/topics.ts": async (file) =>
    (await evaluateIn(file, "Object.keys(TOPICS)")).map((which) => ({ which })),
  "store/mail/stored.ts": async (file) =>
    (await evaluateIn(file, "Object.keys(KINDS)")).map((kind) => ({ kind })),
  "store/today/items.ts": (_, expression) =>
    Object.entries(sources)
      .filter(([kind]) =>
        expression.includes("'bill' AS kind")
          ? kind === "bill"
          : !/columns.*ORDER BY/.test(expression) || kind === "blind_spot",
      )
      .map(([kind, source]) => ({ kind, ...source, only: "true", settings })),
};

/** Columns that may be null, though not in the rows that their statement asks for. */
const NEVER_NULL = [
  // A domain at risk has one.
  /^risk may be null.* count\(\*\) FROM domainpost.domain_states/,
  // A feed that needs a person has failed.
  /^(?:lastError|failingSince) may be null.*bank_feed WHERE needs_person/,
];

let found: ReturnType<typeof typedStatements>;
beforeAll(() => {
  found = typedStatements();
});

async function describing() {
  const client = await connect((await migratedDatabase()).url);
  closeLater(() => client.end());
  const { rows } = await client.query(
    `SELECT attrelid || '.' || attnum AS place, attname FROM pg_attribute JOIN pg_class ON oid = attrelid
     WHERE relkind = 'r' AND relnamespace = 'domainpost'::regnamespace AND attnum > 0 AND NOT attnotnull`,
  );
  await client.query("CREATE TEMP TABLE staged (line integer, status smallint, tld text, domain text)");
  const nullable = new Map(rows.map(({ place, attname }) => [place, attname]));
  const columnsOf = (text: string) =>
    new Promise((resolve, reject) => {
      client.query({
        submit(connection) {
          connection.parse({ text });
          connection.describe({ type: "S" });
          connection.sync();
        },
        handleRowDescription: ({ fields }) => resolve(fields),
        handleError: reject,
        handleReadyForQuery: () => resolve([]),
      });
    });

  /** What is wrong with `fields` as the row of `sql`. A field without a name stands for the only column. */
  return async function faultsOf(sql: string, fields) {
    const columns = await columnsOf(sql);
    return fields.flatMap(({ name = columns[0].name, isOptional, kinds }) => {
      const column = columns.find((candidate) => candidate.name === name);
      if (!column) return isOptional ? [] : `${name} is not selected`;
      const kind = KINDS.get(column.dataTypeID) ?? `type ${column.dataTypeID}`;
      const isJson =
        JSON_TYPES.includes(column.dataTypeID) && [...kinds].some((one) => /object|\[\]/.test(one));
      if (!isJson && !kinds.has(kind)) return `${name} is ${kind}, not ${[...kinds].join(" | ")}`;
      const source = nullable.get(`${column.tableID}.${column.columnID}`);
      const isFiltered = new RegExp(`\\b${source}"? (?:IS NOT NULL|[<>=])`).test(sql);
      const fault = `${name} may be null`;
      const isExcused = NEVER_NULL.some((known) => known.test(`${fault} ${sql}`));
      return source && !isFiltered && !isExcused && !kinds.has("null") ? fault : [];
    });
  };
}

test("the check finds a column that is missing, of another type, or may be null", async () => {
  const text = new Set(["string"]);
  const fields = ["id", "sender", "size", "sentAt"].map((name) => ({ name, kinds: text }));
  expect(
    await (await describing())("SELECT id, sender, size, sent_at FROM domainpost.messages", fields),
  ).toEqual(["sender may be null", "size is number, not string", "sentAt is not selected"]);
});

test("each statement returns the row that the source says it does", async () => {
  const faultsOf = await describing();
  const faults = [];
  for (const { file, expression, fields } of found.statements)
    for (const locals of (await LOCALS[file]?.(file, expression)) ?? [{}]) {
      const check = async () => faultsOf(await evaluateIn(file, expression, locals), fields);
      const own = await check().catch((error) => [error.message]);
      faults.push(
        ...own.map((fault) => `${file}, ${expression.replace(/\s+/g, " ").slice(0, 60)}: ${fault}`),
      );
    }
  expect(faults).toEqual([]);
  expect(found.statements.length).toBeGreaterThan(100);
});

test("each kind of item has the facts and the row that its types say", async () => {
  const faultsOf = await describing();
  for (const [kind, { id, facts, columns, from }] of Object.entries(sources)) {
    expect(
      await faultsOf(`SELECT '' AS kind, ${id} AS id, ${facts} FROM ${from}`, found.facts[kind]),
      kind,
    ).toEqual([]);
    expect(await faultsOf(`SELECT ${columns} FROM ${from}`, found.items[kind]), kind).toEqual([]);
  }
});

test("no row is read in a way that the check would miss", () => {
  const files = readdirSync(`${ROOT}src`, { recursive: true, encoding: "utf8" }).filter((file) =>
    file.endsWith(".ts"),
  );
  const reading = files.filter((file) =>
    /\.query<|\.query\([^;]*\)\.rows|\{ rows\b[^;]*\.query\(/.test(
      readFileSync(`${ROOT}src/${file}`, "utf8"),
    ),
  );
  expect(reading).toEqual(["store/connection/postgres.ts"]);
});
