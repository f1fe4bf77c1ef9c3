/** How each tracked request ended, from all that is known of its object. Tracking before or after the mail is the same. */

import { DAY_MS, pragueDay } from "../../protocol/calendar.js";
import { hasWords, wordsOf } from "../../text/whole-words.js";
import { REGISTRY_LAG_DAYS } from "../domains/life-cycle.js";
import { groupBy } from "../group-by.js";
import type { BillState } from "../money/bill-states.js";
import type { TrackedRequest, TrackedStatus, TrackedWithHeld } from "../rows.js";
import type { Observation } from "./observations.js";
import type { Report } from "./outcome.js";
import { CLOCK_SLACK_MS, isChange, type ProcessState } from "./processes.js";

/** As it was last derived, with the mails that name it now. */
export interface Tracking extends TrackedRequest {
  /** The reference as words. */
  readonly key: string;
  readonly namedIn: readonly string[];
  /** The processes that had failed when it was last sent again, and the time of their last report. */
  readonly retriedIds: readonly string[];
  readonly retriedAfter: string | null;
}

const MAX_NEAR_MISSES = 20;

interface Outcome {
  readonly status: TrackedStatus;
  readonly process?: ProcessState;
  readonly report?: Report | undefined;
}

const WAITING: Outcome = { status: "waiting" };
const hasEnded = ({ status }: Outcome): boolean => status === "succeeded" || status === "failed";

/** A step's success does not complete its change, and a failure that rests on a name server test alone ends nothing. */
function outcomeOfProcess(process: ProcessState): Outcome {
  const { status, subprocess, provisional } = process.row;
  const says = status === "failed" ? !provisional : !subprocess;
  return says ? { status, process, report: process.decidedBy } : WAITING;
}

/** A success stands. Short of one, the latest attempt counts. A step and its change are one attempt. */
function outcomeOfAll(processes: readonly ProcessState[]): Outcome {
  const outcomes = processes.map(outcomeOfProcess);
  const successes = outcomes.filter(({ status }) => status === "succeeded");
  const success = successes.find(({ process }) => !process?.row.provisional) ?? successes[0];
  if (success) return success;
  const attemptOf = ({ row }: ProcessState): string => row.parentId ?? row.id;
  const latest = processes.at(-1);
  const own = processes
    .filter((process) => latest && attemptOf(process) === attemptOf(latest))
    .map(outcomeOfProcess);
  return own.findLast(hasEnded) ?? own.find(({ status }) => status === "pending") ?? WAITING;
}

/** Mail may come out of order. A late "pending" does not take back the success that a name server test has shown. */
const isStillValid = ({ status, processId }: Tracking, { status: now, process }: Outcome): boolean =>
  status === "succeeded" &&
  now === "pending" &&
  process?.row.id === processId &&
  process.row.nameserverCheck !== null;

const fits = ({ operation }: Tracking, { row }: ProcessState): boolean =>
  row.subprocess ? isChange(operation) : row.operation === operation;
const isAfterSending = ({ sentAt }: Tracking, at: number): boolean =>
  at >= Date.parse(sentAt) - CLOCK_SLACK_MS;

/** A failure from before it was sent again no longer counts, however late its mail comes. */
function isBeforeRetry({ retriedIds, retriedAfter }: Tracking, { row }: ProcessState): boolean {
  if (retriedAfter === null || row.status !== "failed") return false;
  return row.updatedAt < retriedAfter || (row.updatedAt === retriedAfter && retriedIds.includes(row.id));
}

const currentOf = (request: Tracking, own: readonly ProcessState[]): ProcessState[] =>
  own.filter((process) => !isBeforeRetry(request, process));

const isWithin = ({ key }: Tracking, other: Tracking): boolean =>
  other.key !== key && hasWords(other.key, key);

/** The subject "X-77/A" holds the references X-77 and X-77/A. The fullest is meant. */
function namedBy(
  subject: string,
  byLastWord: ReadonlyMap<string, readonly Tracking[]>,
  process: ProcessState,
): Tracking[] {
  const named = [...new Set(subject.split(" "))]
    .flatMap((word) => byLastWord.get(word) ?? [])
    .filter((request) => fits(request, process) && hasWords(subject, request.key));
  return named
    .filter((request) => !named.some((other) => isWithin(request, other)))
    .sort((a, b) => a.sentAt.localeCompare(b.sentAt));
}

/** Gives each process, oldest first, to one request at most. Of those that it may be, it is the oldest that still waits. */
function assign(
  requests: readonly Tracking[],
  processes: readonly ProcessState[],
): Map<Tracking, ProcessState[]> {
  const assigned = new Map(requests.map((request): [Tracking, ProcessState[]] => [request, []]));
  const byLastWord = groupBy(requests, ({ key }) => key.slice(key.lastIndexOf(" ") + 1));
  const ownerOfAttempt = new Map<string, Tracking>();
  const outcomeOf = (request: Tracking): Outcome =>
    outcomeOfAll(currentOf(request, assigned.get(request) ?? []));
  for (const process of processes) {
    const { id, parentId, decodedSubject } = process.row;
    const candidates = decodedSubject
      ? namedBy(wordsOf(decodedSubject), byLastWord, process)
      : requests.filter((request) => fits(request, process) && isAfterSending(request, process.startedAt));
    const isUnderWay = (outcome: Outcome): boolean =>
      !hasEnded(outcome) || (outcome.process?.succeededAt ?? outcome.report?.at ?? 0) > process.startedAt;
    const owner =
      candidates.find((request) => request === ownerOfAttempt.get(parentId ?? id)) ??
      candidates.find((request) => outcomeOf(request).status === "waiting") ??
      candidates.find((request) => isUnderWay(outcomeOf(request))) ??
      (decodedSubject
        ? (candidates.find((request) => outcomeOf(request).status === "failed") ?? candidates[0])
        : undefined);
    if (!owner) continue;
    assigned.get(owner)?.push(process);
    ownerOfAttempt.set(parentId ?? id, owner);
  }
  return assigned;
}

