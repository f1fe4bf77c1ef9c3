import { html } from "../../text/html.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { list } from "./parts.js";

interface Question {
  readonly title: string;
  readonly lead: string;
  /** Of what it is about. */
  readonly names: readonly string[];
  /** What a yes sends, and where a no leads. */
  readonly action: string;
  readonly fields: Readonly<Record<string, string | undefined>>;
  readonly cancel: string;
}

const SHOWN = 20;

/** Comes before whatever cannot be undone. */
export function questionPage(
  { title, lead, names, action, fields, cancel }: Question,
  { done, lists, pages }: Words,
): Page {
  const body = html`<h1>${title}</h1><p class="lead">${lead}</p>
    ${list(names.slice(0, SHOWN).map((name) => html`<li>${name}</li>`))}
    ${names.length > SHOWN && html`<p class="more muted">${pages.more(names.length - SHOWN)}</p>`}
    <form class="actions" method="post" action="${action}">
      ${Object.entries(fields).map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
      <button class="danger">${done.yes}</button><a href="${cancel}">${lists.cancel}</a>
    </form>`;
  return { title, body };
}
