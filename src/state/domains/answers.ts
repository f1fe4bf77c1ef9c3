/** What a registry's answers show beside dates: whether the name is in DNS, and changes that nobody asked for. */
import { DAY_MS, pragueDay } from "../../protocol/calendar.js";
import type { ProcessState } from "../processes.js";
import type { Clock } from "./clock.js";
import { REGISTRY_LAG_DAYS } from "./life-cycle.js";
import type { Look, Notice } from "./types.js";

const NOTICE_DAYS = 14;
const PENDING_DAYS = 30;

/** The day since which every answer has been so, or null if the newest is not. */
export function sinceWhen(answers: readonly Look[], isSo: (look: Look) => boolean): string | null {
  const first = answers[answers.findLastIndex((look) => !isSo(look)) + 1];
  return first ? pragueDay(first.firstSeenAt) : null;
}

/** Whether one of the operations was asked for between two answers. */
function isAskedFor(
  operations: readonly string[],
  before: Look,
  after: Look,
  processes: readonly ProcessState[],
): boolean {
  return processes.some(
    ({ row, startedAt }) =>
      operations.includes(row.operation) &&
      row.status !== "failed" &&
      startedAt <= after.firstSeenAt + REGISTRY_LAG_DAYS * DAY_MS &&
      Date.parse(row.updatedAt) >=
        before.lastSeenAt - (row.status === "pending" ? PENDING_DAYS : REGISTRY_LAG_DAYS) * DAY_MS,
  );
}

const isInactive = ({ statuses }: Look): boolean => statuses.includes("inactive");

/** `inactive` also means a name that has no name servers, which may be just as its holder wants it. */
export function isOutOfDns(
  look: Look,
  answers: readonly Look[],
  processes: readonly ProcessState[],
): boolean {
  if (look.statuses.includes("server hold") || look.statuses.includes("client hold")) return true;
  if (!isInactive(look)) return false;
  const isNew =
    look.registeredOn !== null &&
    look.lastSeenAt - Date.parse(look.registeredOn) < REGISTRY_LAG_DAYS * DAY_MS;
  if (look.nameservers?.length) return !isNew;
  const lastInZone = answers.findLastIndex(
    (earlier) => !isInactive(earlier) && earlier.firstSeenAt < look.firstSeenAt,
  );
  const [before, after] = [answers[lastInZone], answers[lastInZone + 1]];
  return before !== undefined && after !== undefined && !isAskedFor(["DOMAINUPD"], before, after, processes);
}

const WATCHED = [
  { change: "holder", read: (look: Look) => look.holder, operations: ["DOMAINCHG", "DOMAINTRAN"] },
  {
    change: "nameservers",
    read: (look: Look) => look.nameservers?.join(),
    operations: ["DOMAINUPD", "DOMAINTRAN"],
  },
  { change: "dnssec", read: (look: Look) => look.isSigned, operations: ["DOMAINUPD", "DOMAINTRAN"] },
] as const;

/** What has changed lately without a request of ours. An answer that leaves a thing out does not change it. */
export function findNotice(
  answers: readonly Look[],
  processes: readonly ProcessState[],
  clock: Clock,
): Notice | null {
  if (answers.length < 2) return null;
  const found = WATCHED.flatMap(({ change, read, operations }) => {
    const telling = answers.filter((look) => look.outcome === "registered" && read(look) !== undefined);
    const changed = telling.findLast((look, index) => {
      const before = telling[index - 1];
      return before && read(before) !== read(look) && !isAskedFor(operations, before, look, processes);
    });
    const on = changed && pragueDay(changed.firstSeenAt);
    return on && !clock.hasReached(on, NOTICE_DAYS) ? { change, on } : [];
  });
  const on = found
    .map((entry) => entry.on)
    .sort()
    .at(-1);
  return on
    ? { on, changes: found.map(({ change }) => change), nameservers: answers.at(-1)?.nameservers ?? [] }
    : null;
}
