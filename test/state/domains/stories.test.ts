/** Runs each row of stories.txt through the real database, with its clock and ours set back. */
import { readFileSync } from "node:fs";
import { afterEach, beforeAll, expect, test, vi } from "vitest";
import { keepDomains, letGo, setExpiry } from "../../../src/app/actions/domains.js";
import { importDomains } from "../../../src/app/actions/import-domains.js";
import { acceptBill, markBill } from "../../../src/app/actions/money/bills.js";
import { placeOrder, voidOrder } from "../../../src/app/actions/money/orders.js";
import { importStatements, settleDoubt } from "../../../src/app/actions/money/statements.js";
import { snoozeItem } from "../../../src/app/actions/today.js";
import { updateStaleDomains } from "../../../src/app/changes/stale-domains.js";
import { deriveTopics } from "../../../src/app/changes/topics.js";
import { checkDomain } from "../../../src/app/outside/registries.js";
import { findPendingAlerts, markSent } from "../../../src/app/pending-alerts.js";
import { findDomains } from "../../../src/app/queries/domains.js";
import { listOrders, selectDoubts } from "../../../src/app/queries/money/orders.js";
import { findToday } from "../../../src/app/queries/today.js";
import { readReply } from "../../../src/registry/reply.js";
import { transaction } from "../../../src/store/connection/postgres.js";
import { itemsAsJson } from "../../../src/words/overview.js";
import { ACCOUNTS } from "../../support/bank.js";
import { statement, transactionLine } from "../../support/gpc.js";
import { bill, daysFromNow, report } from "../../support/mails.js";
import { testStore } from "../../support/store.js";

const WAKES = [-500, -400, -100, -60, -40, -20, -10, -4, 0];
const [NOW, NOON] = [Date.now(), daysFromNow(0).getTime()];
const at = (day) => new Date(NOON + Number(day) * 86_400_000);
const dayOf = (day) => at(day).toISOString().slice(0, 10);

const STORIES = readFileSync(new URL("stories.txt", import.meta.url), "utf8")
  .split("\n")
  .filter((line) => line.startsWith("|"))
  .slice(1)
  .map((line, index) => {
    const [, domain, since, happens, wanted] = line.split("|").map((cell) => cell.trim());
    const events = happens.split("; ").map((event) => /^\*\*(\S+)\*\* (.*)/.exec(event).slice(1));
    return {
      domain,
      since: Number(since),
      wanted,
      symbol: 1000 + 2 * index,
      events: events.map(([day, text]) => ({ day: Number(day), text })),
      alerts: [],
    };
  });

function replyOf(domain: string, text: string) {
  if (text.includes("Not found")) return readReply(domain, 404, Buffer.alloc(0));
  const field = (name: string, usual?: string) => new RegExp(`${name} ([^,]+)`).exec(text)?.[1] ?? usual;
  const reply = {
    ldhName: domain,
    status: [field("status", "active")],
    nameservers: [{ ldhName: field("name server", "ns.example.cz") }],
    events: [
      { eventAction: "expiration", eventDate: at(field("expiry")) },
      { eventAction: "registration", eventDate: at(field("registered", "-4000")) },
    ],
    entities: [
      { roles: ["registrar"], handle: field("registrar", "REG-GENREG") },
      { roles: ["registrant"], handle: field("holder", "OLD") },
    ],
  };
  return readReply(domain, 200, Buffer.from(JSON.stringify(reply)));
}

function mailOf({ domain, symbol }, { day, text }, index: number) {
  const [, kind, second, until, amount] =
    /^bill (\w+) (\(second symbol\) )?until (\S+)(?: for (\S+))?/.exec(text) ?? [];
  if (kind)
    return [
      bill(domain, second ? symbol + 1 : symbol, { kind, amount, until: at(until), date: at(day - 0.6) }),
    ];
  const [, operation, code, ticket = index] = /^(DOMAIN\w+) (\d+)(?: \(ticket (\w)\))?/.exec(text) ?? [];
  const message = text.includes("with the expiry")
    ? `No (curExpDate=${dayOf(375)})`
    : code === "2801"
      ? "ns.a.cz;; !!! no answer"
      : "Result";
  return operation
    ? [
        report(domain, Number(code), {
          operation,
          ticket: `${domain}_${ticket}`,
          message,
          date: at(day - 0.59),
        }),
      ]
    : [];
}

