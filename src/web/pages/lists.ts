import {
  PAYMENT_STATUSES,
  type PaymentRequest,
  PROCESS_STATUSES,
  type Process,
  type QuarantinedMail,
} from "../../state/rows.js";
import type { Page as RowPage } from "../../store/reads/lists.js";
import { type Html, html } from "../html.js";
import type { Page } from "./layout.js";
import { list } from "./parts.js";
import { paymentRow, processRow, quarantineRow } from "./rows.js";

interface ListKind<Row> {
  readonly title: string;
  readonly path: string;
  /** The first is the view without a filter. */
  readonly filters: readonly string[];
  readonly toRow: (row: Row) => Html;
  readonly whenEmpty: string;
}

export const PAYMENT_LIST: ListKind<PaymentRequest> = {
  title: "Payments",
  path: "/payments",
  filters: ["all", ...PAYMENT_STATUSES],
  toRow: paymentRow,
  whenEmpty: "No payment requests here. They come from the registrar's billing mail.",
};

export const PROCESS_LIST: ListKind<Process> = {
  title: "Processes",
  path: "/processes",
  filters: ["all", ...PROCESS_STATUSES],
  toRow: processRow,
  whenEmpty: "No processes here. They come from the registrar's reports on your requests.",
};

export const QUARANTINE_LIST: ListKind<QuarantinedMail> = {
  title: "Quarantine",
  path: "/quarantine",
  filters: ["held", "dismissed"],
  toRow: quarantineRow,
  whenEmpty: "No mail here. Mail is held when it may be forged or cannot be read with certainty.",
};

export function listPage<Row>(
  { title, path, filters, toRow, whenEmpty }: ListKind<Row>,
  { items, next }: RowPage<Row>,
  status: string | undefined,
): Page {
  const tabs = filters.map(
    (filter, index) =>
      html`<a href="${path}${index > 0 && `?status=${filter}`}" ${filter === (status ?? filters[0]) && html`aria-current="true"`}>${filter}</a>`,
  );
  const older = next && new URLSearchParams({ ...(status && { status }), after: next }).toString();
  const body = html`<h1>${title}</h1>
    <nav class="filters" aria-label="Filter by status">${tabs}</nav>
    ${list(items.map(toRow), whenEmpty)}
    ${older && html`<p class="more"><a rel="next" href="${path}?${older}">Older</a></p>`}`;
  return { title, body };
}
