import { z } from "zod";
import { readStrayMail } from "../../app/actions/maintenance.js";
import { dismissItem, restoreItem, snoozeItem } from "../../app/actions/today.js";
import { mailboxHealth } from "../../app/queries/health.js";
import { findToday } from "../../app/queries/today.js";
import { addDays, pragueDay } from "../../protocol/calendar.js";
import { groupBy } from "../../state/group-by.js";
import { itemsAsJson, summarise } from "../../words/overview.js";
import { ENGLISH } from "../../words/words.js";
import { todayPage } from "../pages/today.js";
import { actionRoutes, get, page, type Routes } from "../route.js";
import * as schemas from "../schemas.js";

const VIEW = z.object({
  group: z.string().max(100).optional(),
  open: z.string().max(100).optional(),
  aside: z.string().optional(),
});
const SHOWN = { folded: 10, whole: 200 };
const SNOOZE_DAYS = 7;
const inAWeek = (): string => addDays(pragueDay(Date.now()), SNOOZE_DAYS);
/** Alerts that release 0.3.0 sent link to groups by keys of this form, and those links lead to the whole list. */
const OUTDATED_KEY = /^domain-[a-z_]+\d+-/;

const ON_ITEM = {
  response: z.object({ ids: z.array(z.string()), until: z.iso.date().nullable() }),
  button: { next: () => "/", ifGone: () => "/" },
};

export const TODAY_ROUTES: Routes = [
  get("/today", {
    summary: "What needs a person, the most urgent first. `limit` applies to each kind",
    query: {
      limit: schemas.limit,
      putAside: z.stringbool().optional().describe("What is snoozed or dismissed instead"),
    },
    response: schemas.today,
    async answer({ app, query: { limit, putAside } }) {
      const today = await findToday(app, { shown: limit, isPutAside: putAside });
      const all = itemsAsJson(today);
      const byKind = [...groupBy(all, ({ kind }) => kind).values()];
      const kept = new Set(byKind.flatMap((alike) => alike.slice(0, limit)));
      const [{ counts, watch, totals }, items] = [today, all.filter((item) => kept.has(item))];
      return { summary: summarise(today, ENGLISH), counts, watch, totals, items };
    },
  }),
  page("/", async ({ app, query, words }) => {
    const { group, open, aside } = VIEW.parse(query);
    if (OUTDATED_KEY.test(group ?? "")) return "/";
    const isPutAside = aside !== undefined;
    const shown = group || isPutAside ? SHOWN.whole : SHOWN.folded;
    const today = await findToday(app, { shown, only: group, isPutAside });
    return todayPage(today, await mailboxHealth(app), { group, open, isPutAside }, words);
  }),
  actionRoutes("/mailboxes/read-stray", readStrayMail, {
    summary: "Have the registrar's mail that lies in folders which are not watched read",
    response: z.object({ mails: z.int() }),
    button: { next: () => "/" },
  }),
  actionRoutes("/today/{id}/snooze", snoozeItem, {
    ...ON_ITEM,
    summary:
      "Put an item off, by its id or its domain. It comes back before its day to act, and three days before any harm",
    button: {
      ...ON_ITEM.button,
      defaults: () => ({ until: inAWeek() }),
      say: ({ until }, { activity, format }) =>
        `${activity.snoozed(format.day(until ?? ""))}${(until ?? "") < inAWeek() ? ` ${activity.cutShort}` : ""}`,
    },
  }),
  actionRoutes("/today/{id}/dismiss", dismissItem, {
    ...ON_ITEM,
    summary: "Put an item away, until there is worse news of it",
  }),
  actionRoutes("/today/{id}/undo", restoreItem, {
    ...ON_ITEM,
    summary: "Bring back an item that is snoozed or dismissed",
  }),
];
