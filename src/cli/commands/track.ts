import { explainCode } from "../../protocol/result-codes.js";
import { TRACKED_STATUSES, type TrackedRequest, type TrackedStatus } from "../../state/rows.js";
import { pragueTime } from "../../words/formats.js";
import { ENGLISH } from "../../words/words.js";
import { instant, wholeNumber } from "../arguments.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import {
  type FormatOptions,
  type ListLayout,
  printPages,
  printResult,
  printRows,
} from "../terminal/listing.js";
import { printWarning } from "../terminal/output.js";

export const TRACKED: ListLayout<TrackedRequest> = {
  columns: [
    "reference",
    "operation",
    "object",
    ["status", ({ status, overdue }) => (overdue ? `${status}, overdue` : status)],
    ["sent", ({ sentAt }) => pragueTime(sentAt)],
    [
      "result",
      ({ code, settledBy, provisional }) =>
        code
          ? `${code} ${explainCode(code).meaning}${provisional ? ", provisional" : ""}`
          : settledBy && ENGLISH.tracked.settledBy[settledBy],
    ],
  ],
  fields: [
    "reference",
    "operation",
    "object",
    "status",
    "overdue",
    "code",
    "message",
    "processId",
    "paymentId",
    "nameserverCheck",
    "sentAt",
    "dueAt",
    "endedAt",
    "provisional",
    "settledBy",
    "customer",
  ],
  whenEmpty: "No tracked request matches.",
};

/** A timer takes no more. */
const LONGEST_WAIT_MS = 2 ** 31 - 1;

async function list(options: FormatOptions & { status?: (TrackedStatus | "overdue")[] }): Promise<void> {
  const { selectTrackedPage } = await import("../../app/queries/requests.js");
  return withApp((app) =>
    printPages((page) => selectTrackedPage(app, { ...options, ...page }), TRACKED, options),
  );
}

async function add(
  reference: string,
  operation: string,
  object: string,
  { sent, within, customer, json }: FormatOptions & { sent?: Date; within?: string; customer?: string },
): Promise<void> {
  const { trackRequest } = await import("../../app/actions/requests.js");
  const request = await withApp((app) =>
    trackRequest(app, { reference, operation, object, sentAt: sent?.toISOString(), within, customer }),
  );
  await printRows([request], TRACKED, { json });
}

async function remove(reference: string, options: FormatOptions): Promise<void> {
  const { stopTracking } = await import("../../app/actions/requests.js");
  const request = await withApp((app) => stopTracking(app, { reference }));
  await printResult(options, request, `${request.reference} is no longer tracked.`);
}

async function again(
  name: "retryRequest" | "resumeTracking",
  reference: string,
  options: FormatOptions & { within?: string },
): Promise<void> {
  const perform = (await import("../../app/actions/requests.js"))[name];
  await printRows([await withApp((app) => perform(app, { ...options, reference }))], TRACKED, options);
}

async function wait(
  reference: string,
  { timeout, json }: FormatOptions & { timeout?: number },
): Promise<void> {
  const { OutcomeWaiter } = await import("../../app/queries/requests.js");
  const signal =
    timeout === undefined ? undefined : AbortSignal.timeout(Math.min(timeout * 1000, LONGEST_WAIT_MS));
  const request = await withApp((app) => new OutcomeWaiter(app).waitFor(reference, signal));
  if (request.status !== "succeeded") process.exitCode = 1;
  await printRows([request], TRACKED, { json });
  if (request.endedAt === null) printWarning(`It has not ended within ${timeout} s.`);
}

export function declare(command: Command): void {
  command
    .description("list the requests that you track, the last first")
    .someOf("--status <statuses>", "only these", [...TRACKED_STATUSES, "overdue"])
    .jsonOrCsv()
    .limit()
    .action(list);
  command
    .sub("add", "track a request that was sent to the registrar")
    .argument("<reference>", "your own name for it, which the subject of the request holds")
    .argument("<operation>", "such as DOMAINREG, DOMAINTRAN or DOMAINUPD")
    .argument("<object>", "its domain, or the id of a contact or holder")
    .option("--sent <time>", "when it was sent, by default now", instant)
    .option("--within <time>", "how long it may take, such as 30m, 12h or 3d; by default 1d")
    .option("--customer <name>", "whose the name will be")
    .json()
    .action(add);
  command.sub("remove <reference>", "stop tracking one").json().action(remove);
  command
    .sub("resume <reference>", "take `remove` back")
    .json()
    .action((reference: string, options: FormatOptions) => again("resumeTracking", reference, options));
  command
    .sub("retry <reference>", "record that it was sent again, so that it waits anew")
    .option("--within <time>", "how long it may take; by default as long as before")
    .json()
    .action((reference: string, options: FormatOptions) => again("retryRequest", reference, options));
  command
    .sub("wait <reference>", "print it when it ends; the exit status is 0 only if it succeeded")
    .option("--timeout <seconds>", "give up after this long", wholeNumber)
    .json()
    .action(wait);
}
