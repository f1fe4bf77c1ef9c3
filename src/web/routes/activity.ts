import { z } from "zod";
import { selectActivity } from "../../app/queries/activity.js";
import { ACTIONS } from "../../state/activity.js";
import { activityPage } from "../pages/activity.js";
import { PAGE_SIZE } from "../pages/lists.js";
import { get, page, type Routes } from "../route.js";
import * as schemas from "../schemas.js";

const FILTER = {
  actor: schemas.line.trim().optional(),
  subject: schemas.line.trim().optional().describe("Any part of it"),
  action: z.enum(ACTIONS).optional(),
};

const VIEW = z.object({ ...FILTER, action: FILTER.action.catch(undefined), after: schemas.paging.after });

export const ACTIVITY_ROUTES: Routes = [
  get("/activity", {
    summary: "Who did what, newest first",
    query: { ...FILTER, ...schemas.paging },
    response: schemas.pageOf(schemas.activity),
    answer: ({ app, query }) => selectActivity(app, query),
  }),
  page("/activity", async ({ app, query, words }) => {
    const { after, ...filter } = VIEW.parse(query);
    return activityPage(await selectActivity(app, { ...filter, after, limit: PAGE_SIZE }), filter, words);
  }),
];
