/** The small pieces that every page is made of. */

import { pragueDay } from "../../protocol/calendar.js";
import { type Content, type Html, html } from "../../text/html.js";
import { readableName } from "../../words/formats.js";
import { withoutCommands } from "../../words/on-pages.js";
import type { Status } from "../../words/pages.js";
import type { Words } from "../../words/words.js";

const TONES: Readonly<Partial<Record<Status, string>>> = {
  open: "info",
  pending: "warn",
  fulfilled: "good",
  paid: "good",
  succeeded: "good",
  accepted: "good",
  available: "good",
  active: "good",
  healthy: "good",
  expired: "bad",
  failed: "bad",
  failing: "bad",
  overdue: "bad",
  late: "bad",
  billed: "info",
  quarantined: "bad",
};

export function badge(status: Status, { pages }: Words): Html {
  return html`<span class="badge ${TONES[status]}">${pages.statuses[status]}</span>`;
}

export function money(amount: string, currency: string, { format }: Words): Html {
  return html`<span class="money">${format.money(amount, currency)}</span>`;
}

export function roughly(isEstimate: boolean, amount: string, currency: string, words: Words): Html {
  return html`<span class="money">${isEstimate && "≈ "}${words.format.money(amount, currency)}</span>`;
}

export function when(instant: string, { format }: Words): Html {
  return html`<time datetime="${instant}">${format.time(instant)}</time>`;
}

export function daysAgo(instant: string, { format }: Words): string {
  return format.inDays(pragueDay(Date.parse(instant)));
}

export function searchLink(term: string, label: Content = readableName(term)): Html {
  return html`<a href="/search?q=${encodeURIComponent(term)}">${label}</a>`;
}

export function section(title: Content, content: Content, aside?: Content): Html {
  return html`<section><div class="heading"><h2>${title}</h2>${aside && html`<span>${aside}</span>`}</div>${content}</section>`;
}

export function list(items: readonly Html[], whenEmpty?: Content): Html {
  return items.length > 0
    ? html`<ul class="card rows">${items}</ul>`
    : html`<p class="empty">${whenEmpty}</p>`;
}

export function facts(pairs: readonly (readonly [label: string, value: Content])[]): Html {
  return html`<dl>${pairs.map(([label, value]) => value && html`<dt>${label}</dt><dd>${value}</dd>`)}</dl>`;
}

/** The first filter is the view without one. */
export function tabs(
  path: string,
  filters: readonly Status[],
  current: string | undefined,
  { pages }: Words,
  kept: Readonly<Record<string, string | undefined>> = {},
): Html {
  const links = filters.map(
    (filter, index) =>
      html`<a href="${path}${queryString({ ...kept, status: index > 0 ? filter : undefined })}" ${filter === (current ?? filters[0]) && html`aria-current="true"`}>${pages.statuses[filter]}</a>`,
  );
  return html`<nav class="filters" aria-label="${pages.filterByStatus}">${links}</nav>`;
}

export function queryString(values: Readonly<Record<string, string | undefined>>): string {
  const query = new URLSearchParams(
    Object.entries(values).filter((pair): pair is [string, string] => Boolean(pair[1])),
  );
  return query.size > 0 ? `?${query}` : "";
}

/** Where a form sends the browser when it is done. */
export const returnField = (path: string | undefined): Content =>
  path && html`<input type="hidden" name="back" value="${path}">`;

/** A column of numbers has its head in `numeric`, and is set to the right. */
export const numeric = (head: string): { numeric: string } => ({ numeric: head });

export function table(
  heads: readonly (Content | { numeric: string })[],
  rows: readonly (readonly Content[])[],
  kind = "",
): Html {
  const isNumeric = (head: unknown): head is { numeric: string } =>
    typeof head === "object" && head !== null && "numeric" in head;
  const align = (column: number): Content => isNumeric(heads[column]) && html` class="number"`;
  return html`<div class="card"><table class="${kind}">
    <thead><tr>${heads.map((head, column) => html`<th scope="col"${align(column)}>${isNumeric(head) ? head.numeric : head}</th>`)}</tr></thead>
    <tbody>${rows.map((cells) => html`<tr>${cells.map((cell, column) => html`<td${align(column)}>${cell}</td>`)}</tr>`)}</tbody>
  </table></div>`;
}

export const domainLink = (domain: string): Html =>
  html`<a href="/domains/${domain}">${readableName(domain)}</a>`;
export const customerLink = (name: string): Html =>
  html`<a href="/customers/${encodeURIComponent(name)}">${name}</a>`;
export const trackedPath = ({ reference }: { reference: string }): string =>
  `/tracked/${encodeURIComponent(reference)}`;
export const eraseLink = (subject: string, { erasure }: Words): Html =>
  html`<a class="button quiet" href="/erase${queryString({ subject })}">${erasure.erase}…</a>`;

/** What a server or a parser said has no translation, so it is folded away. */
export const inEnglish = (text: string | null, { pages }: Words): Content =>
  text &&
  html`<details><summary class="muted">${pages.inEnglish}</summary><p class="muted" lang="en">${withoutCommands(text)}</p></details>`;

export const customerSuggestions = (names: readonly string[]): Html =>
  html`<datalist id="customers">${names.map((name) => html`<option value="${name}">`)}</datalist>`;
