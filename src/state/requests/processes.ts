import { DAY_MS } from "../../protocol/calendar.js";
import type { ProcessReported } from "../../protocol/events.js";
import { GLUE_MISSING, isNameserverTest, NAMESERVERS_PASSED } from "../../protocol/result-codes.js";
import { decodeSubject } from "../../text/encoded-words.js";
import { byTime } from "../events.js";
import { groupBy } from "../group-by.js";
import { idFor } from "../ids.js";
import type { Process } from "../rows.js";
import { outcomeOf, type Report } from "./outcome.js";

type Reports = readonly [Report, ...Report[]];

const PARENT_WINDOW_MS = 30 * DAY_MS;
/** By how much two clocks may differ. */
export const CLOCK_SLACK_MS = 3_600_000;

export interface ProcessState {
  readonly row: Process;
  readonly decidedBy: Report;
  readonly startedAt: number;
  /** Null unless the status is `succeeded`. */
  readonly succeededAt: number | null;
}

/** What a step can precede. */
export const isChange = (operation: string): boolean =>
  operation === "DOMAINUPD" || operation === "DOMAINCHG";

/** The id of the process that a report belongs to. */
export function processIdOf(report: ProcessReported, messageId: string): string {
  const { operation, object, ticketGr, interfaceTicket, ticketCr } = report;
  const ticket =
    (ticketGr && `gr|${ticketGr}`) ??
    (interfaceTicket && `interface|${interfaceTicket}`) ??
    (ticketCr && `cr|${ticketCr}`);
  return idFor("prc", `${operation}|${object}|${ticket ?? messageId}`);
}

/** Oldest first. On a tie the lower code comes last, because the last one decides. */
function inDecidingOrder(a: Report, b: Report): number {
  return a.at - b.at || b.event.code - a.event.code || byTime(a, b);
}

function latest<Field extends keyof ProcessReported>(reports: Reports, field: Field): ProcessReported[Field] {
  return (reports.findLast(({ event }) => event[field] !== null) ?? reports[0]).event[field];
}

function summarise(id: string, reports: Reports): ProcessState {
  const [first] = reports;
  const outcome = outcomeOf(reports);
  // Missing glue refuses a request. Once that has succeeded, it is only a fault of the name servers.
  const doneAt = outcome.provisional ? null : outcome.succeededAt;
  const tests = reports.filter(
    ({ event, at }) =>
      isNameserverTest(event.code) || (event.code === GLUE_MISSING && at >= (doneAt ?? Infinity)),
  );
  const test = tests.at(-1)?.event;
  const { status, decidedBy, succeededAt, provisional } = outcome;
  const requestSubject = latest(reports, "requestSubject");
  const row: Process = {
    id,
    operation: first.event.operation,
    object: first.event.object,
    ticketGr: first.event.ticketGr,
    ticketCr: latest(reports, "ticketCr"),
    interfaceTicket: latest(reports, "interfaceTicket"),
    requestSubject,
    decodedSubject: requestSubject && decodeSubject(requestSubject),
    confirmationId: latest(reports, "confirmationId"),
    status,
    code: decidedBy.event.code,
    message: decidedBy.event.message,
    nameserverCheck: test ? (test.code === NAMESERVERS_PASSED ? "passed" : "failed") : null,
    nameservers:
      test?.code === GLUE_MISSING
        ? [{ host: test.object, serial: null, problem: test.message, code: test.code }]
        : (test?.nameservers ?? []),
    provisional,
    subprocess: reports.some(({ event }) => event.subprocess),
    parentId: null,
    startedAt: new Date(first.at).toISOString(),
    updatedAt: new Date((reports.at(-1) ?? first).at).toISOString(),
  };
  return { row, succeededAt, startedAt: first.at, decidedBy };
}

/** The change with its interface ticket, or else the next one that no other ticket rules out. */
function findParent({ row, startedAt }: ProcessState, changes: readonly ProcessState[]): string | null {
  const ticketOf = (change: ProcessState): string | null => change.row.interfaceTicket;
  const sameTicket = changes.filter(
    (change) => row.interfaceTicket !== null && ticketOf(change) === row.interfaceTicket,
  );
  const inTime = changes.filter(
    (change) =>
      (row.interfaceTicket === null || ticketOf(change) === null) &&
      change.startedAt - startedAt <= PARENT_WINDOW_MS &&
      Date.parse(change.row.updatedAt) >= startedAt - CLOCK_SLACK_MS,
  );
  const candidates = sameTicket.length > 0 ? sameTicket : inTime;
  return (candidates.find((change) => change.startedAt >= startedAt) ?? candidates.at(-1))?.row.id ?? null;
}

/** The processes of one domain or id, oldest first, from all of its reports. */
export function deriveProcesses(reports: readonly Report[]): ProcessState[] {
  const groups = groupBy(reports.toSorted(inDecidingOrder), ({ event, messageId }) =>
    processIdOf(event, messageId),
  );
  const processes = [...groups].map(([id, group]) => summarise(id, group));
  const changes = processes.filter(({ row }) => isChange(row.operation) && !row.subprocess);
  return processes.map((process) =>
    process.row.subprocess
      ? { ...process, row: { ...process.row, parentId: findParent(process, changes) } }
      : process,
  );
}
