/** Paying from the command line: `book` imports one entry, and `order` gives the hellers of the file's items. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { ACCOUNTS, readOrder } from "./bank.js";
import { commandLine } from "./cli.js";
import { statement, transactionLine } from "./gpc.js";
import { testStore } from "./store.js";

export function moneyCommands(cli) {
  let files = 0;
  async function book(symbol: number, hellers: number, more = {}) {
    const line = transactionLine(symbol, { hellers, document: ++files, ...more });
    writeFileSync(`${cli.cwd}/${files}.gpc`, statement([line]));
    return cli.ok(["statement", "import", `${files}.gpc`]);
  }
  async function order(...args: string[]) {
    const file = `${cli.cwd}/${++files}.kpc`;
    await cli.ok(["payments", "order", "--output", file, ...args]);
    return existsSync(file) ? readOrder(readFileSync(file)).map(({ hellers }) => hellers) : [];
  }
  const statuses = async () => (await cli.json(["payments", "orders"])).map(({ status }) => status).reverse();
  const today = async () => (await cli.json(["today"])).filter(({ kind }) => kind !== "blind_spot");
  return { book, order, statuses, today };
}

export async function setUpBooks(mails: Buffer[], settings: object = ACCOUNTS) {
  const database = await testStore();
  await database.store(mails);
  const cli = commandLine({ DATABASE_URL: database.url, ...settings });
  return { ...database, cli, ...moneyCommands(cli) };
}
