/** The dashboard's routes. Each fetches what its page shows, or acts and sends the browser back. */

import type { FastifyInstance } from "fastify";
import { z } from "zod";
import { acceptBill, findBill, markBill } from "../../app/actions/bills.js";
import { dismissMail, previewRelease, releaseMail, undoRelease } from "../../app/actions/held-mail.js";
import type { Gate } from "../../app/gate.js";
import { readTypedName } from "../../protocol/domain-name.js";
import { PAYMENT_STATUSES, PROCESS_STATUSES } from "../../state/rows.js";
import { findStory } from "../../store/domains/reads.js";
import { purgeMail } from "../../store/mail/held.js";
import { getMail } from "../../store/mail/stored.js";
import { listPayments, listProcesses, listQuarantine } from "../../store/reads/lists.js";
import { search, suggestTopics } from "../../store/reads/search.js";
import { timelineOf } from "../../store/reads/timeline.js";
import type { Words } from "../../words/words.js";
import { addAssets, addSignIn } from "../access.js";
import { addBankPages } from "../dashboard/bank.js";
import { addDomainPages } from "../dashboard/domains.js";
import { addTodayPage } from "../dashboard/today.js";
import { bankLinks } from "../pages/bank.js";
import type { Page } from "../pages/layout.js";
import { listPage, PAYMENT_LIST, PROCESS_LIST, QUARANTINE_LIST } from "../pages/lists.js";
import { mailPage } from "../pages/mail.js";
import { billPage } from "../pages/payment.js";
import { searchPage } from "../pages/search.js";
import type { ApiContext } from "../route.js";
import type { Request, Site } from "../site.js";
import { type Form, ownPath } from "../site.js";
import { MARK_ACTIONS } from "./bills.js";
import { addCustomerPages } from "./customers.js";
import { addImportPages } from "./lists.js";

const PAGE_SIZE = 50;

function readListQuery<Status extends string>(
  request: Request,
  statuses: readonly [Status, ...Status[]],
): { status?: Status; after?: string; limit: number } {
  return {
    ...z.object({ status: z.enum(statuses).optional(), after: z.string().optional() }).parse(request.query),
    limit: PAGE_SIZE,
  };
}

/** A domain that is watched is known to be taken, so its registry is not asked. */
async function searchFor(
  { query: given }: Request,
  words: Words,
  { pool, checker }: ApiContext,
): Promise<Page> {
  const { q: query } = z.object({ q: z.string().trim().max(300).default("") }).parse(given);
  const name = readTypedName(query);
  const [matches, domain] = await Promise.all([
    search(pool, query),
    name === null ? undefined : findStory(pool, name),
  ]);
  const [timeline, availability] = await Promise.all([
    timelineOf(pool, matches),
    name === null ? null : checker.check(name, { skipsRegistry: domain?.standing === "active" }),
  ]);
  const similar = timeline.length > 0 ? [] : await suggestTopics(pool, query);
  const isTelling = availability?.status !== "unknown" || domain?.standing !== "active";
  return searchPage(
    { query, ...matches, domain, timeline, availability: isTelling ? availability : null, similar },
    words,
  );
}

export function addDashboard(app: FastifyInstance, site: Site, gate: Gate, context: ApiContext): void {
  const { pool, settings } = context;
  app.addContentTypeParser("application/x-www-form-urlencoded", { parseAs: "string" }, (_, body, done) =>
    done(null, Object.fromEntries(new URLSearchParams(String(body)))),
  );
  addAssets(app);
  app.addContentTypeParser("multipart/form-data", { parseAs: "buffer" }, (_, body, done) => done(null, body));
  addSignIn(app, site, gate);
  addTodayPage(site, context);
  addDomainPages(site, context, PAGE_SIZE);
  addImportPages(site, context);
  addCustomerPages(site, context);
  addBankPages(app, site, context);

  site.page("/payments", async (request, words) => {
    const { status, ...paging } = readListQuery(request, PAYMENT_STATUSES);
    return listPage(
      PAYMENT_LIST,
      await listPayments(pool, { ...paging, status: status && [status] }),
      status,
      words,
      bankLinks(words),
    );
  });
  site.page("/processes", async (request, words) => {
    const { status, ...paging } = readListQuery(request, PROCESS_STATUSES);
    return listPage(
      PROCESS_LIST,
      await listProcesses(pool, { ...paging, status: status && [status] }),
      status,
      words,
    );
  });
  site.page("/quarantine", async (request, words) => {
    const { status, ...paging } = readListQuery(request, ["dismissed"]);
    return listPage(
      QUARANTINE_LIST,
      await listQuarantine(pool, { ...paging, dismissed: status !== undefined }),
      status,
      words,
    );
  });
  site.page("/payments/:id", async ({ params }, words) => {
    const payment = await findBill(pool, params.id);
    return billPage(
      payment,
      await timelineOf(pool, { payments: [payment], processes: [] }),
      settings.payeeIban,
      words,
    );
  });
  site.page("/mail/:id", async ({ params, query }, words) => {
    const mail = await getMail(pool, params.id);
    return mailPage(
      mail,
      mail.status === "quarantined" ? await previewRelease(pool, mail.id, settings) : undefined,
      ownPath((query as Form).back),
      words,
    );
  });
  site.page("/search", (request, words) => searchFor(request, words, context));

  for (const [verb, action] of Object.entries(MARK_ACTIONS))
    site.action(
      `/payments/:id/${verb}`,
      async ({ id, by }) => `/payments/${(await markBill(pool, id, { action, by })).id}`,
    );
  site.action(
    "/payments/:id/accept",
    async ({ id, by, form }) => `/payments/${(await acceptBill(pool, id, by, form.amount)).id}`,
  );
  site.action("/mail/:id/release", ({ id, by }) =>
    releaseMail(pool, id, by, settings, true).then(() => `/mail/${id}`),
  );
  site.action("/mail/:id/undo", ({ id, by }) =>
    undoRelease(pool, id, by, settings).then(() => `/mail/${id}`),
  );
  site.action("/mail/:id/dismiss", ({ id, by }) => dismissMail(pool, id, by).then(() => "/quarantine"));
  site.action("/mail/:id/purge", ({ id, by }) =>
    purgeMail(pool, { ids: [id] }, by, settings).then(() => "/quarantine"),
  );
}
