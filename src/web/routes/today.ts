import { z } from "zod";
import { bringBack, putAside } from "../../app/actions/today.js";
import { findToday } from "../../app/queries/today.js";
import { groupBy } from "../../state/group-by.js";
import { itemsAsJson, summarise } from "../../words/overview.js";
import { ENGLISH } from "../../words/words.js";
import { type Route, route } from "../route.js";
import * as schemas from "../schemas.js";

const response = z.object({ ids: z.array(z.string()), until: z.iso.date().nullable() });

export const TODAY_ROUTES: readonly Route[] = [
  route({
    method: "get",
    path: "/today",
    summary: "What needs a person, the most urgent first. `limit` applies to each kind",
    query: {
      limit: schemas.limit,
      putAside: z.stringbool().optional().describe("What is snoozed or dismissed instead"),
    },
    response: schemas.today,
    async answer({ query: { limit, putAside: isPutAside } }, { pool, settings }) {
      const today = await findToday(pool, settings, { shown: limit, isPutAside });
      const all = itemsAsJson(today);
      const kept = new Set(
        [...groupBy(all, ({ kind }) => kind).values()].flatMap((alike) => alike.slice(0, limit)),
      );
      return {
        summary: summarise(today, ENGLISH),
        counts: today.counts,
        watch: today.watch,
        totals: today.totals,
        items: all.filter((item) => kept.has(item)),
      };
    },
  }),
  route({
    method: "post",
    path: "/today/{id}/snooze",
    summary:
      "Put an item off, by its id or its domain. It comes back three days before any harm at the latest",
    body: z.strictObject({ until: z.iso.date() }),
    response,
    answer: ({ id, body, by }, { pool, settings }) => putAside(pool, id, body.until, by, settings),
  }),
  route({
    method: "post",
    path: "/today/{id}/dismiss",
    summary: "Put an item away, until there is worse news of it",
    response,
    answer: ({ id, by }, { pool, settings }) => putAside(pool, id, null, by, settings),
  }),
  route({
    method: "post",
    path: "/today/{id}/undo",
    summary: "Bring back an item that is snoozed or dismissed",
    response,
    answer: ({ id, by }, { pool, settings }) => bringBack(pool, id, by, settings),
  }),
];
