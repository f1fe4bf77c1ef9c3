/** Tracking a request that was sent to the registrar, under a reference of the sender's own. */

import { z } from "zod";
import { readTypedName } from "../../protocol/domain-name.js";
import { OPERATIONS } from "../../protocol/events.js";
import { quote } from "../../protocol/findings.js";
import { NotFoundError, UsageError, UserError } from "../../runtime/errors.js";
import { assignmentOf } from "../../state/domains/customer.js";
import type { TrackedRequest } from "../../state/rows.js";
import { insertNote } from "../../store/domains/notes.js";
import { recordAction } from "../../store/people/actions.js";
import {
  deleteTracked,
  insertTracked,
  markRetried,
  reinsertTracked,
  selectTrackedRequest,
} from "../../store/requests/tracked.js";
import { wordsOf } from "../../text/whole-words.js";
import { errorText } from "../../words/refusals.js";
import { action, name, oneLine } from "../action.js";
import { change } from "../changes/change.js";
import { findTracked } from "../queries/requests.js";

const UNIT_MS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const toMs = (duration: string): number => Number.parseInt(duration, 10) * (UNIT_MS[duration.slice(-1)] ?? 0);

const reference = z
  .string()
  .trim()
  .max(100)
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, "must be one line of text")
  .refine(wordsOf, "must have a letter or a digit");

const duration = z
  .string()
  .regex(/^\d{1,5}[smhd]$/, "must be a time such as 30m, 12h or 3d")
  .optional();

function objectOf(operation: string, typed: string): string {
  const isDomain = operation.startsWith("DOMAIN");
  const object = isDomain ? readTypedName(typed) : /^[!-{]{1,255}$/.exec(typed.trim().toUpperCase())?.[0];
  if (!object) throw new UsageError(errorText(isDomain ? "notAName" : "notAnId", quote(typed)));
  return object;
}

/** The same again changes nothing. A time or a customer that is left out is not compared. */
export const trackRequest = action({
  input: z.object({
    reference,
    operation: z
      .string()
      .trim()
      .toUpperCase()
      .pipe(z.enum(Object.keys(OPERATIONS))),
    object: name,
    sentAt: z.iso
      .datetime({ offset: true })
      .regex(/^2/, "is not a plausible time")
      .optional()
      .describe("By default now"),
    within: duration.describe("How long it may take, such as 30m, 12h or 3d. By default 1d"),
    customer: oneLine.max(200).optional().describe("Whose the name will be"),
  }),
  run: (input, { pool, actor }) =>
    change(pool, async (tx) => {
      const { operation, within } = input;
      const customer = input.customer || null;
      if (customer && !operation.startsWith("DOMAIN"))
        throw new UsageError(errorText("onlyDomainsHaveCustomers"));
      const [key, object] = [wordsOf(input.reference), objectOf(operation, input.object)];
      const known = await selectTrackedRequest(tx, key);
      const sent = Date.parse(input.sentAt ?? known?.sentAt ?? new Date().toISOString());
      const sentAt = new Date(sent).toISOString();
      const dueAt =
        known && (!within || known.retriedAt)
          ? known.dueAt
          : new Date(sent + toMs(within ?? "1d")).toISOString();
      if (!known) {
        await insertTracked(
          tx,
          key,
          { reference: input.reference, operation, object, sentAt, dueAt, customer },
          actor,
        );
        return { topics: [object], result: () => findTracked(tx, key) };
      }
      if (
        known.operation === operation &&
        known.object === object &&
        known.sentAt === sentAt &&
        known.dueAt === dueAt &&
        (customer === null || known.customer === customer)
      )
        return { result: () => known };
      const what = `${known.operation} ${known.object} (${known.sentAt} – ${known.dueAt})${known.customer ? `, ${known.customer}` : ""}`;
      throw new UserError(
        known.reference === input.reference
          ? errorText("trackedOtherwise", known.reference, what)
          : errorText("sameReference", input.reference, known.reference, what),
      );
    }),
});

/** Returns it as it last stood. A report without a subject that it had goes to the next request. */
export const stopTracking = action({
  input: z.object({ reference: name }),
  run: (input, { pool, actor }) =>
    change(pool, async (tx) => {
      const request = await findTracked(tx, input.reference);
      await deleteTracked(tx, wordsOf(request.reference));
      // The name stays its customer's.
      for (const { name: text, at } of assignmentOf(request, true))
        await insertNote(tx, [request.object], { action: "set_customer", text, at }, actor);
      // Only the request had shown the name to be ours, and it must stay watched.
      if (request.settledBy === "registry") await insertNote(tx, [request.object], { action: "keep" }, actor);
      await recordAction(tx, "stop_tracking", request.reference, actor);
      return { topics: [request.object], result: () => request };
    }),
});

/** Takes back `stopTracking`. A second time, it changes nothing. */
export const resumeTracking = action({
  input: z.object({ reference: name }),
  run: ({ reference: typed }, { pool, actor }) =>
    change(pool, async (tx) => {
      const key = wordsOf(typed);
      const result = (): Promise<TrackedRequest> => findTracked(tx, key);
      if (await selectTrackedRequest(tx, key)) return { result };
      const topics = await reinsertTracked(tx, key);
      if (topics.length === 0) throw new NotFoundError(errorText("notStopped", typed));
      await recordAction(tx, "resume_tracking", (await result()).reference, actor);
      return { topics, result };
    }),
});

/** The request was sent again. Its earlier failures no longer count, and it has its time anew. */
export const retryRequest = action({
  input: z.object({ reference: name, within: duration.describe("By default as long as it had before") }),
  run: ({ reference: typed, within }, { pool, actor }) =>
    change(pool, async (tx) => {
      const request = await findTracked(tx, typed);
      if (request.status === "succeeded") throw new UserError(errorText("hasSucceeded", request.reference));
      await markRetried(tx, wordsOf(typed), within === undefined ? undefined : toMs(within));
      await recordAction(tx, "retry_request", request.reference, actor);
      return { topics: [request.object], result: () => findTracked(tx, typed) };
    }),
});
