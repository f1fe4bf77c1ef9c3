/** How the dashboard answers: in the reader's language, and under the path that a proxy serves it at. */

import type { FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { listCustomerNames } from "../app/queries/customers.js";
import type { Settings } from "../config/types.js";
import { LANGUAGES, type Language } from "../words/language.js";
import { PAGE_WORDS_IN } from "../words/on-pages.js";
import type { Words } from "../words/words.js";
import { cookieOf } from "./cookies.js";
import type { HttpError } from "./errors.js";
import { FLASH_COOKIE, flashMessage, NOTHING_DONE } from "./flash.js";
import { errorPage, layout, type Page, signInPage } from "./pages/layout.js";
import { customerSuggestions } from "./pages/parts.js";
import type { Form, PageRoute, Pressed, RequestApp } from "./route.js";

export const LANGUAGE_COOKIE = "domainpost-language";
const MINUTE_IN_DAYS = 1 / 1440;
const TEXT = z.string().regex(/^[^\0]*$/);
const FORM = z.record(TEXT, TEXT).default({});

/** Only a path on this site may be gone back to. */
export const ownPath = (path: unknown): string | undefined =>
  typeof path === "string" && /^\/(?![/\\])[!-~]*$/.test(path) ? path : undefined;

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

/** An attachment's name comes from a mail, so it is sent percent-encoded, beside a plain form for old clients. */
function dispositionOf(name: string): string {
  const plain = name.replace(/[^\w. -]/g, "_");
  const encoded = encodeURIComponent(name.toWellFormed()).replace(/['()*]/g, "_");
  return `attachment; filename="${plain}"${plain === name ? "" : `; filename*=UTF-8''${encoded}`}`;
}

export class Site {
  readonly basePath: string;
  readonly #settings: Settings;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.basePath = settings.publicUrl ? new URL(settings.publicUrl).pathname.replace(/\/$/, "") : "";
  }

  wordsFor(request: FastifyRequest): Words {
    const chosen = LANGUAGES.find((language) => language === cookieOf(request, LANGUAGE_COOKIE));
    return PAGE_WORDS_IN[
      chosen ?? this.#settings.language ?? preferredLanguage(request.headers["accept-language"])
    ];
  }

  /** The page of a form that was sent. A request without a user is refused before its body is read. */
  #cameFrom({ body, headers: { referer = "" } }: FastifyRequest): string {
    const { back, next } = (body ?? {}) as Form;
    const from = URL.canParse(referer) && new URL(referer);
    const path = from && `${from.pathname.slice(this.basePath.length)}${from.search}`;
    return ownPath(back) ?? ownPath(next) ?? (body === undefined ? ownPath(path) : undefined) ?? "/";
  }

  /** Pages write their links from the root. No text can pass for one of them, since its quotes are escaped. */
  send(reply: FastifyReply, page: Page): FastifyReply {
    const { user, method, url } = reply.request;
    const here = method === "GET" ? url : this.#cameFrom(reply.request);
    const canSignOut = user !== null && (user.id !== null || this.#settings.http?.token !== undefined);
    const words = this.wordsFor(reply.request);
    const pressed = method === "GET" && user ? cookieOf(reply.request, FLASH_COOKIE) : undefined;
    if (pressed) this.setCookie(reply, FLASH_COOKIE, "", 0);
    const said = pressed && flashMessage(Buffer.from(pressed, "base64url").toString(), here, words);
    const { markup } = layout(page, words, { here, section: url, user, canSignOut, said });
    const rooted =
      this.basePath === "" ? markup : markup.replace(/(?<=(?:href|action|src)=")(?=\/)/g, this.basePath);
    return reply.type("text/html; charset=utf-8").send(rooted);
  }

  sendError(reply: FastifyReply, error: HttpError): FastifyReply {
    const { method, url, body } = reply.request;
    const words = this.wordsFor(reply.request);
    if (error.statusCode === 401)
      return this.send(
        reply,
        signInPage(method === "GET" ? url : this.#cameFrom(reply.request), false, words),
      );
    const form = method === "POST" && !Buffer.isBuffer(body) ? (FORM.safeParse(body).data ?? {}) : {};
    return this.send(
      reply,
      errorPage(error, { action: url, form, back: this.#cameFrom(reply.request) }, words),
    );
  }

  redirect(reply: FastifyReply, path: string): FastifyReply {
    return reply.redirect(this.basePath + path, 303);
  }

  setCookie(reply: FastifyReply, name: string, value: string, days: number): FastifyReply {
    const secure = reply.request.headers.origin?.startsWith("https:") ? "; Secure" : "";
    const scope = `Max-Age=${Math.round(days * 86_400)}; Path=${this.basePath || "/"}; HttpOnly; SameSite=Lax${secure}`;
    return reply.header("set-cookie", `${name}=${value}; ${scope}`);
  }

  async answer({ show }: PageRoute, reply: FastifyReply, app: RequestApp): Promise<FastifyReply> {
    const { request } = reply;
    const { back, ...body } = FORM.parse(Buffer.isBuffer(request.body) ? {} : request.body);
    const { id = "" } = request.params as Form;
    const shown = await show({ id, query: request.query, body, app, request, words: this.wordsFor(request) });
    if (typeof shown === "string" || "next" in shown) {
      const { next, isUnchanged, said = "" }: Pressed = typeof shown === "string" ? { next: shown } : shown;
      const pressed = `${isUnchanged ? NOTHING_DONE : request.url}\n${said.slice(0, 500)}`;
      if (request.method === "POST")
        this.setCookie(reply, FLASH_COOKIE, Buffer.from(pressed).toString("base64url"), MINUTE_IN_DAYS);
      return this.redirect(reply, ownPath(back) ?? next);
    }
    if ("body" in shown && shown.hasCustomerField)
      return this.send(reply, {
        ...shown,
        body: [shown.body, customerSuggestions(await listCustomerNames(app))],
      });
    if (!("content" in shown)) return this.send(reply, shown);
    return reply
      .type(shown.type)
      .header("content-disposition", dispositionOf(shown.name))
      .send(shown.content);
  }
}
