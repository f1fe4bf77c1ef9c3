import type { RowPage } from "../../state/rows.js";
import { type Content, type Html, html } from "../../text/html.js";
import type { Status } from "../../words/pages.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { list, queryString, tabs } from "./parts.js";

export interface ListKind<Row, Tab extends Status> {
  readonly name: "payments" | "processes" | "quarantine";
  readonly tabs: readonly [Status, ...Tab[]];
  readonly toRow: (row: Row, words: Words) => Html;
  readonly whenEmpty: "noPayments" | "noProcesses" | "noHeldMail";
  readonly lead?: (words: Words) => Html;
}

export function olderLink(
  path: string,
  status: string | undefined,
  next: string | null,
  { pages }: Words,
): Content {
  return (
    next &&
    html`<p class="more"><a rel="next" href="${path}${queryString({ status, after: next })}">${pages.older}</a></p>`
  );
}

export function listPage<Row>(
  { name, toRow, whenEmpty, ...kind }: ListKind<Row, Status>,
  { items, next }: RowPage<Row>,
  status: string | undefined,
  words: Words,
): Page {
  const { pages } = words;
  const rows = items.map((row) => toRow(row, words));
  const body = html`<h1>${pages[name]}</h1>
    ${kind.lead?.(words)}
    ${tabs(`/${name}`, kind.tabs, status, words)}
    ${list(rows, pages[whenEmpty])}
    ${olderLink(`/${name}`, status, next, words)}`;
  return { title: pages[name], body };
}

export const PAGE_SIZE = 50;
