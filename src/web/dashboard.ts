/** The dashboard's routes. Each fetches what its page shows, or acts and sends the browser back. */

import { readdirSync, readFileSync } from "node:fs";
import { extname } from "node:path";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import type { HttpSettings } from "../config/types.js";
import { readTypedName } from "../protocol/domain-name.js";
import { PAYMENT_STATUSES, PROCESS_STATUSES } from "../state/rows.js";
import { findPayment, markPayment } from "../store/bank/marks.js";
import { dismissMail, releaseMail } from "../store/ingest/quarantine.js";
import { findAttention } from "../store/reads/attention.js";
import { listPayments, listProcesses, listQuarantine } from "../store/reads/lists.js";
import { search, suggestTopics } from "../store/reads/search.js";
import { getMail } from "../store/reads/stored-mail.js";
import { timelineOf } from "../store/reads/timeline.js";
import type { ApiContext } from "./api/route.js";
import { HTTP_USER, MARK_ACTIONS } from "./api/routes.js";
import type { HttpError } from "./errors.js";
import { errorPage, type Frame, layout, type Page, signInPage } from "./pages/layout.js";
import { listPage, PAYMENT_LIST, PROCESS_LIST, QUARANTINE_LIST } from "./pages/lists.js";
import { mailPage } from "./pages/mail.js";
import { paymentPage } from "./pages/payment.js";
import { searchPage } from "./pages/search.js";
import { todayPage } from "./pages/today.js";
import { isSameSecret, sessionCookie } from "./token.js";

type Request = FastifyRequest<{ Params: { id: string } }>;

const PAGE_SIZE = 50;
const ASSETS = new URL("../../assets/", import.meta.url);
const ASSET_TYPES: Readonly<Record<string, string>> = {
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

function sendPage(reply: FastifyReply, page: Page, frame?: Frame): FastifyReply {
  return reply.type("text/html; charset=utf-8").send(layout(page, frame).markup);
}

export function sendErrorPage(
  request: FastifyRequest,
  reply: FastifyReply,
  { statusCode, message }: HttpError,
): FastifyReply {
  return sendPage(
    reply,
    statusCode === 401
      ? signInPage(request.method === "GET" ? request.url : "/", false)
      : errorPage(statusCode, message),
  );
}

function addAssets(app: FastifyInstance): void {
  const assets = new Map(readdirSync(ASSETS).map((name) => [name, readFileSync(new URL(name, ASSETS))]));
  app.get<{ Params: { name: string } }>("/assets/:name", ({ params: { name } }, reply) =>
    assets.has(name)
      ? reply
          .type(ASSET_TYPES[extname(name)] ?? "")
          .header("cache-control", "max-age=300")
          .send(assets.get(name))
      : reply.callNotFound(),
  );
}

function addSignIn(app: FastifyInstance, token: string): void {
  const isHttps = ({ headers }: FastifyRequest): boolean => headers.origin?.startsWith("https:") ?? false;
  // Only a path on this site may follow the sign-in.
  const form = z.object({
    token: z.string(),
    next: z
      .string()
      .regex(/^\/(?![/\\])[!-~]*$/)
      .catch("/"),
  });
  app.get("/sign-in", (_, reply) => sendPage(reply, signInPage("/", false)));
  app.post("/sign-in", (request, reply) => {
    const given = form.parse(request.body);
    if (!isSameSecret(given.token.trim(), token))
      return sendPage(reply.code(401), signInPage(given.next, true));
    return reply.header("set-cookie", sessionCookie(token, isHttps(request))).redirect(given.next, 303);
  });
  app.post("/sign-out", (request, reply) =>
    reply.header("set-cookie", sessionCookie(undefined, isHttps(request))).redirect("/sign-in", 303),
  );
}

function readListQuery<Status extends string>(
  request: Request,
  statuses: readonly [Status, ...Status[]],
): { status?: Status; after?: string; limit: number } {
  return {
    ...z.object({ status: z.enum(statuses).optional(), after: z.string().optional() }).parse(request.query),
    limit: PAGE_SIZE,
  };
}

export function addDashboard(
  app: FastifyInstance,
  { pool, settings, checker }: ApiContext,
  { token }: HttpSettings,
): void {
  function page(path: string, build: (request: Request) => Promise<Page>): void {
    app.get(path, async (request: Request, reply) =>
      sendPage(reply, await build(request), { path, canSignOut: token !== undefined }),
    );
  }

  function action(path: string, act: (id: string) => Promise<string>): void {
    app.post(path, async (request: Request, reply) => reply.redirect(await act(request.params.id), 303));
  }

  app.addContentTypeParser("application/x-www-form-urlencoded", { parseAs: "string" }, (_, body, done) =>
    done(null, Object.fromEntries(new URLSearchParams(String(body)))),
  );
  addAssets(app);
  if (token) addSignIn(app, token);

  page("/", async () => todayPage(await findAttention(pool), settings.deadlines.mailboxAlertSeconds));
  page("/payments", async (request) => {
    const { status, ...paging } = readListQuery(request, PAYMENT_STATUSES);
    return listPage(
      PAYMENT_LIST,
      await listPayments(pool, { ...paging, status: status && [status] }),
      status,
    );
  });
  page("/processes", async (request) => {
    const { status, ...paging } = readListQuery(request, PROCESS_STATUSES);
    return listPage(
      PROCESS_LIST,
      await listProcesses(pool, { ...paging, status: status && [status] }),
      status,
    );
  });
  page("/quarantine", async (request) => {
    const { status, ...paging } = readListQuery(request, ["dismissed"]);
    return listPage(
      QUARANTINE_LIST,
      await listQuarantine(pool, { ...paging, dismissed: status !== undefined }),
      status,
    );
  });
  page("/payments/:id", async ({ params }) => {
    const payment = await findPayment(pool, params.id);
    return paymentPage(
      payment,
      await timelineOf(pool, { payments: [payment], processes: [] }),
      settings.payeeIban,
    );
  });
  page("/mail/:id", async ({ params }) => mailPage(await getMail(pool, params.id)));
  page("/search", async (request) => {
    const { q: query } = z.object({ q: z.string().trim().max(300).default("") }).parse(request.query);
    const domain = readTypedName(query);
    const [matches, availability] = await Promise.all([
      search(pool, query),
      domain === null ? null : checker.check(domain),
    ]);
    const timeline = await timelineOf(pool, matches);
    return searchPage({
      query,
      ...matches,
      timeline,
      availability,
      similar: timeline.length > 0 ? [] : await suggestTopics(pool, query),
    });
  });

  for (const [verb, mark] of Object.entries(MARK_ACTIONS)) {
    action(
      `/payments/:id/${verb}`,
      async (id) => `/payments/${(await markPayment(pool, id, { action: mark, by: HTTP_USER })).id}`,
    );
  }
  action("/mail/:id/release", (id) => releaseMail(pool, id, HTTP_USER, settings).then(() => `/mail/${id}`));
  action("/mail/:id/dismiss", (id) => dismissMail(pool, id).then(() => "/quarantine"));
}
