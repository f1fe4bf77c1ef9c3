/** Requests to the registry, searching, and whether a name is free. */

import { z } from "zod";
import { name } from "../../app/action.js";
import { showTracked } from "../../app/queries/requests.js";
import { listProcesses, listSimilar, search, searchDomain, showProcess } from "../../app/queries/search.js";
import { readTypedName } from "../../protocol/domain-name.js";
import { explainCode } from "../../protocol/result-codes.js";
import { PROCESS_STATUSES } from "../../state/rows.js";
import { wordsOf } from "../../text/whole-words.js";
import { adviceFor } from "../../words/describe.js";
import type { Page } from "../pages/layout.js";
import { trackedLink } from "../pages/requests.js";
import { processRow } from "../pages/rows.js";
import { searchPage } from "../pages/search.js";
import { get, type PageContext, page, type Routes } from "../route.js";
import * as schemas from "../schemas.js";
import { listRoute } from "./status-list.js";

const { anyOf, paging, payment, process, timeline } = schemas;

/** A domain that is watched is known to be taken, so its registry is not asked. */
async function searchFor({ app, query: given, words }: PageContext): Promise<Page> {
  const { q: query } = z.object({ q: z.string().trim().max(300).default("") }).parse(given);
  const typed = readTypedName(query);
  const found = await search(app, query);
  const domain = typed === null ? undefined : await searchDomain(app, typed);
  const isWatched = domain?.standing === "active";
  const checked = typed === null ? null : await app.checker.check(typed, { skipsRegistry: isWatched });
  const availability = isWatched && checked?.status === "unknown" ? null : checked;
  const similar = found.timeline.length > 0 ? [] : await listSimilar(app, query);
  const story = found.tracked.some(({ reference }) => wordsOf(reference) === wordsOf(query))
    ? await showTracked(app, query)
    : undefined;
  return searchPage({ query, ...found, story, domain, availability, similar }, words);
}

export const SEARCH_ROUTES: Routes = [
  get("/processes", {
    summary: "List processes, latest change first",
    query: {
      status: anyOf(PROCESS_STATUSES),
      operation: name.optional(),
      object: name.optional(),
      subject: name.optional(),
      ...paging,
    },
    response: schemas.pageOf(process),
    answer: ({ app, query }) => listProcesses(app, query),
  }),
  listRoute(
    {
      name: "processes",
      tabs: ["all", ...PROCESS_STATUSES],
      toRow: processRow,
      whenEmpty: "noProcesses",
      lead: trackedLink,
    },
    listProcesses,
  ),
  get("/processes/{id}", {
    summary: "One process, with what its code means, what to do next, and its timeline",
    response: process.extend({ meaning: z.string(), advice: z.string().nullable(), timeline }),
    async answer({ app, id }) {
      const { timeline: entries, ...row } = await showProcess(app, id);
      return { ...row, meaning: explainCode(row.code).meaning, advice: adviceFor(row), timeline: entries };
    },
  }),
  get("/search", {
    summary:
      "Everything that has a domain, id, ticket, variable symbol, subject or reference, with one timeline",
    query: { q: name },
    response: z.object({
      payments: z.array(payment),
      processes: z.array(process),
      tracked: z.array(schemas.tracked),
      heldMail: z.array(schemas.quarantinedMail),
      letters: z.array(schemas.letter),
      customers: z.array(z.string()),
      timeline,
    }),
    answer: ({ app, query }) => search(app, query.q),
  }),
  page("/search", searchFor),
  get("/check", {
    summary: "Whether a name is free",
    query: { domain: name, language: z.enum(["en", "pt"]).optional(), suggest: z.stringbool().optional() },
    response: schemas.availability,
    answer: ({ app, query }) => app.checker.check(query.domain, query),
  }),
];
