/** Who may ask: checks that run before every route. */
import { isIP } from "node:net";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { parseEndpoint } from "../config/endpoint.js";
import type { HttpSettings } from "../config/types.js";
import { isLoopback } from "../runtime/loopback.js";
import { HttpError } from "./errors.js";
import { HEALTH_ROUTES } from "./health.js";
import { hasBearer, hasSession } from "./token.js";

const HEADERS = {
  "content-security-policy":
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "referrer-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "cache-control": "no-store",
};

/** What a browser needs in order to sign in. None of it holds data. */
const SIGN_IN_ROUTES = ["/sign-in", "/assets/:name"];

/** A foreign name that resolves to this address is how a web page reaches a loopback service. */
function isOwnHost({ headers }: FastifyRequest, { host, allowedHosts, token }: HttpSettings): boolean {
  const name = parseEndpoint(headers.host ?? "", 80)?.host ?? "";
  if (isLoopback(name) || name === host || allowedHosts.includes(name)) return true;
  // On a network, an address cannot be rebound, and no page can make a browser send the bearer token.
  return (
    !isLoopback(host) &&
    (isIP(name) !== 0 || (token !== undefined && hasBearer(headers.authorization, token)))
  );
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

export function addGuard(app: FastifyInstance, given: HttpSettings, publicUrl: string | undefined): void {
  const address = publicUrl === undefined ? undefined : new URL(publicUrl);
  const http = { ...given, allowedHosts: [...given.allowedHosts, ...(address ? [address.hostname] : [])] };
  app.addHook("onRequest", async (request, reply) => {
    reply.headers(HEADERS);
    const route = request.routeOptions.url ?? "";
    if (HEALTH_ROUTES.includes(route)) return;
    if (!isOwnHost(request, http))
      throw new HttpError(403, "This host name is not allowed. Add it to HTTP_HOSTS.");
    const isReading = request.method === "GET" || request.method === "HEAD";
    if (!isReading && isCrossSite(request, given, address?.origin))
      throw new HttpError(403, "Requests from other sites are refused.");
    if (/%00/.test(request.url)) throw new HttpError(400, "The address holds a NUL character.");
    const { token } = http;
    if (token === undefined || SIGN_IN_ROUTES.includes(route)) return;
    if (hasBearer(request.headers.authorization, token) || hasSession(request.headers.cookie, token)) return;
    reply.header("www-authenticate", "Bearer");
    throw new HttpError(401, "Send HTTP_TOKEN as `Authorization: Bearer …`.");
  });
}
