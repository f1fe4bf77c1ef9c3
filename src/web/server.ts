import type { FastifyReply } from "fastify";
import Fastify, { type FastifyInstance, type FastifyRequest } from "fastify";
import type { Pipeline } from "../app/app.js";
import { Authenticator } from "../app/authenticator.js";
import { withStoredSettings } from "../app/settings.js";
import { Checker } from "../availability/checker.js";
import { formatEndpoint } from "../config/endpoint.js";
import { isShortToken, SHORT_TOKEN } from "../config/settings.js";
import type { HttpSettings } from "../config/types.js";
import { describeError, errorCode, UserError } from "../runtime/errors.js";
import { sleep, untilAborted } from "../runtime/waiting.js";
import { errorText } from "../words/refusals.js";
import { addAssets, addSignIn } from "./access.js";
import { addApi } from "./api.js";
import { HttpError, toHttpError } from "./errors.js";
import { addGuard } from "./guard.js";
import { addHealthRoutes } from "./health.js";
import { addMetricsRoute } from "./metrics.js";
import type { RequestApp, Route } from "./route.js";
import { ACTIVITY_ROUTES } from "./routes/activity.js";
import { CUSTOMER_ROUTES } from "./routes/customers.js";
import { DOMAIN_ROUTES } from "./routes/domains.js";
import { ERASE_ROUTES } from "./routes/erase.js";
import { EVENT_ROUTES } from "./routes/events.js";
import { LIST_ROUTES } from "./routes/lists.js";
import { MAIL_ROUTES } from "./routes/mail.js";
import { BILL_ROUTES } from "./routes/money/bills.js";
import { CREDIT_ROUTES } from "./routes/money/credit.js";
import { BANK_ROUTES } from "./routes/money/orders.js";
import { PROPOSAL_ROUTES } from "./routes/money/proposals.js";
import { TRACKED_ROUTES } from "./routes/requests.js";
import { SEARCH_ROUTES } from "./routes/search.js";
import { TODAY_ROUTES } from "./routes/today.js";
import { Site } from "./site.js";

export const ROUTES: readonly Route[] = [
  TODAY_ROUTES,
  DOMAIN_ROUTES,
  LIST_ROUTES,
  CUSTOMER_ROUTES,
  BILL_ROUTES,
  PROPOSAL_ROUTES,
  BANK_ROUTES,
  CREDIT_ROUTES,
  SEARCH_ROUTES,
  TRACKED_ROUTES,
  MAIL_ROUTES,
  EVENT_ROUTES,
  ERASE_ROUTES,
  ACTIVITY_ROUTES,
].flat(2);

export function createServer(
  pipeline: Pipeline,
  http: HttpSettings,
  moreRoutes: readonly Route[] = [],
): FastifyInstance {
  const { pool, settings, log } = pipeline;
  const site = new Site(settings);
  const { basePath } = site;
  const server = Fastify({
    bodyLimit: 16_384,
    forceCloseConnections: true,
    requestTimeout: 30_000,
    routerOptions: { maxParamLength: 1000 },
    // A proxy may pass the sub-path on, or take it off.
    rewriteUrl: ({ url = "/" }) =>
      url.startsWith(basePath) && /^(?:$|[/?])/.test(url.slice(basePath.length))
        ? url.slice(basePath.length).replace(/^(?!\/)/, "/")
        : url,
  });
  const gate = new Authenticator(pipeline, http.token);
  addGuard(server, pipeline, http, gate);
  server.setNotFoundHandler(() => {
    throw new HttpError(404, errorText("noPage"));
  });
  server.setErrorHandler((error, request, reply) => {
    const known = toHttpError(error);
    if (!known) log.error({ route: request.routeOptions.url, error: describeError(error) }, "request failed");
    const answer = known ?? new HttpError(503, errorText("unavailable"));
    reply.code(answer.statusCode);
    return /^\/(?:api\/|metrics)/.test(request.url)
      ? reply.send({ error: answer.message })
      : site.sendError(reply, answer);
  });
  server.addContentTypeParser("multipart/form-data", { parseAs: "buffer" }, (_, body, done) =>
    done(null, body),
  );
  server.addContentTypeParser("application/x-www-form-urlencoded", { parseAs: "string" }, (_, body, done) =>
    done(null, Object.fromEntries(new URLSearchParams(String(body)))),
  );

  const checker = new Checker(settings, async () => pool);
  function visitorOf({ user }: FastifyRequest, reply: FastifyReply): Promise<RequestApp> {
    const gone = new AbortController();
    reply.raw.once("close", () => gone.abort());
    return withStoredSettings({
      ...pipeline,
      checker,
      actor: user?.name ?? "",
      scope: user?.scope ?? null,
      signal: gone.signal,
    });
  }

  addHealthRoutes(server, pipeline);
  addMetricsRoute(server, pipeline);
  addAssets(server);
  addSignIn(server, site, gate);
  addApi(server, [...ROUTES, ...moreRoutes], visitorOf, settings.publicUrl);
  for (const route of ROUTES.filter((route) => "show" in route))
    server.route({
      ...route,
      handler: async (request, reply) => site.answer(route, reply, await visitorOf(request, reply)),
    });
  return server;
}

/** Several instances on one machine all want the default address. One gets it, and the others stand by. */
export async function runWebServer(
  pipeline: Pipeline,
  http: HttpSettings,
  signal: AbortSignal,
): Promise<void> {
  const server = createServer(pipeline, http);
  if (isShortToken(http.token)) pipeline.log.warn({}, SHORT_TOKEN);
  try {
    for (let attempt = 0; !signal.aborted; attempt++) {
      try {
        const url = await server.listen({ host: http.host, port: http.port });
        pipeline.log.info({ url }, "dashboard ready");
        await untilAborted(signal);
      } catch (error) {
        const message = `Cannot listen on ${formatEndpoint(http)} (${errorCode(error)}). Change HTTP_LISTEN, or set it to off.`;
        if (http.isExplicit) throw new UserError(message);
        if (attempt === 0) pipeline.log.warn({}, message);
        await sleep(5000, signal);
      }
    }
  } finally {
    await server.close();
  }
}