/** For how long after it was sent a request may still be what an observation shows. */
export const OBSERVATION_WINDOW_MS = 60 * DAY_MS;

/**
 * Each observation that no report explains settles one request, the oldest that has not failed. The registry cannot tell
 * the registrar's customers apart, so its record does not overrule a failure that was reported earlier.
 */
function assignObservations(
  outcomes: ReadonlyMap<Tracking, Outcome>,
  processes: readonly ProcessState[],
  observations: readonly Observation[],
): Map<Tracking, Observation> {
  const settled = new Map<Tracking, Observation>();
  for (const observation of observations) {
    const { operation, by, notBefore, notAfter, at } = observation;
    const isReported = processes.some(
      ({ row, succeededAt }) =>
        row.operation === operation &&
        succeededAt !== null &&
        succeededAt >= Math.max(notBefore, at - OBSERVATION_WINDOW_MS) - REGISTRY_LAG_DAYS * DAY_MS &&
        succeededAt <= at + REGISTRY_LAG_DAYS * DAY_MS,
    );
    const candidates = [...(isReported ? [] : outcomes)].filter(([request, { status, report }]) => {
      const isInTime =
        Date.parse(request.sentAt) < notAfter &&
        at - Date.parse(request.retriedAt ?? request.sentAt) < OBSERVATION_WINDOW_MS;
      const isOpen =
        status === "failed" ? by === "registrar" || (report?.at ?? 0) > at : status !== "succeeded";
      return request.operation === operation && isInTime && isOpen && !settled.has(request);
    });
    const [request] = candidates.find(([, { status }]) => status !== "failed") ?? candidates[0] ?? [];
    if (request) settled.set(request, observation);
  }
  return settled;
}

/** The bill that it fulfilled, or else the newest of its kind that could be paid while it ran. */
function billOf(
  { operation, sentAt }: Tracking,
  ids: readonly string[],
  endedAt: number,
  bills: readonly BillState[],
): string | null {
  const sentOn = pragueDay(Date.parse(sentAt));
  const bill =
    bills.findLast(({ row }) => row.processId !== null && ids.includes(row.processId)) ??
    bills.findLast(
      ({ row, billedAt }) =>
        row.kind === operation &&
        (row.status === "open" || row.status === "paid") &&
        row.validUntil >= sentOn &&
        billedAt <= endedAt,
    );
  return bill?.row.id ?? null;
}

function nearMissesOf(
  request: Tracking,
  own: readonly ProcessState[],
  endedAt: number,
  processes: readonly ProcessState[],
): string[] {
  const from = Date.parse(request.sentAt) - CLOCK_SLACK_MS;
  const ids: string[] = [];
  for (const other of processes) {
    if (other.startedAt > endedAt || ids.length === MAX_NEAR_MISSES) break;
    if (
      other.startedAt >= from &&
      fits(request, other) &&
      other.row.requestSubject !== null &&
      !own.includes(other)
    )
      ids.push(other.row.id);
  }
  return ids;
}

/** All of these are of one object, and each list is oldest first. */
export function deriveTracked(
  requests: readonly Tracking[],
  processes: readonly ProcessState[],
  bills: readonly BillState[],
  observations: readonly Observation[] = [],
): Tracking[] {
  const assigned = assign(requests, processes);
  const outcomes = new Map(
    [...assigned].map(([request, own]) => [request, outcomeOfAll(currentOf(request, own))]),
  );
  const settled = assignObservations(outcomes, processes, observations);
  const named = requests.filter(({ namedIn }) => namedIn.length > 0);
  return [...assigned].map(([request, own]) => {
    const observation = settled.get(request);
    const outcome: Outcome = observation ? { status: "succeeded" } : (outcomes.get(request) ?? WAITING);
    if (isStillValid(request, outcome)) return request;
    const { status, process, report } = outcome;
    const endedAt =
      observation?.at ?? (hasEnded(outcome) && report ? (process?.succeededAt ?? report.at) : Infinity);
    const processIds = own.map(({ row }) => row.id);
    const paymentId = billOf(request, processIds, endedAt, bills);
    const tested = own.findLast(({ row }) => row.nameserverCheck !== null && !row.subprocess);
    return {
      ...request,
      status: status === "waiting" && paymentId && currentOf(request, own).length === 0 ? "billed" : status,
      code: report?.event.code ?? null,
      message: report?.event.message ?? null,
      processId: process?.row.id ?? null,
      paymentId,
      nameserverCheck: tested?.row.nameserverCheck ?? null,
      endedAt: endedAt < Infinity ? new Date(endedAt).toISOString() : null,
      provisional: status === "succeeded" && process?.row.provisional === true,
      settledBy: observation?.by ?? (endedAt < Infinity ? "mail" : null),
      processIds,
      nearMissIds: nearMissesOf(request, own, endedAt, processes),
      mailIds: request.namedIn.filter(
        (id) => !named.some((other) => isWithin(request, other) && other.namedIn.includes(id)),
      ),
    };
  });
}

/** What stands between a request that has not ended and its end, as far as can be told. */
export function obstacleOf({
  status,
  heldMailIds,
  nearMissIds,
  mailIds,
}: TrackedWithHeld): TrackedStatus | "held" | "nearMiss" | "named" {
  if (status === "succeeded" || status === "failed") return status;
  if (heldMailIds.length > 0) return "held";
  if (status !== "waiting") return status;
  return mailIds.length > 0 ? "named" : nearMissIds.length > 0 ? "nearMiss" : status;
}
