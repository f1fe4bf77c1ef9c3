import type { Customer, CustomerSummary } from "../../state/domains/listing.js";
import { html } from "../../text/html.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import {
  customerLink,
  domainLink,
  facts,
  list,
  money,
  numeric,
  queryString,
  section,
  table,
} from "./parts.js";
import { billRow } from "./rows.js";

const SHOWN = 300;

export function customersPage(customers: readonly CustomerSummary[], { lists, pages, domains }: Words): Page {
  const rows = customers.map(({ name, domains: count, atRisk }) => [customerLink(name), count, atRisk || ""]);
  const body =
    rows.length > 0
      ? table([lists.customer, numeric(pages.domains), numeric(domains.atRisk)], rows)
      : list([], lists.noCustomers);
  return { title: pages.customers, body: html`<h1>${pages.customers}</h1>${body}` };
}

export function customerPage(
  { name, currency, renewals, bills, due, forecast, unpriced }: Customer,
  words: Words,
): Page {
  const { lists, pages, domains, format } = words;
  const rows = renewals
    .slice(0, SHOWN)
    .map(({ domain, expiresOn, isEstimate, cost }) => [
      domainLink(domain),
      html`<time>${expiresOn && `${isEstimate ? "≈ " : ""}${format.day(expiresOn)}`}</time>`,
      cost && html`≈&nbsp;${money(cost, currency, words)}`,
    ]);
  const links = html`<a href="/customers/${encodeURIComponent(name)}/renewals.csv">CSV</a> · <a href="/customers/${encodeURIComponent(name)}/renewals.csv?excel">${lists.forExcel}</a> · <a href="/customers/${encodeURIComponent(name)}/payments.csv?excel">${lists.billsCsv}</a> · <a href="/domains${queryString({ customer: name })}#table">${lists.inTable}</a>`;
  const body = html`<h1>${name}</h1>
    <div class="card padded">
      ${facts([
        [pages.domains, `${renewals.length}`],
        [lists.dueNow, money(due, currency, words)],
        [lists.nextYear, html`≈ ${money(forecast, currency, words)}`],
      ])}
      <p class="advice">${lists.forecastLead} ${unpriced > 0 && lists.unpriced(unpriced)}</p>
    </div>
    ${bills.length > 0 && section(lists.dueNow, list(bills.slice(0, SHOWN).map((bill) => billRow(bill, words))))}
    ${section(pages.domains, table([lists.domain, domains.expires, numeric(lists.probableCost)], rows), links)}
    ${renewals.length > SHOWN && html`<p class="more muted">${pages.more(renewals.length - SHOWN)}</p>`}`;
  return { title: name, body };
}
