/** How the dashboard answers: in the reader's language, and under the path that a proxy serves it at. */
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { Settings } from "../../config/types.js";
import { LANGUAGES, type Language } from "../../words/language.js";
import { type Words, wordsIn } from "../../words/words.js";
import type { HttpError } from "../errors.js";
import { errorPage, type Frame, layout, type Page, signInPage } from "../pages/layout.js";

export type Request = FastifyRequest<{ Params: { id: string } }>;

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

  wordsFor({ headers }: FastifyRequest): Words {
    return wordsIn(this.#settings.language ?? preferredLanguage(headers["accept-language"]));
  }

  /** Pages write their links from the root. No text can pass for one of them, since its quotes are escaped. */
  send(reply: FastifyReply, page: Page, frame?: Frame): FastifyReply {
    const { markup } = layout(page, this.wordsFor(reply.request), frame);
    const rooted =
      this.basePath === "" ? markup : markup.replace(/(?<=(?:href|action|src)=")(?=\/)/g, this.basePath);
    return reply.type("text/html; charset=utf-8").send(rooted);
  }

  sendError(reply: FastifyReply, { statusCode, message }: HttpError): FastifyReply {
    const { method, url } = reply.request;
    const words = this.wordsFor(reply.request);
    return this.send(
      reply,
      statusCode === 401
        ? signInPage(method === "GET" ? url : "/", false, words)
        : errorPage(statusCode, message, words),
    );
  }

  redirect(reply: FastifyReply, path: string): FastifyReply {
    return reply.redirect(this.basePath + path, 303);
  }

  page(
    path: string,
    build: (request: Request, words: Words) => Promise<Page>,
    how: { method: "GET" | "POST"; bodyLimit?: number } = { method: "GET" },
  ): void {
    const frame = { path, canSignOut: this.#settings.http?.token !== undefined };
    this.#app.route({
      ...how,
      url: path,
      handler: async (request: Request, reply) =>
        this.send(reply, await build(request, this.wordsFor(request)), frame),
    });
  }

  /** `act` returns the page that the browser is sent to. */
  action(path: string, act: (id: string, form: unknown) => Promise<string>): void {
    this.#app.post(path, async (request: Request, reply) =>
      this.redirect(reply, await act(request.params.id, request.body)),
    );
  }

  file(path: string, type: string, build: (request: Request, words: Words) => Promise<string>): void {
    this.#app.get(path, async (request: Request, reply) =>
      reply
        .type(`${type}; charset=utf-8`)
        .header("content-disposition", `attachment; filename="${path.slice(1)}"`)
        .send(await build(request, this.wordsFor(request))),
    );
  }
}
