import { z } from "zod";
import { name } from "../../app/action.js";
import {
  keepDomains,
  letGo,
  refreshDomains,
  refuseKnownToRegistrar,
  removeDomains,
  setDetails,
  setExpiry,
  syncDomains,
  wouldEndDomain,
} from "../../app/actions/domains.js";
import type { App } from "../../app/app.js";
import { customersMeantBy } from "../../app/queries/customers.js";
import { allDomains, domainTable, listDomains, showDomain, showDomains } from "../../app/queries/domains.js";
import { listOrdered } from "../../app/queries/money/orders.js";
import { DOMAIN_SORTS, type DomainFilter, type DomainSort } from "../../state/domains/listing.js";
import { type Domain, RISKS, STANDINGS } from "../../state/domains/types.js";
import { readableName } from "../../words/formats.js";
import { warnOfOrder } from "../../words/orders.js";
import { errorText } from "../../words/refusals.js";
import { ENGLISH } from "../../words/words.js";
import { HttpError } from "../errors.js";
import { domainPage, letGoPage } from "../pages/domain.js";
import { DOMAIN_TABS, domainsPage } from "../pages/domains.js";
import type { Page } from "../pages/layout.js";
import { PAGE_SIZE } from "../pages/lists.js";
import { queryString } from "../pages/parts.js";
import { questionPage } from "../pages/question.js";
import { actionRoutes, form, get, type PageContext, page, type Routes } from "../route.js";
import * as schemas from "../schemas.js";
import { ownPath } from "../site.js";

const VIEW = z.object({
  status: z.enum(DOMAIN_TABS).optional(),
  month: schemas.month.optional(),
  name: z.string().trim().max(253).optional(),
  customer: z.string().trim().max(200).optional(),
  from: z.iso.date().or(z.literal("")).optional(),
  to: z.iso.date().or(z.literal("")).optional(),
  sort: z.enum(DOMAIN_SORTS).optional(),
  page: z
    .string()
    .regex(/^[1-9]\d{0,5}$/)
    .optional(),
});

/** The filter of the table, as its address gives it. */
export async function filterOf(app: App, query: unknown): Promise<DomainFilter> {
  const { status, month, name, customer, from, to } = VIEW.parse(query);
  return {
    month,
    name,
    customer: customer && (await customersMeantBy(app, customer)),
    from,
    to,
    ...(status === "at_risk" ? { atRisk: true } : status && { standing: [status] }),
  };
}

export const sortOf = (query: unknown): DomainSort | undefined => VIEW.parse(query).sort;

async function askToLetGo(
  { app, words }: PageContext,
  typed: readonly string[],
  back: string,
): Promise<Page> {
  const chosen = await showDomains(app, typed);
  return letGoPage(
    chosen,
    await listOrdered(
      app,
      chosen.map(({ domain }) => domain),
    ),
    back,
    words,
  );
}

async function actOnTicked(visit: PageContext): Promise<Page | string> {
  const { app, body } = visit;
  const view = new URLSearchParams(body.view);
  const domains = body.all
    ? (await allDomains(app, await filterOf(app, Object.fromEntries(view)))).map(({ domain }) => domain)
    : Object.keys(body).flatMap((field) => (field.startsWith("d:") ? field.slice(2) : []));
  if (domains.length === 0) throw new HttpError(400, errorText("chooseDomain"));
  const verb = z.enum(["customer", "keep", "remove", "ask-let-go", "let-go"]).parse(body.action);
  if (verb === "ask-let-go") return askToLetGo(visit, domains, `/domains?${view}#table`);
  if (body.yes === undefined && (verb === "remove" || verb === "customer")) {
    const customer = body.customer?.trim() ?? "";
    const chosen = await showDomains(app, domains);
    if (verb === "remove")
      await refuseKnownToRegistrar(
        app.pool,
        chosen.map(({ domain }) => domain),
      );
    const losing =
      verb === "remove" ? chosen : chosen.filter((row) => row.customer && row.customer !== customer);
    const { done } = visit.words;
    const back = `/domains?${view}#table`;
    const question = {
      title:
        verb === "remove"
          ? done.removeQuestion(chosen.length)
          : done.customerQuestion(chosen.length, customer),
      lead: verb === "remove" ? done.removeLead : done.customerLead,
      names: losing.map((row) => [readableName(row.domain), row.customer].filter(Boolean).join(" · ")),
      action: "/domains/ticked",
      fields: { ...body, back, yes: "1" },
      cancel: back,
    };
    if (losing.length > 0) return questionPage(question, visit.words);
  }
  const actions = { customer: setDetails, keep: keepDomains, remove: removeDomains, "let-go": letGo };
  await actions[verb](app, { domains, customer: body.customer });
  return "/domains";
}

