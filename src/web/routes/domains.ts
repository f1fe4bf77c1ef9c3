import { type ZodType, z } from "zod";
import { syncRegistrar } from "../../app/outside/registrar.js";
import { checkDomain } from "../../app/outside/registries.js";
import { asListText, readDomainList } from "../../lists/domain-list.js";
import { UserError } from "../../runtime/errors.js";
import { type Domain, RISKS, STANDINGS } from "../../state/domains/types.js";
import { calendarKey, replaceCalendarKey } from "../../store/domains/calendar.js";
import { findCustomer, listCustomers } from "../../store/domains/customers.js";
import { importDomains } from "../../store/domains/import.js";
import { detailNotes, noteDomains, removeDomains, type Said } from "../../store/domains/notes.js";
import { findDomains, listDomains, storyOf } from "../../store/domains/reads.js";
import { describeList } from "../../words/imports.js";
import { refusal } from "../../words/refusals.js";
import { ENGLISH } from "../../words/words.js";
import { HttpError } from "../errors.js";
import { type ApiContext, type Route, route } from "../route.js";
import * as schemas from "../schemas.js";

type Fields = { expiresOn?: string; customer?: string | undefined; note?: string | undefined };

interface Action {
  readonly summary: string;
  readonly body: ZodType<Fields>;
  act(domain: string, body: Fields, by: string, context: ApiContext): Promise<Domain>;
}

const NOTHING = z.strictObject({});
const plausibleDay = z.iso.date().regex(/^(?:199|2)/, "is not a plausible date");
const details = { customer: schemas.note.max(200).optional(), note: schemas.note.optional() };

function noting(summary: string, notesOf: (body: Fields) => Said[], body: Action["body"] = NOTHING): Action {
  return {
    summary,
    body,
    act: async (domain, given, by, { pool }) =>
      (await noteDomains(pool, [domain], notesOf(given), by))[0] as Domain,
  };
}

/** The API and the dashboard's forms both offer these. */
export const DOMAIN_ACTIONS: Readonly<Record<string, Action>> = {
  "let-go": noting("Record that a domain may lapse", () => [{ action: "let_go" }]),
  keep: noting("Take a let-go back, or accept a move to another registrar", () => [{ action: "keep" }]),
  "set-expiry": noting(
    "Record when a domain expires",
    ({ expiresOn = null }) => [{ action: "set_expiry", expiresOn }],
    z.strictObject({ expiresOn: plausibleDay }),
  ),
  set: noting(
    "Record whose a domain is, or a note. An empty one takes it away",
    detailNotes,
    z.strictObject(details),
  ),
  refresh: {
    summary: "Ask the domain's registry now. If that fails, `checkError` says why",
    body: NOTHING,
    async act(typed, _body, _by, { pool, registries, log }) {
      if (!registries.mayAsk(typed)) throw new UserError(refusal((say) => say.noRegistries));
      for (const { domain } of await findDomains(pool, [typed]))
        await checkDomain(pool, registries, domain, log);
      return (await findDomains(pool, [typed]))[0] as Domain;
    },
  },
};

const listedRow = z.strictObject({ domain: schemas.name, expiresOn: plausibleDay.nullish(), ...details });
const calendarLink = z.object({ path: z.string() });

export const DOMAIN_ROUTES: readonly Route[] = [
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
      customer: schemas.name.optional(),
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
  route({
    method: "post",
    path: "/domains",
    summary:
      "Watch more domains. A row that cannot be read is named in `faults`, and the others are imported",
    body: z.union([
      z.strictObject({
        domains: z.array(z.union([schemas.name, listedRow])).nonempty(),
        dryRun: z.boolean().optional(),
      }),
      z.strictObject({
        list: z.string().describe("The text of a file, as `domains import` reads it"),
        dryRun: z.boolean().optional(),
      }),
      listedRow.extend({ dryRun: z.boolean().optional() }),
    ]),
    response: z.object({
      domains: z.int(),
      added: z.int(),
      withExpiry: z.int(),
      letGo: z.int(),
      faults: z.array(z.string()),
      remarks: z.array(z.string()),
    }),
    async answer({ body, by }, { pool }) {
      const rows =
        "domains" in body
          ? body.domains.map((row) => (typeof row === "string" ? { domain: row } : row))
          : [body];
      const list = readDomainList(Buffer.from("list" in body ? body.list : asListText(rows)));
      const faults = list.faults.map(({ en }) => en);
      if (list.domains.length === 0) throw new HttpError(400, faults.slice(0, 10).join(" "));
      const remarks = describeList("list" in body ? list : { ...list, used: [] }, ENGLISH);
      return { ...(await importDomains(pool, list.domains, body.dryRun ? null : by)), faults, remarks };
    },
  }),
  route({
    method: "post",
    path: "/domains/sync",
    summary: "Ask the registrar for its list of domains and the credit now",
    response: z.object({
      domains: z.int(),
      added: z.int(),
      left: z.int(),
      isDoubted: z.boolean(),
      credit: z.record(z.string(), z.string()).nullable(),
    }),
    answer: (_, { pool, settings }) => syncRegistrar(pool, settings.registrar),
  }),
  route({
    method: "post",
    path: "/domains/{domain}/remove",
    summary: "Forget a name that only an import brought",
    response: z.object({ removed: z.array(z.string()) }),
    answer: async ({ id, by }, { pool }) => ({ removed: await removeDomains(pool, [id], by) }),
  }),
  route({
    method: "get",
    path: "/customers",
    summary: "List the customers",
    response: z.object({ items: z.array(z.object({ name: z.string(), domains: z.int(), atRisk: z.int() })) }),
    answer: async (_, { pool }) => ({ items: await listCustomers(pool) }),
  }),
  route({
    method: "get",
    path: "/customers/{name}",
    summary: "A customer's domains, what is due, and what the next twelve months will probably cost",
    response: schemas.customer,
    answer: ({ id }, { pool, settings }) => findCustomer(pool, id, settings.currency),
  }),
  route({
    method: "get",
    path: "/calendar",
    summary: "The link that a calendar program can subscribe to",
    response: calendarLink,
    answer: async (_, { pool }) => ({ path: `/domains.ics?key=${await calendarKey(pool)}` }),
  }),
  route({
    method: "post",
    path: "/calendar/replace",
    summary: "Make a new calendar link, which ends the old one",
    response: calendarLink,
    answer: async ({ by }, { pool }) => ({ path: `/domains.ics?key=${await replaceCalendarKey(pool, by)}` }),
  }),
  ...Object.entries(DOMAIN_ACTIONS).map(([verb, { summary, body, act }]) =>
    route({
      method: "post",
      path: `/domains/{domain}/${verb}`,
      summary,
      body,
      response: schemas.domain,
      answer: (input, context) => act(input.id, input.body, input.by, context),
    }),
  ),
];
