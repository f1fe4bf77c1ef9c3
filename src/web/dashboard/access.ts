/** What a browser gets before it has signed in: the assets, and the way in. */
import { readdirSync, readFileSync } from "node:fs";
import { extname } from "node:path";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { z } from "zod";
import { signInPage } from "../pages/layout.js";
import { isSameSecret, sessionCookie } from "../token.js";
import type { Site } from "./site.js";

const ASSETS = new URL("../../../assets/", import.meta.url);
const ASSET_TYPES: Readonly<Record<string, string>> = {
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

export function addAssets(app: FastifyInstance): void {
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

export function addSignIn(app: FastifyInstance, site: Site, token: string): void {
  const cookie = ({ headers }: FastifyRequest, secret?: string): string =>
    sessionCookie(secret, headers.origin?.startsWith("https:") ?? false, site.basePath || "/");
  // Only a path on this site may follow the sign-in.
  const form = z.object({
    token: z.string(),
    next: z
      .string()
      .regex(/^\/(?![/\\])[!-~]*$/)
      .catch("/"),
  });
  app.get("/sign-in", (request, reply) => site.send(reply, signInPage("/", false, site.wordsFor(request))));
  app.post("/sign-in", (request, reply) => {
    const given = form.parse(request.body);
    if (!isSameSecret(given.token.trim(), token))
      return site.send(reply.code(401), signInPage(given.next, true, site.wordsFor(request)));
    return site.redirect(reply.header("set-cookie", cookie(request, token)), given.next);
  });
  app.post("/sign-out", (request, reply) =>
    site.redirect(reply.header("set-cookie", cookie(request)), "/sign-in"),
  );
}
