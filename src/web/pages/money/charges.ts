import type { Charge, ChargeFilter, ChargeTotal } from "../../../state/money/charges.js";
import { html } from "../../../text/html.js";
import { nameOf } from "../../../words/describe.js";
import { describeTotal } from "../../../words/describe-credit.js";
import type { Words } from "../../../words/words.js";
import type { Page } from "../layout.js";
import { customerLink, domainLink, list, numeric, queryString, roughly, table } from "../parts.js";

export const SHOWN_CHARGES = 3000;

export function chargesPage(
  { items, totals }: { items: readonly Charge[]; totals: readonly ChargeTotal[] },
  filter: ChargeFilter,
  words: Words,
): Page {
  const { credit, lists, domains, pages, format } = words;
  const { customer, from, to } = filter;
  const rows = items.map((charge) => {
    const { chargedOn, domain, kind, years, amount, currency, estimated, paidVia, reference, paymentId } =
      charge;
    const source = paymentId ? html`<a href="/payments/${paymentId}">${reference}</a>` : reference;
    return [
      html`${domainLink(domain)}<p class="muted"><time>${format.day(chargedOn)}</time> · ${nameOf(kind, words)}${charge.customer && html` · ${customerLink(charge.customer)}`}</p>`,
      years,
      html`${amount ? roughly(estimated, amount, currency, words) : "?"}<p class="muted">${credit.ways[paidVia]}${source && html` · ${source}`}</p>`,
    ];
  });
  const hidden = totals.reduce((sum, { count }) => sum + count, 0) - items.length;
  const body = html`<div class="heading"><h1>${credit.charges}</h1>
      <div class="tools"><a href="/charges.csv${queryString({ ...filter })}">CSV</a><a href="/charges.csv${queryString({ ...filter, excel: "1" })}">${lists.forExcel}</a></div>
    </div>
    <p class="lead">${credit.chargesLead}</p>
    <form class="actions narrow" action="/charges">
      <label>${lists.customer} <input name="customer" list="customers" value="${customer}" maxlength="200"></label>
      <label>${credit.from} <input type="date" name="from" value="${from}"></label>
      <label>${credit.to} <input type="date" name="to" value="${to}"></label>
      <button>${domains.filter}</button>
    </form>
    ${totals.map((total) => html`<p><strong>${credit.sum}: ${describeTotal(total, words)}</strong></p>`)}
    ${rows.length > 0 ? table([lists.domain, numeric(credit.years), numeric(credit.amount)], rows) : list([], credit.noCharges)}
    ${hidden > 0 && html`<p class="more muted">${pages.more(hidden)}</p>`}`;
  return { title: credit.charges, body, hasCustomerField: true };
}
