import { type Content, type Html, html } from "../../text/html.js";
import type { Words } from "../../words/words.js";

export interface Page {
  readonly title: string;
  readonly body: Content;
  /** What stands in the search box. */
  readonly query?: string;
}

export interface Frame {
  readonly path: string;
  readonly canSignOut: boolean;
}

const SECTIONS = {
  "/": "today",
  "/domains": "domains",
  "/payments": "payments",
  "/processes": "processes",
  "/quarantine": "quarantine",
} as const;

function header({ path, canSignOut }: Frame, query: string | undefined, { pages }: Words): Html {
  const links = Object.entries(SECTIONS).map(
    ([href, name]) =>
      html`<a href="${href}" ${href === path && html`aria-current="page"`}>${pages[name]}</a>`,
  );
  return html`<a class="skip" href="#main">${pages.skip}</a>
    <header>
      <a class="brand" href="/">Domainpost</a>
      <nav aria-label="${pages.sections}">${links}</nav>
      <form role="search" action="/search">
        <input type="search" name="q" value="${query}" required maxlength="300" autocapitalize="none" spellcheck="false"
          aria-label="${pages.search}" aria-keyshortcuts="/" placeholder="${pages.searchHint}">
      </form>
      ${canSignOut && html`<form method="post" action="/sign-out"><button class="quiet">${pages.signOut}</button></form>`}
    </header>`;
}

/** Without a frame the page stands alone, as before signing in. */
export function layout({ title, body, query }: Page, words: Words, frame?: Frame): Html {
  return html`<!doctype html>
<html lang="${words.language}">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${title} · Domainpost</title>
    <link rel="icon" href="/assets/icon.svg">
    <link rel="stylesheet" href="/assets/dashboard.css">
    <script type="module" src="/assets/dashboard.js"></script>
  </head>
  <body>
    ${frame && header(frame, query, words)}
    <main id="main">${body}</main>
  </body>
</html>`;
}

export function signInPage(next: string, wasWrong: boolean, { pages }: Words): Page {
  const body = html`<form class="card sign-in" method="post" action="/sign-in">
      <h1>Domainpost</h1>
      <label for="token">${pages.token}</label>
      <input id="token" name="token" type="password" autocomplete="current-password" required autofocus>
      <input type="hidden" name="next" value="${next}">
      ${wasWrong ? html`<p class="bad" role="alert">${pages.wrongToken}</p>` : html`<p class="muted">${pages.tokenHint}</p>`}
      <button class="primary">${pages.signIn}</button>
    </form>`;
  return { title: pages.signIn, body };
}

export function errorPage(statusCode: number, message: string, { pages }: Words): Page {
  const title = statusCode === 404 ? pages.notFound : pages.didNotWork;
  return {
    title,
    body: html`<h1>${title}</h1><p class="lead" lang="en">${message}</p><p><a href="/">${pages.back}</a></p>`,
  };
}
