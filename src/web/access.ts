/** What a browser gets before it has signed in: the assets, and the way in. */
import { readdirSync, readFileSync } from "node:fs";
import { extname } from "node:path";
import type { FastifyInstance } from "fastify";
import { z } from "zod";
import type { Authenticator } from "../app/authenticator.js";
import { LANGUAGES } from "../words/language.js";
import { cookieOf, SESSION_COOKIE } from "./cookies.js";
import { signInPage } from "./pages/layout.js";
import { LANGUAGE_COOKIE, ownPath, type Site } from "./site.js";

const ASSETS = new URL("../../assets/", import.meta.url);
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

export function addSignIn(app: FastifyInstance, site: Site, gate: Authenticator): void {
  app.get("/sign-in", (request, reply) =>
    site.send(
      reply,
      signInPage(ownPath((request.query as { next?: unknown }).next) ?? "/", false, site.wordsFor(request)),
    ),
  );
  app.post("/sign-in", async (request, reply) => {
    const { token, next } = z.object({ token: z.string(), next: z.unknown().optional() }).parse(request.body);
    const session = await gate.signIn(request.ip, token.trim());
    if (!session)
      return site.send(reply.code(401), signInPage(ownPath(next) ?? "/", true, site.wordsFor(request)));
    return site.redirect(
      site.setCookie(reply, SESSION_COOKIE, session.secret, session.days),
      ownPath(next) ?? "/",
    );
  });
  app.post("/sign-out", async (request, reply) => {
    await gate.signOut(cookieOf(request, SESSION_COOKIE) ?? "");
    return site.redirect(site.setCookie(reply, SESSION_COOKIE, "", 0), "/sign-in");
  });
  app.get("/language", (request, reply) => {
    const { to, back } = z
      .object({ to: z.enum(LANGUAGES), back: z.unknown().optional() })
      .parse(request.query);
    return site.redirect(site.setCookie(reply, LANGUAGE_COOKIE, to, 365), ownPath(back) ?? "/");
  });
}
