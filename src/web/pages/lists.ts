import {
  PAYMENT_STATUSES,
  type PaymentRequest,
  PROCESS_STATUSES,
  type Process,
  type QuarantinedMail,
  type RowPage,
} from "../../state/rows.js";
import { type Content, type Html, html } from "../../text/html.js";
import type { Status } from "../../words/pages.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { list, queryString, tabs } from "./parts.js";
import { billRow, mailRow, processRow } from "./rows.js";

interface ListKind<Row> {
  readonly name: "payments" | "processes" | "quarantine";
  readonly filters: readonly Status[];
  readonly toRow: (row: Row, words: Words) => Html;
  readonly whenEmpty: "noPayments" | "noProcesses" | "noHeldMail";
}

export const PAYMENT_LIST: ListKind<PaymentRequest> = {
  name: "payments",
  filters: ["all", ...PAYMENT_STATUSES],
  toRow: billRow,
  whenEmpty: "noPayments",
};
export const PROCESS_LIST: ListKind<Process> = {
  name: "processes",
  filters: ["all", ...PROCESS_STATUSES],
  toRow: processRow,
  whenEmpty: "noProcesses",
};
export const QUARANTINE_LIST: ListKind<QuarantinedMail> = {
  name: "quarantine",
  filters: ["held", "dismissed"],
  toRow: mailRow,
  whenEmpty: "noHeldMail",
};

export function listPage<Row>(
  { name, filters, toRow, whenEmpty }: ListKind<Row>,
  { items, next }: RowPage<Row>,
  status: string | undefined,
  words: Words,
  lead?: Content,
): Page {
  const { pages } = words;
  const body = html`<h1>${pages[name]}</h1>
    ${lead}
    ${tabs(`/${name}`, filters, status, words)}
    ${list(
      items.map((row) => toRow(row, words)),
      pages[whenEmpty],
    )}
    ${next && html`<p class="more"><a rel="next" href="/${name}${queryString({ status, after: next })}">${pages.older}</a></p>`}`;
  return { title: pages[name], body };
}

export const PAGE_SIZE = 50;
