import { type ZodType, z } from "zod";
import { lookUp } from "../../registry/watch.js";
import { UserError } from "../../runtime/errors.js";
import { type Domain, type Note, RISKS, STANDINGS } from "../../state/domains/types.js";
import { noteDomains } from "../../store/domains/notes.js";
import { findDomains, listDomains, storyOf } from "../../store/domains/reads.js";
import { findToday } from "../../store/reads/attention.js";
import { needAsJson, summarise } from "../../words/needs.js";
import { ENGLISH } from "../../words/words.js";
import { type ApiContext, HTTP_USER, type Route, route } from "./route.js";
import * as schemas from "./schemas.js";

interface Action {
  readonly summary: string;
  readonly body: ZodType<{ expiresOn?: string }>;
  act(domain: string, body: { expiresOn?: string }, context: ApiContext): Promise<Domain>;
}

const NOTHING = z.strictObject({});

function noting(action: Note["action"], summary: string, body: Action["body"] = NOTHING): Action {
  return {
    summary,
    body,
    act: async (domain, { expiresOn = null }, { pool }) =>
      (await noteDomains(pool, [domain], { action, expiresOn }, HTTP_USER))[0] as Domain,
  };
}

/** The API and the dashboard's forms both offer these. */
export const DOMAIN_ACTIONS: Readonly<Record<string, Action>> = {
  "let-go": noting("let_go", "Record that a domain may lapse"),
  keep: noting("keep", "Take a let-go back, or accept a move to another registrar"),
  "set-expiry": noting(
    "set_expiry",
    "Record when a domain expires",
    z.strictObject({ expiresOn: z.iso.date().regex(/^(?:199|2)/, "is not a plausible date") }),
  ),
  refresh: {
    summary: "Ask the domain's registry now. If that fails, `checkError` says why",
    body: NOTHING,
    async act(typed, _, { pool, rdap, log }) {
      if (!rdap) throw new UserError("RDAP_URL is off, so no registry is asked.");
      for (const { domain } of await findDomains(pool, [typed])) await lookUp(pool, rdap, domain, log);
      return (await findDomains(pool, [typed]))[0] as Domain;
    },
  },
};

export const DOMAIN_ROUTES: readonly Route[] = [
  route({
    method: "get",
    path: "/today",
    summary: "What needs a person, the most urgent first. `limit` applies to each kind",
    query: { limit: schemas.limit },
    response: schemas.today,
    async answer({ query }, { pool, settings }) {
      const { needs, counts, watch } = await findToday(pool, settings, query.limit);
      return { summary: summarise(counts, ENGLISH), counts, watch, items: needs.map(needAsJson) };
    },
  }),
  route({
    method: "get",
    path: "/domains",
    summary: "List domains, the most urgent first",
    query: {
      atRisk: z.stringbool().optional(),
      risk: schemas.anyOf(RISKS),
      standing: schemas.anyOf(STANDINGS),
      month: schemas.month.optional().describe("Of the expiry, as 2027-03"),
      name: schemas.name.optional().describe("Any part of it"),
      ...schemas.paging,
      after: z.string().max(400).optional().describe("The `next` of the page before"),
    },
    response: schemas.pageOf(schemas.domain),
    answer: ({ query }, { pool }) => listDomains(pool, query),
  }),
  route({
    method: "get",
    path: "/domains/{domain}",
    summary: "One domain, with its bills, its processes and one timeline",
    response: schemas.domainStory,
    answer: ({ id }, { pool }) => storyOf(pool, id),
  }),
  ...Object.entries(DOMAIN_ACTIONS).map(([verb, { summary, body, act }]) =>
    route({
      method: "post",
      path: `/domains/{domain}/${verb}`,
      summary,
      body,
      response: schemas.domain,
      answer: (input, context) => act(input.id, input.body, context),
    }),
  ),
];
