import { z } from "zod";
import { stopTracking, trackRequest } from "../../app/actions/tracked.js";
import { listTracked, showTracked } from "../../app/queries/tracked.js";
import { TRACKED_STATUSES } from "../../state/rows.js";
import { PAGE_SIZE } from "../pages/lists.js";
import { trackedPath } from "../pages/parts.js";
import { TRACKED_TABS, trackedListPage, trackedPage } from "../pages/tracked.js";
import { form, get, page, put, type Routes, remove } from "../route.js";
import * as schemas from "../schemas.js";

const { tracked, process } = schemas;
const VIEW = z.object({ status: z.enum(TRACKED_TABS).optional(), after: z.string().optional() });

export const TRACKED_ROUTES: Routes = [
  get("/tracked", {
    summary: "List tracked requests, the last first",
    query: { status: schemas.anyOf([...TRACKED_STATUSES, "overdue"]), ...schemas.paging },
    response: schemas.pageOf(tracked),
    answer: ({ app, query }) => listTracked(app, query),
  }),
  page("/tracked", async ({ app, query, words }) => {
    const { status, after } = VIEW.parse(query);
    const filter = {
      status: status && [status === "late" ? ("overdue" as const) : status],
      after,
      limit: PAGE_SIZE,
    };
    return trackedListPage(await listTracked(app, filter), status, words);
  }),
  put("/tracked/{reference}", {
    summary: "Track a request. The same again changes nothing, and other values are refused",
    body: z.strictObject(trackRequest.input.omit({ reference: true }).shape),
    response: tracked,
    answer: ({ app, id, body }) => trackRequest(app, { ...body, reference: id }),
  }),
  form("/tracked", async ({ app, body: { reference = "", operation = "", object = "" } }) =>
    trackedPath(await trackRequest(app, { reference, operation, object })),
  ),
  get("/tracked/{reference}", {
    summary: "One tracked request, with its reports, its bill, the mail that names it, and near misses",
    response: tracked.extend({
      processes: z.array(process),
      payments: z.array(schemas.payment),
      nearMisses: z.array(process),
      mails: z.array(schemas.letter),
      timeline: schemas.timeline,
    }),
    answer: ({ app, id }) => showTracked(app, id),
  }),
  page("/tracked/:id", async ({ app, id, words }) => trackedPage(await showTracked(app, id), words)),
  remove("/tracked/{reference}", {
    summary: "Stop tracking a request",
    response: tracked,
    answer: ({ app, id }) => stopTracking(app, { reference: id }),
  }),
  form("/tracked/:id/remove", ({ app, id }) => stopTracking(app, { reference: id }).then(() => "/tracked")),
];
