import { lastDayOfMonth } from "../../protocol/calendar.js";
import type { Customer, CustomerSummary } from "../../state/domains/listing.js";
import { otherBillsOf } from "../../state/money/forecast.js";
import { dueOf } from "../../state/rows.js";
import type { Content } from "../../text/html.js";
import { type Html, html } from "../../text/html.js";
import { billTitle, nameOf } from "../../words/describe.js";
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
  roughly,
  section,
  table,
} from "./parts.js";
import { billRow } from "./rows.js";

/** More than a large customer has. The CSV has all. */
const SHOWN = 3000;

export function customersPage(
  customers: readonly CustomerSummary[],
  { lists, pages, domains, credit }: Words,
): Page {
  const rows = customers.map(({ name, domains: count, atRisk }) => [customerLink(name), count, atRisk || ""]);
  const body =
    rows.length > 0
      ? table([lists.customer, numeric(pages.domains), numeric(domains.atRisk)], rows)
      : list([], lists.noCustomers);
  return {
    title: pages.customers,
    body: html`<div class="heading"><h1>${pages.customers}</h1><div class="tools"><a href="/charges">${credit.charges}</a></div></div>${body}`,
  };
}

function renewalTable(customer: Customer, words: Words): Content {
  const { renewals, currency, forecast } = customer;
  const { lists, domains, credit, pages, format } = words;
  const rows = renewals
    .slice(0, SHOWN)
    .map(({ domain, expiresOn, isEstimate, cost, years, basis }) => [
      html`${domainLink(domain)}${basis && html`<p class="muted">${credit.goesBy} ${credit.bases[basis]}</p>`}`,
      html`<time>${expiresOn && `${isEstimate ? "≈ " : ""}${format.day(expiresOn)}`}</time>`,
      years,
      cost && roughly(basis !== "bill", cost, currency, words),
    ]);
  const others = otherBillsOf(customer).map((bill) => [
    html`<a href="/payments/${bill.id}">${billTitle(bill, words)}</a><p class="muted">${nameOf(bill.kind, words)}</p>`,
    null,
    null,
    money(dueOf(bill), currency, words),
  ]);
  const total = [
    html`<strong>${credit.sum}</strong>`,
    null,
    null,
    html`<strong>${roughly(true, forecast, currency, words)}</strong>`,
  ];
  return [
    table(
      [lists.domain, domains.expires, numeric(credit.years), numeric(lists.probableCost)],
      [...rows, ...others, total],
    ),
    renewals.length > SHOWN && html`<p class="more muted">${pages.more(renewals.length - SHOWN)}</p>`,
  ];
}

function monthlyCharges({ name, charges }: Customer, words: Words): Html {
  const { credit, format } = words;
  const rows = charges.map(({ month, amount, currency, count, estimated }) => [
    format.month(month),
    count,
    html`<a href="/charges${queryString({ customer: name, from: `${month}-01`, to: lastDayOfMonth(month) })}">${roughly(estimated > 0, amount, currency, words)}</a>`,
  ]);
  return table([credit.month, numeric(credit.charges), numeric(credit.amount)], rows);
}

export function customerPage(customer: Customer, words: Words): Page {
  const { name, currency, renewals, bills, due, forecast, unpriced, charges } = customer;
  const { lists, pages, credit } = words;
  const path = `/customers/${encodeURIComponent(name)}`;
  const links = html`<a href="${path}/renewals.csv">CSV</a> · <a href="${path}/renewals.csv?excel">${lists.forExcel}</a> · <a href="${path}/payments.csv?excel">${lists.billsCsv}</a> · <a href="/domains${queryString({ customer: name })}#table">${lists.inTable}</a>`;
  const dueNow = money(due, currency, words);
  const body = html`<h1>${name}</h1>
    <div class="card padded">
      ${facts([
        [pages.domains, `${renewals.length}`],
        [lists.dueNow, bills.length > 0 ? html`<a href="#due">${dueNow}</a>` : dueNow],
        [lists.nextYear, html`<a href="#forecast">${roughly(true, forecast, currency, words)}</a>`],
      ])}
      <p class="advice">${lists.forecastLead} ${unpriced > 0 && lists.unpriced(unpriced)}</p>
      <form class="actions narrow" method="post" action="${path}/rename">
        <label>${credit.newName} <input name="to" list="customers" value="${name}" required maxlength="200"></label><button>${credit.rename}</button>
      </form>
    </div>
    ${bills.length > 0 && html`<div id="due">${section(lists.dueNow, list(bills.slice(0, SHOWN).map((bill) => billRow(bill, words))))}</div>`}
    <div id="forecast">${section(lists.nextYear, renewalTable(customer, words), links)}</div>
    ${charges.length > 0 && section(credit.charges, monthlyCharges(customer, words))}`;
  return { title: name, body, hasCustomerField: true };
}
