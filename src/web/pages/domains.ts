/** The table of domains. */

import type { DomainTable, MonthOfExpiries } from "../../state/domains/listing.js";
import { type Domain, STANDINGS } from "../../state/domains/types.js";
import { type Content, type Html, html } from "../../text/html.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { customerLink, domainLink, list, queryString, returnField, table, tabs } from "./parts.js";
import { domainBadge } from "./rows.js";

export const DOMAIN_TABS = ["at_risk", ...STANDINGS] as const;

type DomainView = {
  readonly [Name in "status" | "month" | "name" | "customer" | "from" | "to" | "sort" | "page"]?:
    | string
    | undefined;
};

/** Each bar leads to its month. They are SVG because the content security policy allows no inline style. */
function chart(
  months: readonly MonthOfExpiries[],
  chosen: string | undefined,
  { domains, lists, format }: Words,
): Html {
  const most = Math.max(1, ...months.map(({ count }) => count));
  const bar = (count: number, tone: string): Html => {
    const height = count && Math.max(2, (100 * count) / most);
    return html`<rect class="${tone}" width="10" y="${100 - height}" height="${height}"/>`;
  };
  const bars = months.map(({ month, count, atRisk }) => {
    const label = `${format.month(month)}: ${domains.inMonth(count, atRisk)}`;
    return html`<li><a class="bar" href="/domains?status=active&month=${month}" title="${label}" ${month === chosen && html`aria-current="true"`}>
      <span class="unseen">${label}</span><b aria-hidden="true">${count > 9999 ? `${Math.round(count / 1000)}k` : count || ""}</b>
      <svg viewBox="0 0 10 100" preserveAspectRatio="none" aria-hidden="true">${bar(count, "info")}${bar(atRisk, "bad")}</svg>
      <span aria-hidden="true">${Number(month.slice(5))}<small>/${month.slice(2, 4)}</small></span></a></li>`;
  });
  return html`<div class="card"><ol class="chart">${bars}</ol><p class="legend"><span>${domains.byMonth}:</span><span class="key info">${lists.withoutRisk}</span><span class="key bad">${lists.withRisk}</span></p></div>`;
}

function sorting(label: string, sort: string, view: DomainView): Html {
  const current = view.sort ?? "urgency";
  const next = current === sort && sort !== "urgency" ? `-${sort}` : sort;
  const arrow = current === sort ? " ↑" : current === `-${sort}` && " ↓";
  return html`<a href="/domains${queryString({ ...view, sort: next, page: undefined })}#table" ${arrow && html`aria-current="true"`}>${label}${arrow}</a>`;
}

function cellsOf(row: Domain, words: Words): Content[] {
  const { domain, expiresOn, expirySource, customer, note } = row;
  return [
    html`<input type="checkbox" name="d:${domain}" aria-label="${words.lists.tick(domain)}">`,
    html`${domainLink(domain)}${customer && html`<p class="muted on-phone">${customer}</p>`}${note && html`<p class="muted">${note}</p>`}`,
    expiresOn &&
      html`<time title="${expirySource && words.domains.sources[expirySource]}">${expirySource === "estimate" && "≈ "}${words.format.day(expiresOn)}</time>`,
    domainBadge(row, words),
    customer && customerLink(customer),
  ];
}

function tableForm({ rows, count }: DomainTable, view: DomainView, words: Words): Html {
  const { lists, domains } = words;
  const heads = [
    html`<input type="checkbox" data-tick-all aria-label="${lists.tickAll}" hidden><span class="unseen">${lists.withTicked}</span>`,
    sorting(lists.domain, "name", view),
    sorting(domains.expires, "expiry", view),
    sorting(lists.state, "urgency", view),
    sorting(lists.customer, "customer", view),
  ];
  return html`<form method="post" action="/domains/ticked" data-ticks="${queryString({ ...view, page: undefined, sort: undefined })}">
      ${returnField(`/domains${queryString(view)}#table`)}<input type="hidden" name="view" value="${queryString(view).slice(1)}">
      ${table(
        heads,
        rows.map((row) => cellsOf(row, words)),
        "domains",
      )}
      <fieldset class="card bar-below">
        <legend class="unseen">${lists.withTicked}</legend>
        <input name="customer" list="customers" maxlength="200" aria-label="${lists.customer}" placeholder="${lists.customer}">
        <button name="action" value="customer">${lists.setCustomer}</button>
        <button name="action" value="ask-let-go">${domains.letGo}…</button>
        <button name="action" value="keep">${domains.keep}</button>
        <button name="action" value="remove">${lists.remove}</button>
        <span class="muted" data-elsewhere hidden>${lists.tickedElsewhere}: <b></b></span>
        ${count > rows.length && html`<label><input type="checkbox" name="all"> ${lists.allMatching(count)}</label>`}
      </fieldset>
    </form>`;
}

export function domainsPage(
  found: DomainTable & { offset: number; canSync: boolean },
  months: readonly MonthOfExpiries[],
  view: DomainView,
  words: Words,
): Page {
  const { pages, domains, lists } = words;
  const { rows, count, offset } = found;
  const { status, month, name, customer, from, to, sort } = view;
  const page = Number(view.page ?? 1);
  const turn = (number: number, rel: string, label: string): Html =>
    html`<a rel="${rel}" href="/domains${queryString({ ...view, page: `${number}` })}#table">${label}</a>`;
  const body = html`<div class="heading"><h1>${pages.domains}</h1>
      <div class="tools">${found.canSync && html`<form method="post" action="/domains/sync"><button>${lists.sync}</button></form>`}<a href="/domains.csv${queryString(view)}">CSV</a><a href="/domains.csv${queryString({ ...view, excel: "1" })}">${lists.forExcel}</a><a href="/calendar">${lists.calendar}</a><a class="button changes" href="/domains/import">${lists.add}</a></div>
    </div>
    ${chart(months, month, words)}
    <section id="table">
      ${tabs("/domains", ["all", ...DOMAIN_TABS], status, words, { month, name, customer, from, to, sort })}
      <form class="actions narrow" action="/domains#table">
        ${Object.entries({ status, month, sort }).map(([field, value]) => value && html`<input type="hidden" name="${field}" value="${value}">`)}
        <input name="name" value="${name}" aria-label="${domains.nameContains}" placeholder="${domains.nameContains}" maxlength="253" autocapitalize="none">
        <input name="customer" list="customers" value="${customer}" aria-label="${lists.whose}" placeholder="${lists.whose}" maxlength="200">
        <label>${pages.expiresFrom} <input type="date" name="from" value="${from}"></label>
        <label>${pages.expiresTo} <input type="date" name="to" value="${to}"></label>
        <button>${domains.filter}</button>
        <span class="muted">${[lists.found(count), month && words.format.month(month), customer].filter(Boolean).join(" · ")} ${(month || name || customer || from || to) && html`<a href="/domains">${domains.clearFilter}</a>`}</span>
      </form>
      ${rows.length > 0 ? tableForm(found, view, words) : list([], domains.none)}
      ${count > rows.length && html`<p class="more tools">${page > 1 && turn(page - 1, "prev", lists.previous)}<span>${lists.range(offset + 1, offset + rows.length, count)}</span>${offset + rows.length < count && turn(page + 1, "next", pages.next)}</p>`}
    </section>`;
  return { title: pages.domains, body, hasCustomerField: true };
}
