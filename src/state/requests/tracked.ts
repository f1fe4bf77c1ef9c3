/** How each tracked request ended, from all that is known of its object. Tracking before or after the mail is the same. */
import { pragueDay } from "../../protocol/calendar.js";
import { hasWords, wordsOf } from "../../text/whole-words.js";
import type { BillState } from "../money/bill-states.js";
import type { TrackedRequest, TrackedStatus } from "../rows.js";
import { CLOCK_SLACK_MS, isChange, type ProcessState, type Report } from "./processes.js";

/** As it was last derived, with the mails that name it now. */
export interface Tracking extends TrackedRequest {
  /** The reference as words. */
  readonly key: string;
  readonly namedIn: readonly string[];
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
  const success = outcomes.find(({ status }) => status === "succeeded");
  if (success) return success;
  const attemptOf = ({ row }: ProcessState): string => row.parentId ?? row.id;
  const latest = processes.at(-1);
  const own = processes
    .filter((process) => latest && attemptOf(process) === attemptOf(latest))
    .map(outcomeOfProcess);
  return own.findLast(hasEnded) ?? own.find(({ status }) => status === "pending") ?? WAITING;
}

/** Mail may come out of order. A late "pending" does not take back the success that a name server test has shown. */
const stillStands = ({ status, processId }: Tracking, { status: now, process }: Outcome): boolean =>
  status === "succeeded" &&
  now === "pending" &&
  process?.row.id === processId &&
  process.row.nameserverCheck !== null;

const fits = ({ operation }: Tracking, { row }: ProcessState): boolean =>
  row.subprocess ? isChange(operation) : row.operation === operation;
const isAfterSending = ({ sentAt }: Tracking, at: number): boolean =>
  at >= Date.parse(sentAt) - CLOCK_SLACK_MS;

/** Gives each process, oldest first, to one request at most. Of those that it may be, it is the oldest that still waits. */
function assign(
  requests: readonly Tracking[],
  processes: readonly ProcessState[],
): Map<Tracking, ProcessState[]> {
  const assigned = new Map(requests.map((request): [Tracking, ProcessState[]] => [request, []]));
  const ownerOfAttempt = new Map<string, Tracking>();
  for (const process of processes) {
    const { id, parentId, decodedSubject } = process.row;
    const subject = decodedSubject ? wordsOf(decodedSubject) : null;
    const candidates = requests.filter(
      (request) =>
        fits(request, process) &&
        (subject === null ? isAfterSending(request, process.startedAt) : hasWords(subject, request.key)),
    );
    const outcomeOf = (request: Tracking): Outcome => outcomeOfAll(assigned.get(request) ?? []);
    const isUnderWay = (outcome: Outcome): boolean =>
      !hasEnded(outcome) || (outcome.process?.succeededAt ?? outcome.report?.at ?? 0) > process.startedAt;
    const owner =
      candidates.find((request) => request === ownerOfAttempt.get(parentId ?? id)) ??
      candidates.find((request) => outcomeOf(request).status === "waiting") ??
      candidates.find((request) => isUnderWay(outcomeOf(request))) ??
      (subject === null
        ? undefined
        : (candidates.find((request) => outcomeOf(request).status === "failed") ?? candidates[0]));
    if (!owner) continue;
    assigned.get(owner)?.push(process);
    ownerOfAttempt.set(parentId ?? id, owner);
  }
  return assigned;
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

/** The requests, processes and bills are those of one object, each oldest first. */
export function deriveTracked(
  requests: readonly Tracking[],
  processes: readonly ProcessState[],
  bills: readonly BillState[],
): Tracking[] {
  return [...assign(requests, processes)].map(([request, own]) => {
    const outcome = outcomeOfAll(own);
    if (stillStands(request, outcome)) return request;
    const { status, process, report } = outcome;
    const endedAt = hasEnded(outcome) && report ? (process?.succeededAt ?? report.at) : Infinity;
    const processIds = own.map(({ row }) => row.id);
    const paymentId = billOf(request, processIds, endedAt, bills);
    const tested = own.findLast(({ row }) => row.nameserverCheck !== null && !row.subprocess);
    const nearMisses = processes.filter(
      (other) =>
        fits(request, other) &&
        other.row.requestSubject !== null &&
        !own.includes(other) &&
        isAfterSending(request, other.startedAt) &&
        other.startedAt <= endedAt,
    );
    return {
      ...request,
      status: own.length === 0 && paymentId ? "billed" : status,
      code: report?.event.code ?? null,
      message: report?.event.message ?? null,
      processId: process?.row.id ?? null,
      paymentId,
      nameserverCheck: tested?.row.nameserverCheck ?? null,
      endedAt: endedAt < Infinity ? new Date(endedAt).toISOString() : null,
      processIds,
      nearMissIds: nearMisses.slice(0, MAX_NEAR_MISSES).map(({ row }) => row.id),
      mailIds: request.namedIn,
    };
  });
}