async function askIfExpiryEnds({ app, id, body, words }: PageContext): Promise<Page | undefined> {
  if (!(await wouldEndDomain(app, id, body.expiresOn))) return undefined;
  const { done, format } = words;
  const [path, title] = [
    `/domains/${encodeURIComponent(id)}`,
    done.pastExpiryQuestion(format.day(body.expiresOn ?? "")),
  ];
  return questionPage(
    {
      title,
      lead: done.pastExpiryLead,
      names: [readableName(id)],
      action: `${path}/set-expiry`,
      fields: { ...body, yes: "1" },
      cancel: path,
    },
    words,
  );
}

const given = (domain: string): { domains: string[] } => ({ domains: [domain] });
const NOTHING = z.strictObject({});
const ON_DOMAIN = {
  given,
  response: schemas.domain,
  answer: ([row]: Domain[]) => ({ ...row }),
  button: { next: ([row]: Domain[]) => `/domains/${row?.domain}` },
};

export const DOMAIN_ROUTES: Routes = [
  get("/domains", {
    summary: "List domains, the most urgent first",
    query: {
      atRisk: z.stringbool().optional(),
      risk: schemas.anyOf(RISKS),
      standing: schemas.anyOf(STANDINGS),
      month: schemas.month.optional().describe("Of the expiry, as 2027-03"),
      name: name.optional().describe("Any part of it"),
      customer: name.optional(),
      from: z.iso.date().optional().describe("The first day of expiry"),
      to: z.iso.date().optional().describe("The last"),
      ...schemas.paging,
      after: z.string().max(400).optional().describe("The `next` of the page before"),
    },
    response: schemas.pageOf(schemas.domain),
    answer: ({ app, query }) => listDomains(app, query),
  }),
  page("/domains", async ({ app, query, words }) => {
    const view = VIEW.parse(query);
    const offset = (Number(view.page ?? 1) - 1) * PAGE_SIZE;
    const [table, months] = await domainTable(
      app,
      await filterOf(app, view),
      view.sort ?? "urgency",
      offset,
      PAGE_SIZE,
    );
    if (table.rows.length === 0 && offset > 0)
      return `/domains${queryString({ ...view, page: `${Math.max(1, Math.ceil(table.count / PAGE_SIZE))}` })}#table`;
    const canSync = app.settings.registrar !== undefined;
    return domainsPage({ ...table, offset, canSync }, months, view, words);
  }),
  get("/domains/{domain}", {
    summary: "One domain, with its bills, its processes and one timeline",
    response: schemas.domainStory,
    answer: ({ app, id }) => showDomain(app, id),
  }),
  page("/domains/:id", async ({ app, id, words }) =>
    domainPage(await showDomain(app, id), app.registries.mayAsk(id), words),
  ),
  page("/let-go", (visit) => {
    const { domain, back } = z.object({ domain: name, back: z.string().optional() }).parse(visit.query);
    return askToLetGo(visit, [domain], ownPath(back) ?? `/domains/${domain}`);
  }),
  form("/domains/ticked", actOnTicked),
  actionRoutes("/domains/{domain}/let-go", letGo, {
    ...ON_DOMAIN,
    summary: "Record that a domain may lapse",
    body: NOTHING,
    response: schemas.domain.extend({
      warnings: z.array(z.string()).describe("Of its bills that are in an order"),
    }),
    async answer([row], { app }) {
      const ordered = await listOrdered(app, [row?.domain ?? ""]);
      return { ...row, warnings: ordered.map((bill) => warnOfOrder(bill, ENGLISH)) };
    },
  }),
  actionRoutes("/domains/{domain}/keep", keepDomains, {
    ...ON_DOMAIN,
    summary: "Take a let-go back, or accept a move to another registrar",
    body: NOTHING,
  }),
  actionRoutes("/domains/{domain}/set-expiry", setExpiry, {
    ...ON_DOMAIN,
    summary: "Record when a domain expires",
    button: { ...ON_DOMAIN.button, ask: askIfExpiryEnds },
  }),
  actionRoutes("/domains/{domain}/set", setDetails, {
    ...ON_DOMAIN,
    summary: "Record whose a domain is, a note, or how it renews. An empty one takes it away",
    body: z.strictObject({ ...schemas.details, renews: setDetails.input.shape.renews }),
  }),
  actionRoutes("/domains/{domain}/refresh", refreshDomains, {
    ...ON_DOMAIN,
    summary: "Ask the domain's registry now. If that fails, `checkError` says why",
    body: NOTHING,
    answer: ({ rows }) => ON_DOMAIN.answer(rows),
    button: { next: ({ rows }) => ON_DOMAIN.button.next(rows) },
  }),
  actionRoutes("/domains/{domain}/remove", removeDomains, {
    summary: "Forget a name that only an import brought",
    given,
    response: z.object({ removed: z.array(z.string()) }),
    button: { next: () => "/domains" },
  }),
  actionRoutes("/domains/sync", syncDomains, {
    summary: "Ask the registrar for its list of domains and the credit now",
    response: z.object({
      domains: z.int(),
      added: z.int(),
      left: z.int(),
      isDoubted: z.boolean(),
      credit: z.record(z.string(), z.string()).nullable(),
    }),
    button: { next: () => "/domains" },
  }),
];
