import type { DomainList } from "../../lists/domain-list.js";
import type { UserError } from "../../runtime/errors.js";
import type { ImportOutcome } from "../../state/domains/listing.js";
import { type Html, html } from "../../text/html.js";
import { readableName } from "../../words/formats.js";
import { describeList, describeOutcome, describeSurprise } from "../../words/imports.js";
import type { Words } from "../../words/words.js";
import { errorLine, type Page } from "./layout.js";
import { list, section, table } from "./parts.js";

const SHOWN = 50;

function form(typed: string, { lists }: Words): Html {
  return html`<form class="fields" method="post" action="/domains/import" enctype="multipart/form-data">
      <label>${lists.names} <textarea name="text" rows="8" autocapitalize="none" spellcheck="false">${typed}</textarea></label>
      <label>${lists.orFile} <input type="file" name="file"></label>
      <p><button class="primary">${lists.preview}</button></p>
    </form>`;
}

export function importPage(typed: string, error: UserError | null, words: Words): Page {
  const { lists } = words;
  return {
    title: lists.add,
    body: html`<h1>${lists.add}</h1><p class="lead">${lists.addLead}</p>${error && errorLine(error, words)}${form(typed, words)}`,
  };
}

function rolesForm({ roles, columns, text }: NonNullable<DomainList["unheaded"]>, { lists }: Words): Html {
  const choices = roles.map((role, at) => {
    const example = columns.find(({ number }) => number === at + 1)?.example;
    return example === undefined
      ? html`<input type="hidden" name="role" value="${role}">`
      : html`<label>${lists.column(at + 1)} (${example.slice(0, 30)}) <select name="role"><option value="">${lists.leaveOut}</option>
          <option value="customer">${lists.customer}</option><option value="note">${lists.note}</option><option value="expiry">${lists.expiry}</option></select></label>`;
  });
  return html`<form id="roles" class="actions" method="post" action="/domains/import" enctype="multipart/form-data">
      <input type="hidden" name="text" value="${text}">${choices}<button>${lists.readAgain}</button>
    </form>`;
}

const rest = (count: number, { pages }: Words): Html =>
  html`${count > SHOWN && html`<p class="more muted">${pages.more(count - SHOWN)}</p>`}`;

const surprisesOf = ({ surprises }: ImportOutcome, words: Words): Html =>
  html`${surprises.slice(0, SHOWN).map((surprise) => html`<p class="risk">${describeSurprise(surprise, words)}</p>`)}${rest(surprises.length, words)}`;

export interface Preview {
  readonly list: DomainList;
  readonly outcome: ImportOutcome;
  /** The rows that were read, which the button sends back. */
  readonly asText: string;
  readonly typed: string;
}

export function previewPage({ list: read, outcome, asText, typed }: Preview, words: Words): Page {
  const { lists, format } = words;
  const { domains, faults } = read;
  const ignored = new Set(
    outcome.surprises.flatMap(({ domain, field }) => (field === "expiresOn" ? domain : [])),
  );
  const rows = domains
    .slice(0, SHOWN)
    .map(({ domain, expiresOn, customer, note }) => [
      readableName(domain),
      expiresOn && (ignored.has(domain) ? html`<s>${format.day(expiresOn)}</s>` : format.day(expiresOn)),
      customer,
      note,
    ]);
  const body = html`<h1>${lists.add}</h1><p class="lead" role="status">${describeOutcome(outcome, words)}</p>
    ${describeList(read, words)
      .slice(0, SHOWN)
      .map((line) => html`<p>${line}</p>`)}
    ${read.unheaded && rolesForm(read.unheaded, words)}${surprisesOf(outcome, words)}
    ${domains.length > 0 && html`<form class="actions" method="post" action="/domains/imported"><input type="hidden" name="list" value="${asText}"><button class="primary" ${read.unheaded && html`form="roles" name="confirm"`}>${lists.confirmImport(domains.length)}</button><a href="/domains">${lists.cancel}</a></form>`}
    ${faults.length > 0 && section(lists.leftOutLines, [list(faults.slice(0, SHOWN).map((fault) => html`<li>${fault[words.language]}</li>`)), rest(faults.length, words)])}
    ${rows.length > 0 && section(lists.preview, [table([lists.domain, words.domains.expires, lists.customer, lists.note], rows), rest(domains.length, words)])}
    ${faults.length > 0 && html`<section>${form(typed, words)}</section>`}`;
  return { title: lists.add, body };
}

export function importedPage(outcome: ImportOutcome, words: Words): Page {
  const { lists } = words;
  return {
    title: lists.imported,
    body: html`<h1>${lists.imported}</h1><p class="lead" role="status">${describeOutcome(outcome, words)}</p>${surprisesOf(outcome, words)}<p><a href="/domains">${lists.inTable}</a></p>`,
  };
}