async function act({ app }, { domain, symbol }, { day, text }) {
  const [, movement, amount = 302.5] = /^(debit|return)(?: of (\S+))?/.exec(text) ?? [];
  const own = text.includes("second symbol") ? symbol + 1 : symbol;
  if (movement) {
    const entry = {
      hellers: Math.round(100 * Number(amount)),
      date: at(day),
      code: movement === "debit" ? 1 : 2,
    };
    await importStatements(app, { files: [{ name: "", bytes: statement([transactionLine(own, entry)]) }] });
  }
  if (text.startsWith("imported"))
    await importDomains(app, {
      rows: [{ domain, expiresOn: /expiry/.test(text) ? dayOf(text.split(" ").at(-1)) : null }],
    });
  if (text.startsWith("`cancel`")) await markBill(app, { id: `${symbol + 1}`, mark: "cancelled" });
}

/** What a person does once the registry has answered. */
const COMMANDS = {
  "let-go": (app, { domain }) => letGo(app, { domains: [domain] }),
  keep: (app, { domain }) => keepDomains(app, { domains: [domain] }),
  "set-expiry": (app, { domain }, day) => setExpiry(app, { domains: [domain], expiresOn: dayOf(day) }),
  snooze: (app, { domain }, day) => snoozeItem(app, { id: domain, until: dayOf(day) }),
  accept: (app, { symbol }, last) => acceptBill(app, { id: `${last === "symbol)" ? symbol + 1 : symbol}` }),
  order: (app, { symbol }) => placeOrder(app, { payments: [`${symbol}`] }),
  "void-order": async (app, { domain }) =>
    voidOrder(app, { id: `${(await listOrders(app)).find(({ items }) => items[0].domain === domain).id}` }),
  "settle --pays": async (app, { domain, symbol }) =>
    settleDoubt(app, {
      id: (await selectDoubts(app)).find((debit) => debit.domain === domain).id,
      pays: `${symbol}`,
    }),
};

/** Postgres stamps rows by its own clock, so what a wake has written is moved back to its day. */
async function moveBack({ sql, pool }, wake: number) {
  const ago = `interval '${-wake} days'`;
  const moved = await sql(
    `WITH looks AS (
       UPDATE domainpost.domain_looks SET last_seen_at = last_seen_at + ${ago} * -1, first_seen_at = CASE WHEN first_seen_at >= $1 THEN first_seen_at - ${ago} ELSE first_seen_at END
       WHERE last_seen_at >= $1 RETURNING domain),
     accepted AS (UPDATE domainpost.payment_acceptances SET recorded_at = recorded_at - ${ago} WHERE recorded_at >= $1),
     orders AS (UPDATE domainpost.orders SET made_at = made_at - ${ago} WHERE made_at >= $1),
     ordered AS (UPDATE domainpost.payment_orders SET ordered_at = ordered_at - ${ago} WHERE ordered_at >= $1 RETURNING topic),
     notes AS (UPDATE domainpost.domain_notes SET recorded_at = recorded_at - ${ago} WHERE recorded_at >= $1 RETURNING domain)
     SELECT domain FROM looks UNION SELECT domain FROM notes UNION SELECT topic FROM ordered`,
    [new Date(NOW)],
  );
  await deriveTopics(
    pool,
    moved.map(({ domain }) => domain),
  );
}

let outcome: { items: object[]; ordered: object[]; doubts: object[]; rows: Map<string, object> };

async function wakeOn(database, wake: number, before: number) {
  const { app, pool, sql, store } = database;
  const { settings } = app;
  const running = STORIES.filter(({ since }) => since <= wake);
  const news = (story) =>
    story.events.filter(({ day }) => day <= wake && (story.since === wake || day > before));
  vi.useFakeTimers({ now: Date.now() + wake * 86_400_000, toFake: ["Date"], shouldAdvanceTime: true });
  await sql(
    `CREATE OR REPLACE FUNCTION domainpost.today() RETURNS date LANGUAGE sql STABLE RETURN '${dayOf(wake)}'::date`,
  );
  await store(
    running.flatMap((story) =>
      news(story).flatMap((event) => mailOf(story, event, story.events.indexOf(event))),
    ),
  );
  for (const story of running) for (const event of news(story)) await act(database, story, event);
  await moveBack(database, wake);
  await updateStaleDomains(app);
  const asked = new Set(
    (await sql("SELECT domain FROM domainpost.domain_states WHERE look_due_at IS NOT NULL")).map(
      ({ domain }) => domain,
    ),
  );
  for (const { domain, events } of running) {
    const answer = events.findLast(({ day, text }) => day <= wake && text.startsWith("registry"));
    if (answer && asked.has(domain))
      await checkDomain({ ...app, registries: { check: () => replyOf(domain, answer.text) } }, domain);
  }
  for (const story of running)
    for (const { text } of news(story))
      await COMMANDS[/^`(.*)`/.exec(text)?.[1]]?.(app, story, text.split(" ").at(-1));
  await moveBack(database, wake);
  const { due } = await transaction(pool, async (tx) => {
    const pending = await findPendingAlerts(tx, settings);
    await markSent(tx, pending);
    return pending;
  });
  for (const story of STORIES)
    if (due.some(({ item }) => item.domain === story.domain)) story.alerts.push(wake);
  vi.useRealTimers();
}

