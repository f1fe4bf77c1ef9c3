/** Who may ask: checks that run before every route. */

import { isIP } from "node:net";
import type { FastifyInstance, FastifyRequest } from "fastify";
import type { App } from "../app/app.js";
import type { Authenticator } from "../app/authenticator.js";
import { opensCalendar } from "../app/queries/calendar.js";
import { parseEndpoint } from "../config/endpoint.js";
import type { HttpSettings } from "../config/types.js";
import { isLoopback } from "../runtime/loopback.js";
import type { TokenScope, User } from "../state/rows.js";
import { errorText } from "../words/refusals.js";
import { cookieOf, SESSION_COOKIE } from "./cookies.js";
import { HttpError } from "./errors.js";
import { HEALTH_ROUTES } from "./health.js";

declare module "fastify" {
  interface FastifyRequest {
    /** Null on the few routes that need no one. */
    user: User | null;
  }
}

const HEADERS = {
  "content-security-policy":
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "referrer-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "cache-control": "no-store",
  server: "Domainpost",
};

/** What a browser needs in order to sign in. None of it holds data. */
const SIGN_IN_ROUTES = ["/sign-in", "/sign-out", "/language", "/assets/:name"];

const SCOPE_ROUTES: Readonly<Record<TokenScope, RegExp>> = {
  track: /^\/api\/v1\/(?:tracked(?:\/|$)|events$)/,
  metrics: /^\/metrics$/,
};

const bearerOf = ({ headers }: FastifyRequest): string | undefined =>
  /^Bearer +(\S.*)$/i.exec(headers.authorization ?? "")?.[1];

/** A foreign name that resolves to this address is how a web page reaches a loopback service. */
function isOwnHost(request: FastifyRequest, { host, allowedHosts }: HttpSettings): boolean {
  const name = parseEndpoint(request.headers.host ?? "", 80)?.host ?? "";
  if (isLoopback(name) || name === host || allowedHosts.includes(name)) return true;
  // On a network, an address cannot be rebound, and no page can make a browser send the bearer token.
  return !isLoopback(host) && (isIP(name) !== 0 || bearerOf(request) !== undefined);
}

function isCrossSite(
  { headers }: FastifyRequest,
  { allowedHosts }: HttpSettings,
  publicOrigin: string | undefined,
): boolean {
  const { origin, "sec-fetch-site": site = "none" } = headers;
  if (site !== "same-origin" && site !== "none") return true;
  if (origin === undefined || origin === publicOrigin) return false;
  const url = URL.canParse(origin) ? new URL(origin) : null;
  // A proxy may have replaced the Host header. The browser then vouches for the origin itself.
  return (
    !url || !(url.host === headers.host || (site === "same-origin" && allowedHosts.includes(url.hostname)))
  );
}

/** A calendar program has only its link, whose key opens that one route. */
async function hasCalendarKey({ routeOptions, query }: FastifyRequest, app: App): Promise<boolean> {
  const { key } = query as { key?: unknown };
  if (routeOptions.url !== "/domains.ics" || key === undefined) return false;
  if (await opensCalendar(app, String(key))) return true;
  throw new HttpError(403, errorText("oldCalendarLink"));
}

export function addGuard(server: FastifyInstance, app: App, given: HttpSettings, gate: Authenticator): void {
  const { publicUrl } = app.settings;
  server.decorateRequest("user", null);
  const address = publicUrl === undefined ? undefined : new URL(publicUrl);
  const http = { ...given, allowedHosts: [...given.allowedHosts, ...(address ? [address.hostname] : [])] };
  server.addHook("onRequest", async (request, reply) => {
    reply.headers(HEADERS);
    const route = request.routeOptions.url ?? "";
    if (HEALTH_ROUTES.includes(route)) return;
    if (!isOwnHost(request, http))
      throw new HttpError(403, "This host name is not allowed. Add it to HTTP_HOSTS.");
    const isReading = request.method === "GET" || request.method === "HEAD";
    if (!isReading && isCrossSite(request, given, address?.origin))
      throw new HttpError(403, errorText("crossSite"));
    if (/%00/.test(request.url)) throw new HttpError(400, "The address holds a NUL character.");
    if (SIGN_IN_ROUTES.includes(route) || (await hasCalendarKey(request, app))) return;
    request.user =
      (await gate.identify(request.ip, bearerOf(request), cookieOf(request, SESSION_COOKIE))) ?? null;
    if (!request.user) {
      reply.header("www-authenticate", "Bearer");
      throw new HttpError(401, "Send your token, or HTTP_TOKEN, as `Authorization: Bearer …`.");
    }
    const { scope } = request.user;
    if (scope && !SCOPE_ROUTES[scope].test(route)) throw new HttpError(403, errorText("outOfScope", scope));
    if (request.user.isReadOnly && !isReading) throw new HttpError(403, errorText("readOnly"));
  });
}
