import Fastify, { type FastifyInstance } from "fastify";
import { Gate } from "../app/gate.js";
import { Checker } from "../availability/checker.js";
import { formatEndpoint } from "../config/endpoint.js";
import { isShortToken, SHORT_TOKEN } from "../config/settings.js";
import type { HttpSettings } from "../config/types.js";
import { Registries } from "../registry/registries.js";
import { describeError, errorCode, UserError } from "../runtime/errors.js";
import { sleep, untilAborted } from "../runtime/waiting.js";
import { refusal } from "../words/refusals.js";
import { addApi } from "./api.js";
import { HttpError, toHttpError } from "./errors.js";
import { addGuard } from "./guard.js";
import { addHealthRoutes } from "./health.js";
import { addMetricsRoute } from "./metrics.js";
import type { WebParts } from "./parts.js";
import { addDashboard } from "./routes/mail.js";
import { basePathOf, Site } from "./site.js";

function createApp(parts: WebParts, http: HttpSettings): FastifyInstance {
  const {
    database: { pool },
    settings,
    log,
  } = parts;
  const basePath = basePathOf(settings);
  const app = Fastify({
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
  const site = new Site(app, settings);
  const gate = new Gate(pool, http.token, log);
  addGuard(app, http, settings, gate, pool);
  app.setNotFoundHandler(() => {
    throw new HttpError(
      404,
      refusal((say) => say.noPage),
    );
  });
  app.setErrorHandler((error, request, reply) => {
    const known = toHttpError(error);
    if (!known)
      parts.log.error({ route: request.routeOptions.url, error: describeError(error) }, "request failed");
    const answer =
      known ??
      new HttpError(
        503,
        refusal((say) => say.unavailable),
      );
    reply.code(answer.statusCode);
    return /^\/(?:api\/|metrics)/.test(request.url)
      ? reply.send({ error: answer.message })
      : site.sendError(reply, answer);
  });
  addHealthRoutes(app, parts);
  addMetricsRoute(app, parts);
  const registries = new Registries(pool, settings);
  const context = { pool, settings, log, registries, checker: new Checker(settings, async () => pool) };
  addApi(app, context);
  addDashboard(app, site, gate, context);
  return app;
}

/** Several instances on one machine all want the default address. One gets it, and the others stand by. */
export async function runWebServer(parts: WebParts, http: HttpSettings, signal: AbortSignal): Promise<void> {
  const app = createApp(parts, http);
  if (isShortToken(http.token)) parts.log.warn({}, SHORT_TOKEN);
  try {
    for (let attempt = 0; !signal.aborted; attempt++) {
      try {
        parts.log.info({ url: await app.listen({ host: http.host, port: http.port }) }, "dashboard ready");
        await untilAborted(signal);
      } catch (error) {
        const message = `Cannot listen on ${formatEndpoint(http)} (${errorCode(error)}). Change HTTP_LISTEN, or set it to off.`;
        if (http.isExplicit) throw new UserError(message);
        if (attempt === 0) parts.log.warn({}, message);
        await sleep(5000, signal);
      }
    }
  } finally {
    await app.close();
  }
}
