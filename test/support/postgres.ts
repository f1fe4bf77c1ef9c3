import { randomUUID } from "node:crypto";
import { DEFAULT_POLICY } from "../../src/protocol/mail-policy.js";
import { openDatabase } from "../../src/store/connection/database.js";
import { connect, createPool } from "../../src/store/connection/postgres.js";
import { ensureCluster } from "../../src/store/embedded/cluster.js";
import { attach, shutDown } from "../../src/store/embedded/server.js";
import { closeLater, tempDir } from "./cleanup.js";

export const silent = { debug() {}, info() {}, warn() {}, error() {} };
export const READING = { policy: DEFAULT_POLICY, currency: "CZK" };

/** A real server that nothing restarts behind the test's back. */
export async function startPostgres() {
  const dataDir = tempDir();
  await ensureCluster(dataDir);
  async function start() {
    const { url, client } = await attach(dataDir);
    await client.end();
    return url;
  }
  const stop = () => shutDown(dataDir);
  closeLater(stop);
  return { url: await start(), dataDir, start, stop };
}

export async function emptyDatabase(serverUrl = process.env.TEST_POSTGRES_URL) {
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  const client = await connect(serverUrl);
  await client.query(`CREATE DATABASE ${name}`).finally(() => client.end());
  return serverUrl.replace(/\w+$/, name);
}

export function sqlOn(url: string) {
  const pool = createPool(url);
  closeLater(() => pool.end());
  return async (text: string, values = []) => (await pool.query(text, values)).rows;
}

export async function migratedDatabase(serverUrl?: string) {
  const url = await emptyDatabase(serverUrl);
  const database = await openDatabase({ databaseUrl: url, dataDir: "" }, silent);
  closeLater(database.close);
  const sql = async (text: string, values = []) => (await database.pool.query(text, values)).rows;
  return { ...database, sql };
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
