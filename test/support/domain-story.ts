/** One domain's records by day number, and its row on any day, with no database. */
import { parseLines } from "../../src/index.js";
import { readProse } from "../../src/protocol/prose/read-prose.js";
import { deriveAll } from "../../src/state/derive-all.js";
import { DEFAULT_THRESHOLDS } from "../../src/state/domains/types.js";
import { billKeyOf } from "../../src/state/money/bills.js";
import { billLines, reportLines } from "./mails.js";
import { proseText } from "./prose.js";

const NOON_OF_DAY_ZERO = Date.UTC(2021, 0, 1, 12);
export const instantOf = (day: number) => NOON_OF_DAY_ZERO + day * 86_400_000;
export const dateOf = (day: number) => new Date(instantOf(day)).toISOString().slice(0, 10);

const PAYEES = { current: ["CZ6508000000192000145399"], former: {} };

export function domainStory(domain: string, rules = {}) {
  const [facts, marks, notes, looks, transactions, acceptances] = [[], [], [], [], [], []];
  const orders = [];
  const prose = [];
  let stored: { records: string; row: ReturnType<typeof story.on> } | undefined;
  function add(day: number, lines: string) {
    const id = `${facts.length}`;
    facts.push({
      id,
      messageId: id,
      at: instantOf(day) + facts.length,
      forwarded: false,
      currency: "CZK",
      event: parseLines(lines).events[0],
    });
    return story;
  }
  const story = {
    bill: (
      day: number,
      until: number,
      kind = "DOMAINREN",
      { symbol = 1000 + facts.length, amount = "302.50" } = {},
    ) => add(day, billLines(domain, symbol, { kind, amount, until: new Date(instantOf(until)) })),
    /** The same bill without machine lines. */
    propose(day: number, until: number, kind: string, { symbol, amount }) {
      const text = proseText(domain, symbol, { kind, amount, until: new Date(instantOf(until)) });
      const reading = readProse({ subject: "", bodies: [text], attachments: [] }, []);
      prose.push({ ...reading, mailId: `m${prose.length}`, sentAt: instantOf(day) + prose.length });
    },
    confirm(mailId: string) {
      const mail = prose.find((each) => each.mailId === mailId);
      const event = { ...mail.fields, type: "payment.requested", credit: null, paymentUrl: null };
      facts.push({ id: mailId, messageId: mailId, at: mail.sentAt, currency: "CZK", source: "prose", event });
      mail.isConfirmed = true;
    },
    report: (day: number, code = 1000, operation = "DOMAINREN", message = "Result") =>
      add(day, reportLines(domain, code, { operation, message, ticket: `t${facts.length}` })),
    mark(day: number, action = "paid", symbol?: string) {
      const { event, at } = facts.findLast(
        ({ event }) => event.kind && (symbol ?? event.variableSymbol) === event.variableSymbol,
      );
      marks.push({ key: billKeyOf(event), requestedAt: at, action, at: instantOf(day) });
      return story;
    },
    order: (day: number, paymentId: string, amount = "302.50") =>
      orders.push({
        paymentId,
        variableSymbol: null,
        at: instantOf(day) + 2600 + transactions.length,
        amount,
        isVoid: false,
      }),
    voidOrder(id: string) {
      for (const item of orders) item.isVoid ||= item.paymentId === id;
    },
    accept(day: number, bill) {
      const { amount, requestedAt } = bill;
      acceptances.push({
        key: billKeyOf(bill),
        requestedAt: Date.parse(requestedAt),
        amount,
        at: instantOf(day) + 2500,
      });
    },
    /** Money to the registrar or back from it. */
    book(day: number, type: "debit" | "credit", variableSymbol: string, amount: string) {
      const id = `${transactions.length}`.padStart(4, "0");
      const sides = {
        account: "1",
        counterAccount: "0000192000145399",
        counterBank: "0800",
        currency: "CZK",
      };
      transactions.push({
        ...sides,
        id,
        type,
        variableSymbol,
        amount,
        bookedOn: dateOf(day),
        importedAt: instantOf(day) + 2600.5 + transactions.length,
      });
    },
    note(day: number, action: string, expires?: number) {
      notes.push({
        action,
        expiresOn: expires === undefined ? null : dateOf(expires),
        at: instantOf(day) + 1000,
      });
      return story;
    },
    look(
      day: number,
      expires: number | null,
      { registered = -2000, registrar = "REG-GENREG", outcome = "registered", statuses = [] } = {},
    ) {
      const isKnown = outcome === "registered";
      const answer = {
        outcome,
        statuses,
        expiresOn: expires === null ? null : dateOf(expires),
        registeredOn: isKnown ? dateOf(registered) : null,
        registrar: isKnown ? registrar : null,
      };
      const [key, at] = [JSON.stringify(answer), instantOf(day) + 2000];
      if (looks.at(-1)?.key === key) looks.at(-1).lastSeenAt = at;
      else looks.push({ ...answer, key, registrarId: answer.registrar, firstSeenAt: at, lastSeenAt: at });
      return story;
    },
    on(day: number) {
      const own = (records: object[]) => new Map([[domain, records]]);
      const { domains, payments, debits, proposals } = deriveAll(
        {
          facts,
          marks: own(marks),
          orders,
          knownBills: new Map(),
          transactions,
          acceptances: own(acceptances),
          payees: PAYEES,
          prose,
        },
        {
          notes: own(notes),
          checks: own(looks),
          listings: new Map(),
          rules: { ...DEFAULT_THRESHOLDS, ...rules },
        },
        instantOf(day) + 3000,
      );
      const [{ row, ...times } = { row: {} }] = domains;
      const open = payments.filter(
        (bill) => bill.row.status === "open" && bill.payability.notPayable === null,
      );
      const whole = (bill) => ({ ...bill.row, ...bill.payability });
      const waiting = proposals.filter(
        ({ status, objections }) => status === "open" && !objections.includes("let_go"),
      );
      return { ...row, ...times, payable: open.map(whole), bills: payments.map(whole), debits, waiting };
    },
    /** As the service has it: derived again only after a new record, or when its review is due. */
    asStoredOn(day: number) {
      const records = [
        facts.length,
        prose.length,
        marks.length,
        orders.filter(({ isVoid }) => !isVoid).length,
        notes.length,
        looks.at(-1)?.lastSeenAt,
      ].join();
      if (stored?.records !== records || (stored.row.reviewAt ?? Infinity) <= instantOf(day) + 3000)
        stored = { records, row: story.on(day) };
      return stored.row;
    },
  };
  return story;
}
