/** An invented reseller with 2,000 domains and 158 open bills, 40 more in prose, and a few of each kind of trouble. */

import { writeBill, writeReport } from "../src/protocol/write-mail.js";
import { seededRandom } from "../test/support/corpus.js";
import { czechDay, daysFromNow, FORGED } from "../test/support/mails.js";
import { proseBill } from "../test/support/prose.js";
import { rdapReply } from "../test/support/registry.js";

const TRADES =
  "pekarna kavarna penzion atelier sklep truhlarstvi autoservis kvetiny ucetnictvi optika lekarna pivovar tiskarna zahrady reality skolka strechy fitness galerie farma".split(
    " ",
  );
const PLACES = "vzor priklad ukazka zkouska model nanecisto predloha maketa sablona nacrt".split(" ");
const TLDS = { cz: "302.50", com: "423.50", sk: "484.00", eu: "266.20" };
const DOMAINS = 2000;
const OPEN_BILLS = 158;

function bill(
  domain: string,
  symbol: number,
  { date = daysFromNow(-1), until = daysFromNow(10), amount = "", headers = "" },
) {
  const terms = {
    kind: "DOMAINREN",
    domain,
    variableSymbol: `${symbol}`,
    amount,
    validUntil: until.toISOString().slice(0, 10),
  } as const;
  return Buffer.concat([Buffer.from(headers), writeBill(terms, date)]);
}

const report = (
  object: string,
  code: number,
  { date = daysFromNow(-1), operation = "DOMAINREN", ticket = object },
) => writeReport({ operation, object, code, ticket }, date);

export function largePortfolio() {
  const random = seededRandom(1);
  const [mails, names, rows] = [[], {}, ["Doména;Expirace;Zákazník"]];
  for (let index = 0; index < DOMAINS; index++) {
    const [trade, place] = [TRADES[index % 20], PLACES[Math.floor(index / 20) % 10]];
    const tld = ["cz", "cz", "cz", "cz", "cz", "cz", "cz", "com", "sk", "eu"][
      (index * 7 + Math.floor(index / 200)) % 10
    ];
    const name = `${trade}-${place}${index < 200 ? "" : Math.floor(index / 200)}.${tld}`;
    const [isBilled, trouble] = [index < OPEN_BILLS, index - OPEN_BILLS];
    const left = isBilled
      ? 1 + Math.floor(index / 5)
      : trouble < 2
        ? -6
        : trouble < 14
          ? -75
          : trouble < 17
            ? 15
            : trouble >= 30 && trouble < 70
              ? 10 + (trouble % 22)
              : 33 + Math.floor(random() * 330);
    const amount = TLDS[tld];
    const then = (days: number) => ({
      date: daysFromNow(Math.min(left + days, -2)),
      until: daysFromNow(left - 365),
      amount,
    });
    mails.push(bill(name, 30_000_000 + index, then(-395)), report(name, 1000, then(-385)));
    if (isBilled)
      mails.push(
        bill(name, 40_000_000 + index, {
          date: daysFromNow(Math.min(left - 32, -1)),
          until: daysFromNow(left),
          amount,
        }),
      );
    if (trouble >= 30 && trouble < 70)
      mails.push(
        proseBill(name, 40_000_000 + index, {
          until: daysFromNow(left),
          amount,
          currency: trouble === 30 ? "EUR" : "Kč",
        }),
      );
    if (index === 40)
      mails.push(bill(name, 40_000_000 + index, { until: daysFromNow(left), amount: "30250.00" }));
    if (index === 61) mails.push(bill(name, 40_000_000 + index, { amount: "3025.00", headers: FORGED }));
    if (trouble === 14) mails.push(report(name, 2304, { ticket: "again" }));
    if (trouble === 20) mails.push(report(name, 1001, { operation: "DOMAINCHG", ticket: "change" }));
    const status = [{ 21: "server hold", 22: "pending transfer" }[trouble] ?? "active"];
    names[name] = [200, rdapReply(name, left, { status })];
    rows.push(
      `${name};${czechDay(daysFromNow(left))};${trade[0].toUpperCase()}${trade.slice(1)} ${["Vzor", "Příklad", "Ukázka"][index % 3]} s.r.o.`,
    );
  }
  return { mails, names, list: rows.join("\n") };
}
