import type { UserError } from "../../runtime/errors.js";
import type { User } from "../../state/rows.js";
import { type Content, type Html, html } from "../../text/html.js";
import { withoutCommands } from "../../words/on-pages.js";
import type { Words } from "../../words/words.js";
import { queryString } from "./parts.js";

export interface Page {
  readonly title: string;
  readonly body: Content;
  /** What stands in the search box. */
  readonly query?: string;
  /** A file that the browser is to fetch once it shows the page, relative to the page. */
  readonly download?: string;
  /** Its inputs with `list="customers"` then suggest names. */
  readonly hasCustomerField?: boolean;
}

interface Frame {
  /** The address to come back to. */
  readonly here: string;
  /** The address that says which part of the menu is current. */
  readonly section: string;
  /** Null before signing in. */
  readonly user: User | null;
  readonly canSignOut: boolean;
  readonly said?: Content;
}

const SECTIONS = {
  "/": "today",
  "/domains": "domains",
  "/customers": "customers",
  "/payments": "payments",
  "/processes": "processes",
  "/quarantine": "quarantine",
} as const;

function header({ section, user, canSignOut }: Frame, query: string | undefined, { pages }: Words): Html {
  const path = (/^\/[a-z]*/.exec(section)?.[0] ?? "")
    .replace(/^\/(?:orders?|statements|credit)$/, "/payments")
    .replace("/charges", "/customers")
    .replace("/tracked", "/processes");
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
      ${canSignOut && html`<form method="post" action="/sign-out"><button class="quiet">${pages.signOut}${user?.id && ` (${user.name})`}</button></form>`}
    </header>`;
}

export function layout({ title, body, query, download }: Page, words: Words, frame: Frame): Html {
  const other = words.language === "en" ? "cs" : "en";
  return html`<!doctype html>
<html lang="${words.language}">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    ${download && html`<meta http-equiv="refresh" content="0; url=${download}">`}
  <title>${title} · Domainpost</title>
    <link rel="icon" href="/assets/icon.svg">
    <link rel="stylesheet" href="/assets/dashboard.css">
    <link rel="stylesheet" href="/assets/lists.css">
    <script type="module" src="/assets/dashboard.js"></script>
  </head>
  <body ${frame.user?.isReadOnly && html`class="read-only"`}>
    ${frame.user && header(frame, query, words)}
    <main id="main">${frame.user?.isReadOnly && html`<p class="card said">${words.done.readOnly}</p>`}${frame.said}${body}</main>
    <footer><a href="/language${queryString({ to: other, back: frame.here })}" lang="${other}">${other === "cs" ? "Česky" : "English"}</a></footer>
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

export function errorLine({ message, czech }: UserError, { language }: Words): Html {
  return html`<p class="error" role="alert" lang="${language === "cs" && czech ? "cs" : "en"}">${withoutCommands((language === "cs" && czech) || message)}</p>`;
}

interface Attempt {
  readonly action: string;
  readonly form: Readonly<Record<string, string | undefined>>;
  readonly back: string;
}

/** What was typed is offered again, to be corrected. */
function retryForm(
  { action, form }: Attempt,
  { lists, domains, pages, proposals, credit, tracked }: Words,
): Content {
  const { kind, ...billLabels } = proposals.fields;
  const labels = new Map(
    Object.entries({
      expiresOn: domains.newExpiry,
      customer: lists.customer,
      note: lists.note,
      until: pages.snooze,
      amount: credit.amount,
      to: credit.newName,
      reference: tracked.reference,
      operation: tracked.operation,
      object: tracked.object,
      ...("variableSymbol" in form && billLabels),
    }),
  );
  // The error has shown what someone else changed, so sending this overrules them.
  const fields = Object.entries(form).filter(([name]) => !name.startsWith("was"));
  if (!fields.some(([name, value]) => labels.has(name) && value)) return null;
  const inputs = fields.map(([name, value]) =>
    labels.has(name)
      ? html`<label>${labels.get(name)} <input name="${name}" value="${value}"></label>`
      : html`<input type="hidden" name="${name}" value="${value}">`,
  );
  return html`<form class="actions narrow" method="post" action="${action}">${inputs}<button class="primary">${pages.tryAgain}</button></form>`;
}

export function errorPage(error: UserError & { statusCode: number }, attempt: Attempt, words: Words): Page {
  const { pages } = words;
  const title = error.statusCode === 404 ? pages.notFound : pages.didNotWork;
  const retry = error.statusCode !== 403 && retryForm(attempt, words);
  return {
    title,
    body: html`<h1>${title}</h1>${errorLine(error, words)}${retry}<p class="more"><a href="${attempt.back}">${pages.back}</a></p>`,
  };
}
