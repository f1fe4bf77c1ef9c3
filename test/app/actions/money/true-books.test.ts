/** The whole way of money, from mail and statement files to Postgres and Today, against a bank that knows the truth. */
import { afterEach, expect, test, vi } from "vitest";
import { acceptBill, markBill } from "../../../../src/app/actions/money/bills.js";
import { placeOrder, voidOrder } from "../../../../src/app/actions/money/orders.js";
import { importStatements } from "../../../../src/app/actions/money/statements.js";
import { commit, parseBatches } from "../../../../src/app/mail/ingest.js";
import { selectBills } from "../../../../src/app/queries/money/bills.js";
import { listOrders, selectDoubts } from "../../../../src/app/queries/money/orders.js";
import { findToday } from "../../../../src/app/queries/today.js";
import { start as startApp } from "../../../../src/app/start.js";
import { loadSettings } from "../../../../src/config/settings.js";
import { ACCOUNTS } from "../../../support/bank.js";
import { closeLater } from "../../../support/cleanup.js";
import { environment } from "../../../support/cli.js";
import { statement, transactionLine } from "../../../support/gpc.js";
import { bill, czechDay } from "../../../support/mails.js";
import { emptyDatabase, silent, sqlOn } from "../../../support/postgres.js";
import { playHistories } from "../../../support/true-books.js";

afterEach(() => vi.useRealTimers());

/** A database whose clock can be set: functions of the same names come before Postgres's own. */
async function withClock() {
  const url = await emptyDatabase();
  const sql = sqlOn(url);
  await sql(`CREATE TABLE clock AS SELECT now() AS at;
    ALTER DATABASE ${url.split("/").at(-1)} SET search_path = public, pg_catalog`);
  for (const name of ["now", "clock_timestamp", "statement_timestamp"])
    await sql(`CREATE FUNCTION ${name}() RETURNS timestamptz STABLE LANGUAGE sql AS 'TABLE public.clock'`);
  async function setClock(at: number) {
    vi.setSystemTime(at);
    await sql("UPDATE clock SET at = $1", [new Date(at)]);
  }
  return { url, setClock };
}

const CODES = { debit: 1, credit: 2, reversal: 4 };
const gpcOf = (entries) =>
  statement(
    entries.map(({ id, type, symbol, hellers, date }) =>
      transactionLine(symbol, { hellers, date, code: CODES[type], document: id + 1 }),
    ),
  );

function csvOf(entries) {
  const rows = entries.map(({ type, symbol, hellers, date }) =>
    [czechDay(date), `${type === "debit" ? "-" : ""}${hellers / 100}`, ACCOUNTS.PAYEE_ACCOUNT, symbol].join(
      ";",
    ),
  );
  return Buffer.from(["Datum;Částka;Protiúčet;VS", ...rows].join("\n"));
}

const { HISTORIES = 12, SEED = 1 } = process.env;

test("once all statements are in, the books are the bank's", {
  timeout: 60_000 + HISTORIES * 10_000,
}, async () => {
  const { url, setClock } = await withClock();
  const started = await startApp(loadSettings(environment({ DATABASE_URL: url, ...ACCOUNTS })), silent);
  closeLater(started.close);
  const app = { ...started, actor: "test" };
  const books = {
    isShared: true,
    setClock,
    async receive(domain, symbol, options) {
      const raw = bill(domain, symbol, { ...options, date: new Date() });
      const deliveries = [{ raw, size: raw.length, arrivedAt: Date.now(), source: "test" }];
      for await (const batch of parseBatches([{ deliveries }], app.settings, new AbortController().signal))
        await commit(app.pool, batch);
    },
    accept: (id) => acceptBill(app, { id }),
    mark: (id) => markBill(app, { id, mark: "paid" }),
    order: (payments, again) => placeOrder(app, { payments, again }),
    voidOrder: (id, yes) => voidOrder(app, { id: `${id}`, yes }),
    import: (entries, isCsv) =>
      importStatements(app, { files: [{ name: "statement", bytes: (isCsv ? csvOf : gpcOf)(entries) }] }),
    bills: async (domain) => (await selectBills(app, { domain, limit: 100 })).items,
    orders: () => listOrders(app),
    doubts: async () =>
      (await selectDoubts(app)).filter(
        ({ bookedOn }) => Date.now() - Date.parse(bookedOn) < 200 * 86_400_000,
      ),
    isOnToday: async ({ domain }) => JSON.stringify(await findToday(app, { shown: 10_000 })).includes(domain),
  };
  await expect(
    playHistories(() => books, Number(HISTORIES), { seed: Number(SEED) }),
  ).resolves.toBeUndefined();
});
