import { z } from "zod";
import { DOMAIN_FIELDS } from "../../state/domains/types.js";
import {
  allDomains,
  type DomainFilter,
  expiriesByMonth,
  listDomains,
  storyOf,
} from "../../store/domains/reads.js";
import { calendarFile } from "../../words/calendar-file.js";
import { toCsv } from "../../words/csv.js";
import { DOMAIN_ACTIONS } from "../api/domains.js";
import type { ApiContext } from "../api/route.js";
import * as schemas from "../api/schemas.js";
import { DOMAIN_TABS, domainPage, domainsPage } from "../pages/domains.js";
import type { Site } from "./site.js";

const VIEW = z.object({
  status: z.enum(DOMAIN_TABS).optional(),
  month: schemas.month.optional(),
  name: z.string().trim().max(253).optional(),
});

function filterOf({ status, month, name }: z.output<typeof VIEW>): DomainFilter {
  return { month, name, ...(status === "at_risk" ? { atRisk: true } : status && { standing: [status] }) };
}

export function addDomainPages(site: Site, context: ApiContext, pageSize: number): void {
  const { pool, settings } = context;
  site.page("/domains", async ({ query }, words) => {
    const { after, ...view } = VIEW.extend({ after: z.string().optional() }).parse(query);
    const [rows, months] = await Promise.all([
      listDomains(pool, { ...filterOf(view), after, limit: pageSize }),
      expiriesByMonth(pool),
    ]);
    return domainsPage(rows, months, view, words);
  });
  site.file("/domains.csv", "text/csv", async ({ query }) =>
    toCsv(await allDomains(pool, filterOf(VIEW.parse(query))), DOMAIN_FIELDS),
  );
  site.file("/domains.ics", "text/calendar", async ({ query }, words) =>
    calendarFile(
      await allDomains(pool, { standing: ["active"], ...filterOf(VIEW.parse(query)) }),
      words,
      Date.now(),
    ),
  );
  site.page("/domains/:id", async ({ params }, words) =>
    domainPage(await storyOf(pool, params.id), settings.rdap !== undefined, words),
  );
  for (const [verb, { body, act }] of Object.entries(DOMAIN_ACTIONS))
    site.action(
      `/domains/:id/${verb}`,
      async (id, form) => `/domains/${(await act(id, body.parse(form ?? {}), context)).domain}`,
    );
}
