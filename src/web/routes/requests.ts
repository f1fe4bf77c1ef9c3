import { z } from "zod";
import { resumeTracking, retryRequest, stopTracking, trackRequest } from "../../app/actions/requests.js";
import { readWhen } from "../../app/queries/notifications.js";
import type { TrackedDetails } from "../../app/queries/requests.js";
import { findTracked, selectTrackedPage, showTracked } from "../../app/queries/requests.js";
import { NotFoundError } from "../../runtime/errors.js";
import { TRACKED_STATUSES } from "../../state/rows.js";
import { explainTracked } from "../../words/describe.js";
import { ENGLISH } from "../../words/words.js";
import { PAGE_SIZE } from "../pages/lists.js";
import { trackedPath } from "../pages/parts.js";
import { TRACKED_TABS, trackedListPage, trackedPage } from "../pages/requests.js";
import { actionRoutes, form, get, page, put, type Routes, remove, unchanged } from "../route.js";
import * as schemas from "../schemas.js";

const { tracked, process } = schemas;
const VIEW = z.object({ status: z.enum(TRACKED_TABS).optional(), after: z.string().optional() });

const ON_REQUEST = {
  given: (reference: string) => ({ reference }),
  response: tracked,
  button: { next: trackedPath },
};

/** A payment link spends credit, which is no part of tracking. */
function withoutPaymentLinks(story: TrackedDetails): TrackedDetails {
  return {
    ...story,
    payments: story.payments.map((bill) => ({ ...bill, paymentUrl: null })),
    timeline: story.timeline.map((entry) =>
      entry.type === "mail" && entry.event.type === "payment.requested"
        ? { ...entry, event: { ...entry.event, paymentUrl: null } }
        : entry,
    ),
  };
}

export const TRACKED_ROUTES: Routes = [
  get("/tracked", {
    summary: "List tracked requests, the last first",
    query: { status: schemas.anyOf([...TRACKED_STATUSES, "overdue"]), ...schemas.paging },
    response: schemas.pageOf(tracked),
    answer: ({ app, query }) => selectTrackedPage(app, query),
  }),
  page("/tracked", async ({ app, query, words }) => {
    const { status, after } = VIEW.parse(query);
    const filter = {
      status: status && [status === "late" ? ("overdue" as const) : status],
      after,
      limit: PAGE_SIZE,
    };
    return trackedListPage(await selectTrackedPage(app, filter), status, words);
  }),
  put("/tracked/{reference}", {
    summary: "Track a request. The same again changes nothing, and other values are refused",
    body: z.strictObject(trackRequest.input.omit({ reference: true }).shape),
    response: tracked,
    answer: ({ app, id, body }) => trackRequest(app, { ...body, reference: id }),
  }),
  form("/tracked", async ({ app, body: { reference = "", operation = "", object = "", customer } }) =>
    trackedPath(await trackRequest(app, { reference, operation, object, customer })),
  ),
  get("/tracked/{reference}", {
    summary: "One tracked request, with its reports, its bill, the mail that names it, and near misses",
    query: { wait: schemas.wait.describe("Until it has ended, wait for up to so many seconds") },
    response: tracked.extend({
      processes: z.array(process),
      payments: z.array(schemas.payment),
      nearMisses: z.array(process),
      mails: z.array(schemas.letter),
      heldMailIds: z.array(z.string()),
      heldMails: z.array(schemas.quarantinedMail),
      timeline: schemas.timeline,
      evidence: z.string().describe("Why it is open"),
      advice: z.string(),
    }),
    async answer({ app, id, query: { wait } }) {
      if (wait > 0)
        await readWhen(
          app,
          wait,
          () => findTracked(app, id),
          ({ endedAt }) => endedAt !== null,
        );
      const story = await showTracked(app, id);
      return { ...(app.scope ? withoutPaymentLinks(story) : story), ...explainTracked(story, ENGLISH) };
    },
  }),
  actionRoutes("/tracked/{reference}/retry", retryRequest, {
    ...ON_REQUEST,
    summary: "Record that a request was sent again, so that it waits anew",
  }),
  actionRoutes("/tracked/{reference}/resume", resumeTracking, {
    ...ON_REQUEST,
    summary: "Track a request again whose tracking was stopped",
  }),
  page("/tracked/:id", async ({ app, id, words }) => trackedPage(await showTracked(app, id), words)),
  remove("/tracked/{reference}", {
    summary: "Stop tracking a request",
    response: tracked,
    answer: ({ app, id }) => stopTracking(app, { reference: id }),
  }),
  form("/tracked/:id/remove", (visit) =>
    stopTracking(visit.app, { reference: visit.id }).then(
      () => "/tracked",
      (error: unknown) => {
        if (error instanceof NotFoundError) return unchanged(visit, "/tracked");
        throw error;
      },
    ),
  ),
];
