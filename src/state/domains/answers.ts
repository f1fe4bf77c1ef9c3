/** What a registry's answers show beside dates: whether the name is in DNS, and changes that nobody asked for. */
import { DAY_MS, pragueDay } from "../../protocol/calendar.js";
import type { ProcessState } from "../requests/processes.js";
import type { Clock } from "./clock.js";
import { REGISTRY_LAG_DAYS } from "./life-cycle.js";
import type { Notice, RegistryCheck } from "./types.js";

const NOTICE_DAYS = 14;
const PENDING_DAYS = 30;

/** The day since which every answer has been so, or null if the newest is not. */
export function sinceWhen(
  answers: readonly RegistryCheck[],
  isSo: (check: RegistryCheck) => boolean,
): string | null {
  const first = answers[answers.findLastIndex((check) => !isSo(check)) + 1];
  return first ? pragueDay(first.firstSeenAt) : null;
}

/** Whether one of the operations was asked for between two answers. */
function isAskedFor(
  operations: readonly string[],
  before: RegistryCheck,
  after: RegistryCheck,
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

const isInactive = ({ statuses }: RegistryCheck): boolean => statuses.includes("inactive");

/** `inactive` also means a name that has no name servers, which may be just as its holder wants it. */
export function isOutOfDns(
  check: RegistryCheck,
  answers: readonly RegistryCheck[],
  processes: readonly ProcessState[],
): boolean {
  if (check.statuses.includes("server hold") || check.statuses.includes("client hold")) return true;
  if (!isInactive(check)) return false;
  const isNew =
    check.registeredOn !== null &&
    check.lastSeenAt - Date.parse(check.registeredOn) < REGISTRY_LAG_DAYS * DAY_MS;
  if (check.nameservers?.length) return !isNew;
  const lastInZone = answers.findLastIndex(
    (earlier) => !isInactive(earlier) && earlier.firstSeenAt < check.firstSeenAt,
  );
  const [before, after] = [answers[lastInZone], answers[lastInZone + 1]];
  return before !== undefined && after !== undefined && !isAskedFor(["DOMAINUPD"], before, after, processes);
}

const WATCHED = [
  { change: "holder", read: (check: RegistryCheck) => check.holder, operations: ["DOMAINCHG", "DOMAINTRAN"] },
  {
    change: "nameservers",
    read: (check: RegistryCheck) => check.nameservers?.join(),
    operations: ["DOMAINUPD", "DOMAINTRAN"],
  },
  {
    change: "dnssec",
    read: (check: RegistryCheck) => check.isSigned,
    operations: ["DOMAINUPD", "DOMAINTRAN"],
  },
] as const;

/** What has changed lately without a request of ours. An answer that leaves a thing out does not change it. */
export function findNotice(
  answers: readonly RegistryCheck[],
  processes: readonly ProcessState[],
  clock: Clock,
): Notice | null {
  if (answers.length < 2) return null;
  const found = WATCHED.flatMap(({ change, read, operations }) => {
    const telling = answers.filter((check) => check.outcome === "registered" && read(check) !== undefined);
    const changed = telling.findLast((check, index) => {
      const before = telling[index - 1];
      return before && read(before) !== read(check) && !isAskedFor(operations, before, check, processes);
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
