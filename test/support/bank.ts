/** A stand-in for Fio that keeps to the rules its documentation gives, for orders as for statements. */
import assert from "node:assert";
import { ddmmyy, statement, transactionLine } from "./gpc.js";
import { startHttpServer } from "./http-server.js";
import { daysFromNow } from "./mails.js";
import { dayFromNow } from "./registry.js";

export const ACCOUNTS = {
  PAYEE_ACCOUNT: "19-2000145399/0800",
  PAYER_ACCOUNT: "2000145399/2010",
  PAYER_NAME: "Příklad s.r.o.",
};
export const TOKEN = "sEcReT".repeat(10);

/** The items of an order that a bank would take. */
export function readOrder(file: Buffer) {
  const [header, batch, group, ...rest] = file.toString("latin1").split("\r\n");
  const today = ddmmyy(daysFromNow(0));
  assert.match(header, new RegExp(`^UHL1${today}.{20}0{10}001999\\d{12}$`));
  assert.match(batch, /^1 1501 (?!000)\d{3}000 2010$/);
  assert.deepEqual(rest.splice(-3), ["3 +", "5 +", ""]);
  const items = rest.map((line) => {
    const [, prefix, number, hellers, symbol, bank] =
      /^(\d{6})-(\d{10}) (\d{1,12}) (\d{1,10}) (\d{4})\d{4} \d+ AV:[A-Za-z\d ]{0,35}$/.exec(line);
    return { to: prefix + number, bank, hellers: Number(hellers), symbol: Number(symbol) };
  });
  assert.equal(group, `2 000000-2000145399 ${items.reduce((sum, { hellers }) => sum + hellers, 0)} ${today}`);
  assert(items.length > 0 && items.length <= 500);
  return items;
}

/** `fault` may be set to a function that answers in the bank's place. */
export async function startBank({ maxItems = 50_000 } = {}) {
  const bank = { items: [], token: TOKEN, askedAt: 0, fault: undefined };
  const { url, requests } = await startHttpServer(async ({ url, at }) => {
    const [, token, from, to] =
      /^\/periods\/(\w+)\/([\d-]{10})\/([\d-]{10})\/transactions\.gpc$/.exec(url) ?? [];
    const fault = await bank.fault?.();
    if (fault) return fault;
    if (token !== bank.token) return [token ? 500 : 404, { url }];
    if (at - bank.askedAt < 30_000) return [409];
    bank.askedAt = at;
    if (from < dayFromNow(-90)) return [422];
    const lines = bank.items.flatMap(({ symbol, date = daysFromNow(0), ...rest }, index) => {
      const day = date.toISOString().slice(0, 10);
      return day >= from && day <= to
        ? transactionLine(symbol, { ...rest, date, kind: "0203", document: index })
        : [];
    });
    return lines.length > maxItems ? [413] : [200, statement(lines)];
  });
  return Object.assign(bank, { requests, settings: { ...ACCOUNTS, FIO_URL: url, FIO_TOKEN: TOKEN } });
}
