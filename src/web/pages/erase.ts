import type { Erasure } from "../../state/erasure.js";
import { html } from "../../text/html.js";
import { describeErasure } from "../../words/describe.js";
import { readableName } from "../../words/formats.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";

export function erasePage({ isErased, ...erasure }: Erasure & { isErased: boolean }, words: Words): Page {
  const title = words.erasure[isErased ? "done" : "question"](readableName(erasure.subject));
  const choice = html`<form class="actions" method="post" action="/erase">
      <button class="danger" name="subject" value="${erasure.subject}">${words.erasure.erase}</button><a href="/">${words.lists.cancel}</a>
    </form>`;
  const sentences = describeErasure(erasure, words).map((sentence) => html`<p>${sentence}</p>`);
  return {
    title,
    body: html`<h1>${title}</h1><div class="card padded">${sentences}${!isErased && choice}</div>`,
  };
}

export function nothingLeftPage(subject: string, { erasure, pages }: Words): Page {
  const title = erasure.done(readableName(subject));
  return {
    title,
    body: html`<h1>${title}</h1><p class="lead">${erasure.nothingLeft}</p><p><a href="/">${pages.back}</a></p>`,
  };
}
