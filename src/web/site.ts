/** How the dashboard answers: in the reader's language, and under the path that a proxy serves it at. */
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { cookieOf } from "../app/gate.js";
import type { Settings } from "../config/types.js";
import { LANGUAGES, type Language } from "../words/language.js";
import { type Words, wordsIn } from "../words/words.js";
import type { HttpError } from "./errors.js";
import { errorPage, layout, type Page, signInPage } from "./pages/layout.js";

export type Request = FastifyRequest<{ Params: { id: string } }>;

export type Form = Readonly<Record<string, string | undefined>>;

export const LANGUAGE_COOKIE = "domainpost-language";
/** Room for a ticked box for each of some thousand rows. */
const FORM_BYTES = 1024 * 1024;
const FORM = z.record(z.string(), z.string().regex(/^[^\0]*$/)).default({});

/** Only a path on this site may be gone back to. */
export const ownPath = (path: unknown): string | undefined =>
  typeof path === "string" && /^\/(?![/\\])[!-~]*$/.test(path) ? path : undefined;

export interface Submission {
  readonly id: string;
  readonly form: Form;
  readonly by: string;
  readonly words: Words;
}

export const basePathOf = ({ publicUrl }: Settings): string =>
  publicUrl ? new URL(publicUrl).pathname.replace(/\/$/, "") : "";

function preferredLanguage(header = ""): Language {
  const wishes = header.split(",", 30).map((wish) => ({
    tag: wish.trim().toLowerCase().split(/[-;]/)[0],
    weight: Number(/q=([\d.]+)/.exec(wish)?.[1] ?? 1),
  }));
  const offered = wishes
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .map(({ tag }) => LANGUAGES.find((language) => language === tag));
  return offered.find(Boolean) ?? "en";
}

export class Site {
  readonly basePath: string;
  readonly #app: FastifyInstance;
  readonly #settings: Settings;

  constructor(app: FastifyInstance, settings: Settings) {
    this.#app = app;
    this.#settings = settings;
    this.basePath = basePathOf(settings);
  }

  wordsFor(request: FastifyRequest): Words {
    const chosen = LANGUAGES.find((language) => language === cookieOf(request, LANGUAGE_COOKIE));
    return wordsIn(
      chosen ?? this.#settings.language ?? preferredLanguage(request.headers["accept-language"]),
    );
  }

  /** Pages write their links from the root. No text can pass for one of them, since its quotes are escaped. */
  send(reply: FastifyReply, page: Page): FastifyReply {
    const { user, method, url, body } = reply.request;
    const here = method === "GET" ? url : (ownPath((body as Form | undefined)?.back) ?? "/");
    const canSignOut = user !== null && (user.id !== null || this.#settings.http?.token !== undefined);
    const { markup } = layout(page, this.wordsFor(reply.request), { here, user, canSignOut });
    const rooted =
      this.basePath === "" ? markup : markup.replace(/(?<=(?:href|action|src)=")(?=\/)/g, this.basePath);
    return reply.type("text/html; charset=utf-8").send(rooted);
  }

  sendError(reply: FastifyReply, error: HttpError): FastifyReply {
    const { method, url, body } = reply.request;
    const words = this.wordsFor(reply.request);
    if (error.statusCode === 401)
      return this.send(reply, signInPage(method === "GET" ? url : "/", false, words));
    const form = method === "POST" && !Buffer.isBuffer(body) ? (FORM.safeParse(body).data ?? {}) : {};
    return this.send(reply, errorPage(error, { action: url, form, back: ownPath(form.back) ?? "/" }, words));
  }

  redirect(reply: FastifyReply, path: string): FastifyReply {
    return reply.redirect(this.basePath + path, 303);
  }

  page(
    path: string,
    build: (request: Request, words: Words) => Promise<Page>,
    how: { method: "GET" | "POST"; bodyLimit?: number } = { method: "GET" },
  ): void {
    this.#app.route({
      ...how,
      url: path,
      handler: async (request: Request, reply) =>
        this.send(reply, await build(request, this.wordsFor(request))),
    });
  }

  /** `act` returns a page to show, or where to send the browser if the form does not say where it came from. */
  action(
    path: string,
    act: (submission: Submission) => Promise<string | Page>,
    bodyLimit = FORM_BYTES,
  ): void {
    this.#app.post(path, { bodyLimit }, async (request: Request, reply) => {
      const { back, ...form } = FORM.parse(request.body);
      const next = await act({
        id: request.params.id,
        form: { ...form },
        by: request.user?.name ?? "",
        words: this.wordsFor(request),
      });
      return typeof next === "string" ? this.redirect(reply, ownPath(back) ?? next) : this.send(reply, next);
    });
  }

  file(path: string, type: string, build: (request: Request, words: Words) => Promise<string>): void {
    this.#app.get(path, async (request: Request, reply) =>
      reply
        .type(`${type}; charset=utf-8`)
        .header("content-disposition", `attachment; filename="${path.split("/").at(-1)}"`)
        .send(await build(request, this.wordsFor(request))),
    );
  }
}