beforeAll(async () => {
  const stored = await testStore();
  const database = { ...stored, app: await stored.startWith(ACCOUNTS) };
  for (const [index, wake] of WAKES.entries()) await wakeOn(database, wake, WAKES[index - 1] ?? -Infinity);
  const items = itemsAsJson(await findToday(database.app, { shown: Infinity }));
  const rows = new Map(
    (
      await findDomains(
        database.pool,
        STORIES.map(({ domain }) => domain),
      )
    ).map((row) => [row.domain, row]),
  );
  const { payments } = await placeOrder(database.app, {});
  outcome = { items, rows, ordered: payments, doubts: await selectDoubts(database.app) };
});
afterEach(() => vi.useRealTimers());

const WANTS: [RegExp, (found, value: string) => boolean][] = [
  [/^nothing in today$/, ({ items }) => items.length === 0],
  [/^something in today$/, ({ items }) => items.length > 0],
  [/^one item in today$/, ({ items }) => items.filter(({ within }) => within === null).length === 1],
  [/^nothing in the bank order$/, ({ ordered }) => ordered.length === 0],
  [/^its bill in the bank order, once$/, ({ ordered }) => ordered.length === 1],
  [
    /^([\d.]+) in the bank order$/,
    ({ ordered }, amount) => ordered.map((bill) => bill.amount).join() === amount,
  ],
  [/^a doubt$/, ({ doubts, items }) => doubts.length === 1 && items.some(({ kind }) => kind === "debit")],
  [/^no doubt$/, ({ doubts }) => doubts.length === 0],
  [/^not `(\w+)`$/, ({ row }, risk) => !row.risks.includes(risk)],
  [/^no urgent alert ever$/, ({ alerts }) => alerts.length === 0],
  [
    /^an urgent alert on day (\S+)$/,
    ({ alerts }, days) => days.split("/").some((day) => alerts.includes(Number(day))),
  ],
  [/^no risk$/, ({ row }) => row.risk === null],
  [/^a risk$/, ({ row }) => row.risk !== null],
  [/^risk (\w+)$/, ({ row }, risk) => row.risk === risk],
  [/^standing (\w+)$/, ({ row }, standing) => row.standing === standing],
  [/^expiry (\S+)$/, ({ row }, day) => row.expiresOn === dayOf(day)],
  [/^an expiry two years on$/, ({ row }) => row.expiresOn > dayOf(560) && row.expiresOn < dayOf(570)],
  [
    /^every deadline by day (\S+)$/,
    ({ items }, day) =>
      items.some(({ actBy }) => actBy) && items.every(({ actBy }) => !actBy || actBy <= dayOf(day)),
  ],
  [
    /^words like (.*)$/,
    ({ words }, some) => some.match(/(?<=“)[^”]+/g).some((word) => words.includes(word.toLowerCase())),
  ],
  [/^not the words “(.*)”$/, ({ words }, word) => !words.includes(word)],
];

test.each(STORIES)("$domain: $wanted", ({ domain, wanted, alerts }) => {
  const [items, ordered, doubts] = [outcome.items, outcome.ordered, outcome.doubts].map((list) =>
    list.filter((item) => item.domain === domain),
  );
  const words = items
    .map(({ evidence, advice }) => `${evidence} ${advice}`)
    .join(" ")
    .toLowerCase();
  const found = { items, ordered, doubts, alerts, words, row: outcome.rows.get(domain) };
  const unmet = wanted
    .split(" and ")
    .filter(
      (want) => !WANTS.some(([pattern, holds]) => pattern.test(want) && holds(found, pattern.exec(want)[1])),
    );
  expect(unmet, JSON.stringify([alerts, found.row.standing, found.row.expiresOn, words])).toEqual([]);
});
