/** Names with a past, set up from the command line. */

import { writeFileSync } from "node:fs";
import { ACCOUNTS } from "./bank.js";
import { setUpBooks } from "./books.js";
import { bill, daysFromNow, report } from "./mails.js";
import { dayFromNow } from "./registry.js";

let symbols = 70_000;

/** A renewal so many days ago, with its bill if it has an amount. */
export function renewed(domain: string, daysAgo: number, amount?: string, operation = "DOMAINREN") {
  const date = daysFromNow(-daysAgo);
  const asked = {
    kind: operation,
    amount,
    date: daysFromNow(-daysAgo - 5),
    until: daysFromNow(10 - daysAgo),
  };
  return [
    ...(amount ? [bill(domain, ++symbols, asked)] : []),
    report(domain, 1000, { operation, date, ticket: `t${++symbols}` }),
  ];
}

/** `list` gives the days until each name's expiry, and perhaps its customer. */
export async function setUpPortfolio(mails: Buffer[], list: object, settings = {}) {
  const books = await setUpBooks(mails, { ...ACCOUNTS, ...settings });
  function importList(rows: object) {
    const lines = Object.entries(rows).map(([name, row]) => {
      const [days, customer = ""] = [row].flat();
      return `${name};${days === null ? "" : dayFromNow(days)};${customer}`;
    });
    writeFileSync(`${books.cli.cwd}/list.csv`, ["Domain;Expiry;Customer", ...lines].join("\n"));
    return books.cli.ok(["domains", "import", "list.csv"]);
  }
  if (Object.keys(list).length > 0) await importList(list);
  const domain = async (name: string) =>
    (await books.cli.json(["domains"])).find((row) => row.domain === name);
  return { ...books, importList, domain };
}
