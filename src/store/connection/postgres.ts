import pg from "pg";
import { errorCode, UserError } from "../../runtime/errors.js";
import { timeLimit, withTimeout } from "../../runtime/waiting.js";
import { APPLICATION_NAME, refuseNewerSchema } from "./schema-version.js";
import { withSslMode } from "./tls.js";

export type Pool = pg.Pool;
export type Transaction = pg.PoolClient;
export type Queryable = Pick<pg.Pool, "query">;

const { DATE, TIMESTAMPTZ, INT8 } = pg.types.builtins;
const parseTimestamp = pg.types.getTypeParser(TIMESTAMPTZ) as (text: string) => Date;

/** Rows come out as users see them in JSON. Every bigint we store is below 2^53. */
const types = new pg.TypeOverrides();
types.setTypeParser(DATE, (text: string) => text);
types.setTypeParser(TIMESTAMPTZ, (text: string) => parseTimestamp(text).toISOString());
types.setTypeParser(INT8, Number);

/** How long a server waits for a frozen or vanished instance before it frees that instance's locks. */
export const ABANDONED_AFTER_MS = timeLimit(20_000);

/**
 * Whatever the server, database or role has set. A pooler would refuse these as start-up options. Compiling a
 * statement takes Postgres a quarter of a second, which is longer than any of ours runs.
 */
const SESSION = `SET DateStyle = 'ISO, YMD'; SET IntervalStyle = postgres; SET TimeZone = 'UTC'; SET bytea_output = hex;
  SET extra_float_digits = 1; SET standard_conforming_strings = on; SET array_nulls = on; SET transform_null_equals = off;
  SET default_transaction_isolation = 'read committed'; SET statement_timeout = 0; SET lock_timeout = 0;
  SET idle_in_transaction_session_timeout = 0; SET idle_session_timeout = 0; SET jit = off`;

function connectionOptions(url: string): pg.ClientConfig {
  return {
    connectionString: url,
    application_name: APPLICATION_NAME,
    connectionTimeoutMillis: 10_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    types,
  };
}

const redirects = new Map<string, string>();

/** Sends all later connections for `url` to where its server now listens, from open pools too. */
export function redirect(url: string, to: string): void {
  redirects.set(url, to);
}

class Client extends pg.Client {
  constructor(config: pg.ClientConfig = {}) {
    const { connectionString = "" } = config;
    super({
      ...config,
      connectionString: withSslMode(redirects.get(connectionString) ?? connectionString),
    });
  }

  /**
   * A lost connection fails the query that uses it. Unheard, the same error would also end the process,
   * and a listener would not do: BullMQ removes them all from a connection that it is closing.
   */
  override emit(event: string | symbol, ...values: unknown[]): boolean {
    return this.listenerCount(event) > 0 && super.emit(event, ...values);
  }
}

export function createPool(url: string, options: pg.PoolConfig, schema?: string): Pool {
  const onConnect = (client: pg.ClientBase): Promise<unknown> =>
    client.query(schema ? `${SESSION}; SET search_path = ${schema}` : SESSION);
  return new pg.Pool({ ...connectionOptions(url), ...options, onConnect, Client }).on("error", () => {});
}

/** A connection of its own, for session locks, LISTEN and statements that may take minutes. */
export async function connect(url: string): Promise<pg.Client> {
  const client = new Client(connectionOptions(url));
  await client.connect();
  await withTimeout(client.query(SESSION), 10_000, "Postgres").catch((error: unknown) => {
    disconnect(client);
    throw error;
  });
  return client;
}

/** Closes a connection without waiting for a server that may be gone. */
export function disconnect(client: pg.Client): void {
  client.end().catch(() => {});
  client.connection.stream.destroy();
}

/** A test holds the `Row` of every call against what Postgres says that its statement returns. */
export async function select<Row>(
  db: Queryable,
  sql: string,
  values: unknown[] = [],
  preparedAs?: string,
): Promise<Row[]> {
  return (await db.query({ text: sql, values, name: preparedAs })).rows as Row[];
}

/** For a statement that always gives one row. */
export async function selectOne<Row>(db: Queryable, sql: string, values: unknown[] = []): Promise<Row> {
  const [row] = (await db.query(sql, values)).rows as Row[];
  if (!row)
    throw new UserError("A table of Domainpost's own has lost its row. Restore the database from a backup.");
  return row;
}

/** The only column of each row. */
export async function selectValues<Value>(
  db: Queryable,
  sql: string,
  values: unknown[] = [],
): Promise<Value[]> {
  return (await db.query({ text: sql, values, rowMode: "array" })).rows.map(([value]) => value as Value);
}

/** Whether the statement found or changed any row. */
export async function hasRows(db: Queryable, sql: string, values: unknown[] = []): Promise<boolean> {
  return (await db.query(sql, values)).rowCount !== 0;
}

/**
 * Awaits statements that were sent one behind the other without waiting, which the server runs in that
 * order. The first failure is the cause; those behind it only say that the transaction is aborted.
 */
export async function pipelined<Results extends readonly unknown[]>(
  ...statements: { [Index in keyof Results]: Promise<Results[Index]> | Results[Index] }
): Promise<Results> {
  const results = (await Promise.allSettled(statements)).map((outcome) => {
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  });
  return results as unknown as Results;
}

// Every statement in a transaction looks rows up by key. While a backlog loads, statistics lag far
// behind the tables, and the planner would scan them whole for each batch.
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL idle_in_transaction_session_timeout = ${ABANDONED_AFTER_MS}; SET LOCAL lock_timeout = ${timeLimit(25_000)};
  SET LOCAL enable_seqscan = off; SET LOCAL jit = off;
  SELECT max(name) AS newest FROM domainpost.migrations`;

/** Reading the list of migrations also keeps a newer release from adding to it before the commit. */
async function begin(client: Transaction): Promise<void> {
  const results = (await client.query(BEGIN)) as unknown as pg.QueryResult<{ newest: string }>[];
  refuseNewerSchema(results.at(-1)?.rows.map(({ newest }) => newest) ?? []);
}

export async function transaction<Result>(
  pool: Pool,
  work: (tx: Transaction) => Promise<Result>,
  end: "COMMIT" | "ROLLBACK" = "COMMIT",
): Promise<Result> {
  const client = await pool.connect();
  try {
    const [, result] = await pipelined(begin(client), work(client));
    await client.query(end);
    client.release();
    return result;
  } catch (error) {
    // Closing rolls back, also where the connection is too broken to be told so.
    client.release(true);
    throw error;
  }
}

export const NO_PRIVILEGE = "42501";

/** The first half of every advisory lock's key. */
export const LOCKS = {
  state: 0x64700001,
  folder: 0x64700002,
  embedded: 0x64700003,
  oauth: 0x64700004,
  relay: 0x64700005,
  snapshots: 0x64700006,
} as const;

/**
 * Held from the first read of state until the commit. With one writer at a time no update is lost,
 * nothing can deadlock, and cursors rise in commit order, so that no reader can skip a row.
 */
export async function lockState(tx: Transaction): Promise<void> {
  await tx.query("SELECT pg_advisory_xact_lock($1, 0)", [LOCKS.state]);
}

/**
 * Whether an error comes from the data rather than from the server or the network: a data exception,
 * a broken constraint, a limit, a trigger's objection, or a bug that this data reaches.
 */
export function isDataError(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return /^(?:09|21|22|23|27|44|54|P0)/.test(error.code ?? "");
  return (error instanceof TypeError || error instanceof RangeError) && errorCode(error) === undefined;
}
