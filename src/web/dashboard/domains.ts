import { z } from "zod";
import { syncRegistrar } from "../../app/outside/registrar.js";
import { calendarFile } from "../../lists/calendar-file.js";
import { DOMAIN_FIELDS } from "../../state/domains/types.js";
import { calendarEntries, calendarKey, replaceCalendarKey } from "../../store/domains/calendar.js";
import { detailNotes, noteDomains, removeDomains } from "../../store/domains/notes.js";
import {
  allDomains,
  DOMAIN_SORTS,
  type DomainFilter,
  expiriesByMonth,
  findDomains,
  sortedDomains,
  storyOf,
} from "../../store/domains/reads.js";
import { toCsv } from "../../text/csv.js";
import { refusal } from "../../words/refusals.js";
import { HttpError } from "../errors.js";
import { calendarPage, domainPage, letGoPage } from "../pages/domain.js";
import { DOMAIN_TABS, domainsPage } from "../pages/domains.js";
import type { ApiContext } from "../route.js";
import { DOMAIN_ACTIONS } from "../routes/domains.js";
import * as schemas from "../schemas.js";
import { type Form, ownPath, type Site } from "../site.js";

const VIEW = z.object({
  status: z.enum(DOMAIN_TABS).optional(),
  month: schemas.month.optional(),
  name: z.string().trim().max(253).optional(),
  customer: z.string().trim().max(200).optional(),
  sort: z.enum(DOMAIN_SORTS).optional(),
  page: z
    .string()
    .regex(/^[1-9]\d{0,5}$/)
    .optional(),
});

function filterOf({ status, month, name, customer }: z.output<typeof VIEW>): DomainFilter {
  return {
    month,
    name,
    customer,
    ...(status === "at_risk" ? { atRisk: true } : status && { standing: [status] }),
  };
}

function addBulkActions(site: Site, { pool }: ApiContext): void {
  async function chosenIn(form: Form): Promise<string[]> {
    const names = form.all
      ? (
          await allDomains(pool, filterOf(VIEW.parse(Object.fromEntries(new URLSearchParams(form.view)))))
        ).map(({ domain }) => domain)
      : Object.keys(form).flatMap((field) => (field.startsWith("d:") ? field.slice(2) : []));
    if (names.length === 0)
      throw new HttpError(
        400,
        refusal((say) => say.chooseDomain),
      );
    return names;
  }
  site.page("/let-go", async ({ query }, words) => {
    const { domain, back } = z.object({ domain: schemas.name, back: z.string().optional() }).parse(query);
    return letGoPage(await findDomains(pool, [domain]), ownPath(back) ?? `/domains/${domain}`, words);
  });
  site.action("/domains/ticked", async ({ form, by, words }) => {
    const names = await chosenIn(form);
    const action = z.enum(["customer", "keep", "remove", "ask-let-go", "let-go"]).parse(form.action);
    if (action === "ask-let-go")
      return letGoPage(
        await findDomains(pool, names),
        `/domains?${new URLSearchParams(form.view)}#table`,
        words,
      );
    if (action === "remove") await removeDomains(pool, names, by);
    else if (action === "customer")
      await noteDomains(
        pool,
        names,
        detailNotes({ customer: schemas.note.max(200).parse(form.customer) }),
        by,
      );
    else await noteDomains(pool, names, [{ action: action === "keep" ? "keep" : "let_go" }], by);
    return "/domains";
  });
}

export function addDomainPages(site: Site, context: ApiContext, pageSize: number): void {
  const { pool, settings } = context;
  site.page("/domains", async ({ query }, words) => {
    const view = VIEW.parse(query);
    const offset = (Number(view.page ?? 1) - 1) * pageSize;
    const [table, months] = await Promise.all([
      sortedDomains(pool, filterOf(view), view.sort ?? "urgency", offset, pageSize),
      expiriesByMonth(pool),
    ]);
    return domainsPage({ ...table, offset, canSync: settings.registrar !== undefined }, months, view, words);
  });
  site.file("/domains.csv", "text/csv", async ({ query }) =>
    toCsv(await allDomains(pool, filterOf(VIEW.parse(query))), DOMAIN_FIELDS),
  );
  site.file("/domains.ics", "text/calendar", async ({ query, user }, words) =>
    // With only the key, a filter could be used to learn more than expiries.
    calendarFile(await calendarEntries(pool, user ? filterOf(VIEW.parse(query)) : {}), words, Date.now()),
  );
  site.page("/calendar", async ({ protocol, host }, words) =>
    calendarPage(
      settings.publicUrl ?? `${protocol}://${host}`,
      `/domains.ics?key=${await calendarKey(pool)}`,
      words,
    ),
  );
  site.action("/domains/sync", () => syncRegistrar(pool, settings.registrar).then(() => "/domains"));
  site.action("/calendar/replace", ({ by }) => replaceCalendarKey(pool, by).then(() => "/calendar"));
  site.page("/domains/:id", async ({ params }, words) =>
    domainPage(await storyOf(pool, params.id), context.registries.mayAsk(params.id), words),
  );
  site.action("/domains/:id/remove", ({ id, by }) => removeDomains(pool, [id], by).then(() => "/domains"));
  for (const [verb, { body, act }] of Object.entries(DOMAIN_ACTIONS))
    site.action(
      `/domains/:id/${verb}`,
      async ({ id, form, by }) => `/domains/${(await act(id, body.parse(form), by, context)).domain}`,
    );
  addBulkActions(site, context);
}
