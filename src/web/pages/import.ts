import type { Choice, DomainList, ListColumn } from "../../lists/domain-list.js";
import type { UserError } from "../../runtime/errors.js";
import type { ImportOutcome } from "../../state/domains/listing.js";
import { groupBy } from "../../state/group-by.js";
import { type Html, html } from "../../text/html.js";
import { readableName } from "../../words/formats.js";
import { describeList, describeOutcome, describeSurprise } from "../../words/imports.js";
import type { Words } from "../../words/words.js";
import { errorLine, type Page } from "./layout.js";
import { list, section, table } from "./parts.js";

const SHOWN = 50;
const MAX_SHOWN_TEXT = 100_000;
const SHOWN_SHEETS = 10;

function form(typed: string, { lists }: Words): Html {
  return html`<form class="fields" method="post" action="/domains/import" enctype="multipart/form-data">
      <label>${lists.names} <textarea name="text" rows="8" autocapitalize="none" spellcheck="false">${typed.length > MAX_SHOWN_TEXT ? "" : typed}</textarea></label>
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

/** The same text for the same roles, so that a form can tell whether they are still those that it showed. */
export const describeChoice = (choice: Choice): string => JSON.stringify(choice);

/** A sheet beyond these is read by its headings alone. */
function columnsOffered({ columns }: DomainList): [sheet: number, columns: readonly ListColumn[]][] {
  return [...groupBy(columns, ({ sheet }) => sheet)].slice(0, SHOWN_SHEETS);
}

function columnChoices(read: DomainList, { lists }: Words): Html {
  const labels = {
    "": lists.leaveOut,
    name: lists.domain,
    expiry: lists.expiry,
    customer: lists.customer,
    note: lists.note,
  };
  const choiceFor = ({ sheet, at, title, example, role }: ListColumn): Html =>
    html`<label>${title.slice(0, 30) || lists.column(at + 1)}${example && ` (${example.slice(0, 30)})`} <select name="role-${sheet}-${at}">
      ${Object.entries(labels).map(([value, label]) => html`<option value="${value}"${value === role && " selected"}>${label}</option>`)}</select></label>`;
  const offered = columnsOffered(read);
  const shown = describeChoice(
    Object.fromEntries(
      offered.map(([sheet, own]) => [sheet, Object.fromEntries(own.map(({ at, role }) => [at, role]))]),
    ),
  );
  return html`<input type="hidden" name="shown" value="${shown}"><details open><summary>${lists.columns}</summary>
    ${offered.map(([sheet, own]) => html`${offered.length > 1 && html`<h2 class="more">${read.sheets[sheet]?.name}</h2>`}<div class="actions">${own.map(choiceFor)}</div>`)}
    <div class="actions"><button>${lists.readAgain}</button></div></details>`;
}

const rest = (count: number, { pages }: Words): Html =>
  html`${count > SHOWN && html`<p class="more muted">${pages.more(count - SHOWN)}</p>`}`;

const surprisesOf = ({ surprises }: ImportOutcome, words: Words): Html =>
  html`${surprises.slice(0, SHOWN).map((surprise) => html`<p class="risk">${describeSurprise(surprise, words)}</p>`)}${rest(surprises.length, words)}`;

export interface Preview {
  readonly list: DomainList;
  readonly outcome: ImportOutcome;
  /** The id under which the file is kept. */
  readonly upload: string;
  readonly typed: string;
  /** The columns are as a person has chosen them. */
  readonly isChosen?: boolean;
  readonly error?: UserError;
}

export function previewPage(
  { list: read, outcome, upload, typed, isChosen, error }: Preview,
  words: Words,
): Page {
  const { lists, format } = words;
  const { domains, faults } = read;
  const ignored = new Set(
    outcome.surprises.flatMap(({ domain, field }) => (field === "expiresOn" ? domain : [])),
  );
  const remarked = new Set(
    [...outcome.surprises, ...read.remarks, ...faults]
      .map(({ domain }) => domain)
      .concat(read.shortened.map(({ to }) => to)),
  );
  const remarks = describeList(read, words);
  const rows = domains
    .toSorted((a, b) => Number(remarked.has(b.domain)) - Number(remarked.has(a.domain)))
    .slice(0, SHOWN)
    .map(({ domain, expiresOn, customer, note }) => [
      readableName(domain),
      expiresOn && (ignored.has(domain) ? html`<s>${format.day(expiresOn)}</s>` : format.day(expiresOn)),
      customer,
      note,
    ]);
  const body = html`<h1>${lists.add}</h1><p class="lead" role="status">${describeOutcome(outcome, words)}</p>
    ${error && errorLine(error, words)}${remarks.slice(0, SHOWN).map((line) => html`<p>${line}</p>`)}${rest(remarks.length, words)}
    ${surprisesOf(outcome, words)}
    <form method="post" action="/domains/imported"><input type="hidden" name="upload" value="${upload}">${isChosen && html`<input type="hidden" name="isChosen" value="1">`}
      ${columnChoices(read, words)}
      <div class="actions">${domains.length > 0 && html`<button class="primary" name="confirm">${lists.confirmImport(domains.length)}</button>`}<a href="/domains">${lists.cancel}</a></div>
    </form>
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
