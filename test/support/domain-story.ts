/** One domain's records by day number, and its row on any day, with no database. */
import { parseLines } from "../../src/index.js";
import { billKeyOf } from "../../src/state/bills.js";
import { deriveState } from "../../src/state/derive.js";
import { deriveDomain } from "../../src/state/domains/derive-domain.js";
import { DEFAULT_THRESHOLDS } from "../../src/state/domains/types.js";
import { billLines, reportLines } from "./mails.js";

const NOON_OF_DAY_ZERO = Date.UTC(2021, 0, 1, 12);
export const instantOf = (day: number) => NOON_OF_DAY_ZERO + day * 86_400_000;
export const dateOf = (day: number) => new Date(instantOf(day)).toISOString().slice(0, 10);

export function domainStory(domain: string) {
  const [facts, marks, notes, looks] = [[], [], [], []];
  let mail: object | undefined;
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
    mail = undefined;
    return story;
  }
  const story = {
    bill: (day: number, until: number, kind = "DOMAINREN") =>
      add(day, billLines(domain, 1000 + facts.length, { kind, until: new Date(instantOf(until)) })),
    report: (day: number, code = 1000, operation = "DOMAINREN", message = "Result") =>
      add(day, reportLines(domain, code, { operation, message, ticket: `t${facts.length}` })),
    mark(day: number, action = "paid") {
      const { event, at } = facts.findLast((fact) => fact.event.kind);
      marks.push({ key: billKeyOf(event), requestedAt: at, action, at: instantOf(day) });
      mail = undefined;
      return story;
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
      mail ??= deriveState({
        facts,
        marks: new Map([[domain, marks]]),
        knownBills: new Map(),
        transactions: [],
      }).byDomain.get(domain);
      const { row, ...times } = deriveDomain(
        { payments: [], processes: [], ...mail, domain, notes, looks, listings: [] },
        DEFAULT_THRESHOLDS,
        instantOf(day) + 3000,
      );
      return { ...row, ...times };
    },
    /** As the service has it: derived again only after a new record, or when its review is due. */
    asStoredOn(day: number) {
      const records = [facts.length, marks.length, notes.length, looks.at(-1)?.lastSeenAt].join();
      if (stored?.records !== records || (stored.row.reviewAt ?? Infinity) <= instantOf(day) + 3000)
        stored = { records, row: story.on(day) };
      return stored.row;
    },
  };
  return story;
}
