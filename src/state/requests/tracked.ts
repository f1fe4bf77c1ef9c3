/** How each tracked request ended, from all that is known of its object. Tracking before or after the mail is the same. */
import { pragueDay } from "../../protocol/calendar.js";
import { ACTION_PENDING, isNameserverTest, isSuccess } from "../../protocol/result-codes.js";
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

/**
 * The registry tests name servers once it has done what was asked. So a passed test shows a success, and after a
 * registration any test does. A failed test of a change shows nothing yet, and no test overrules a result.
 */
function outcomeOfProcess(process: ProcessState): Outcome {
  const { reports, row } = process;
  const results = reports.filter(
    ({ event }) => event.code !== ACTION_PENDING && !isNameserverTest(event.code),
  );
  const success = results.find(({ event }) => isSuccess(event.code));
  if (!success && results.length > 0) return { status: "failed", process, report: results.at(-1) };
  if (row.subprocess) return WAITING;
  const pending = reports.findLast(({ event }) => event.code === ACTION_PENDING);
  const test = reports.find(
    ({ event, at }) =>
      isNameserverTest(event.code) &&
      (isSuccess(event.code) || row.operation === "DOMAINREG") &&
      at >= (pending?.at ?? 0),
  );
  if (success || test) return { status: "succeeded", process, report: success ?? test };
  return pending ? { status: "pending", process, report: pending } : WAITING;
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
      !hasEnded(outcome) || (outcome.report?.at ?? 0) > process.startedAt;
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
    const { status, process, report } = outcome;
    const endedAt = hasEnded(outcome) && report ? report.at : Infinity;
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
