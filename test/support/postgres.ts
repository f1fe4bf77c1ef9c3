import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { chownSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { start as startApp } from "../../src/app/start.js";
import { loadSettings } from "../../src/config/settings.js";

import { connect, createPool } from "../../src/store/connection/postgres.js";
import { openDatabase } from "../../src/store/database.js";
import { findBinaries, isRoot } from "../../src/store/embedded/binaries.js";
import { initdb, ownerForRoot, spawnOnCluster } from "../../src/store/embedded/cluster.js";
import { freePort } from "../../src/store/embedded/free-port.js";
import { closeLater, serverDir, tempDir } from "./cleanup.js";
import { environment } from "./cli.js";
import { until } from "./processes.js";
import { findProgram } from "./programs.js";

export const silent = { debug() {}, info() {}, warn() {}, error() {} };

/** The system's Postgres, or the embedded one's programs on a machine that has none. */
export async function startPostgres(...options: string[]) {
  const [folder, port, password, system] = [
    serverDir(),
    await freePort(),
    randomUUID(),
    findProgram("postgres"),
  ];
  const bin = system ? dirname(realpathSync(system)) : findBinaries(tempDir());
  const url = `postgres://domainpost:${password}@127.0.0.1:${port}/postgres`;
  if (isRoot()) {
    const { uid, gid } = ownerForRoot(folder);
    chownSync(folder, uid, gid);
  }
  await initdb(bin, folder, password);

  let server: ReturnType<typeof spawnOnCluster>;
  const isUp = () => server && server.exitCode === null && server.signalCode === null;
  // After a kill, it refuses to start until the last of the old server's processes has ended.
  const start = () =>
    until(async () => {
      const args = ["-h", "127.0.0.1", "-p", `${port}`, "-k", "", ...options];
      if (!isUp())
        server = spawnOnCluster(join(bin, "postgres"), folder, args, {
          stdio: ["ignore", "ignore", "ignore"],
        });
      await (await connect(url)).end();
      return true;
    }, "Postgres");
  async function end(signal) {
    if (isUp() && server.kill(signal)) await once(server, "exit");
  }
  const stop = () => end("SIGINT");
  closeLater(stop);
  await start();
  return { url, folder, start, stop, kill: () => end("SIGKILL") };
}

const isShared = (serverUrl: string) =>
  process.env.VITEST_POOL_ID && serverUrl === process.env.TEST_POSTGRES_URL;

let sharedAdmin: ReturnType<typeof createPool> | undefined;

/** A worker keeps its connection to the shared server, since each new one costs Postgres a process. */
async function asAdmin(serverUrl: string, sql: string) {
  if (isShared(serverUrl)) {
    sharedAdmin ??= createPool(serverUrl, { allowExitOnIdle: true });
    return sharedAdmin.query(sql);
  }
  const client = await connect(serverUrl);
  return client.query(sql).finally(() => client.end());
}

export async function emptyDatabase(serverUrl = process.env.TEST_POSTGRES_URL, template = "template1") {
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  // Since version 15, Postgres copies a template page by page unless it is told otherwise, which takes twice as long.
  const { rowCount } = await asAdmin(
    serverUrl,
    "SELECT WHERE current_setting('server_version_num')::int >= 150000",
  );
  await asAdmin(
    serverUrl,
    `CREATE DATABASE ${name} TEMPLATE ${template} ${rowCount ? "STRATEGY FILE_COPY" : ""}`,
  );
  // The shared server's autovacuum would keep visiting hundreds of them.
  if (isShared(serverUrl)) closeLater(() => asAdmin(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`));
  return serverUrl.replace(/\w+$/, name);
}

/** Migrates one database on the shared server, for the tests to copy. */
export async function makeTemplate() {
  const databaseUrl = await emptyDatabase();
  await (await openDatabase({ databaseUrl, dataDir: "" }, silent)).close();
  process.env.TEST_TEMPLATE = databaseUrl.split("/").at(-1);
}

async function copyOfTemplate() {
  const url = await emptyDatabase(undefined, process.env.TEST_TEMPLATE);
  const client = await connect(url);
  await client
    .query("UPDATE domainpost.installation SET id = DEFAULT, calendar_key = DEFAULT")
    .finally(() => client.end());
  return url;
}

export function sqlOn(url: string) {
  const pool = createPool(url, { max: 10, pipeline: true });
  closeLater(() => pool.end());
  return async (text: string, values = []) => (await pool.query(text, values)).rows;
}

/** With the app started on it, for calling actions and queries. `startWith` starts another, by some settings. */
export async function migratedDatabase(serverUrl?: string) {
  const url = await (!serverUrl && process.env.TEST_TEMPLATE ? copyOfTemplate() : emptyDatabase(serverUrl));
  async function startWith(settings = {}, adoption = {}) {
    const started = await startApp(
      loadSettings(environment({ DATABASE_URL: url, ...settings })),
      silent,
      adoption,
    );
    closeLater(started.close);
    return { ...started, actor: "test" };
  }

  const app = await startWith();
  const sql = async (text: string, values = []) => (await app.pool.query(text, values)).rows;
  return { url, pool: app.pool, app, startWith, sql };
}

export async function countOf(sql, source: string) {
  return (await sql(`SELECT count(*) FROM domainpost.${source}`))[0].count;
}

/** Every row that follows from the mail, without when and where it was found. */
export async function stateOf(sql) {
  return {
    messages: await sql(
      "SELECT id, status, sender, subject, sent_at, problems FROM domainpost.messages ORDER BY id",
    ),
    events: await sql("SELECT * FROM domainpost.events ORDER BY id"),
    processes: await sql("SELECT * FROM domainpost.processes ORDER BY id"),
    payments: await sql("SELECT * FROM domainpost.payment_requests ORDER BY id"),
    domains: await sql(
      "SELECT domain, standing, risk, expires_on, expiry_source, registrar, advice FROM domainpost.domains ORDER BY domain",
    ),
  };
}

function errorResponse(fields: string) {
  const header = Buffer.from("E\0\0\0\0");
  header.writeUInt32BE(4 + fields.length, 1);
  return Buffer.concat([header, Buffer.from(fields)]);
}

/** What Postgres tells each client as it goes down. */
export const POSTGRES_FAREWELL = errorResponse(
  "SFATAL\0C57P01\0Mterminating connection due to administrator command\0\0",
);
