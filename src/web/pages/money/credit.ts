/** The credit at the registrar over the coming twelve months. */

import type { CreditForecast, CreditMonth } from "../../../state/money/credit.js";
import type { Content } from "../../../text/html.js";
import { type Html, html } from "../../../text/html.js";
import {
  describeAmount,
  describeFigure,
  describeShortfall,
  describeTopUp,
  describeUnpriced,
} from "../../../words/describe-credit.js";
import type { Words } from "../../../words/words.js";
import type { Page } from "../layout.js";
import { domainLink, facts, list, money, numeric, section, table } from "../parts.js";

const SHOWN = 100;

/** Bars stand on the line of zero, or hang below it. The table has the same figures for a screen reader. */
function chart(months: readonly CreditMonth[], { credit }: Words): Html {
  const balances = months.map(({ balance }) => Number(balance));
  const [top, bottom] = [Math.max(0, ...balances), Math.min(0, ...balances)];
  const y = (balance: number): number => (100 * (top - balance)) / (top - bottom || 1);
  const bars = months.map(({ month }, index) => {
    const balance = balances[index] ?? 0;
    const label = Math.abs(balance) > 999 ? `${Math.round(balance / 1000)}k` : Math.round(balance);
    return html`<li class="bar tall"><b>${label}</b>
      <svg viewBox="0 0 10 100" preserveAspectRatio="none"><rect class="${balance < 0 ? "bad" : "info"}" width="10" y="${y(Math.max(0, balance))}" height="${Math.abs(y(balance) - y(0))}"/></svg>
      <span>${Number(month.slice(5))}<small>/${month.slice(2, 4)}</small></span></li>`;
  });
  return html`<div class="card"><ol class="chart" aria-hidden="true">${bars}</ol><p class="legend"><span>${credit.balanceAtEnd}:</span><span class="key info">${credit.covered}</span><span class="key bad">${credit.overdrawn}</span></p></div>`;
}

function summary(forecast: CreditForecast, words: Words): Html {
  const { amount, currency, figure, shortfall, yearShortfall, runsOutOn, renewals } = forecast;
  const { credit, lists, format } = words;
  const isForecast = amount !== null && renewals.length > 0;
  return html`<div class="card padded">
      ${facts([
        [credit.balance, amount && html`<strong>${describeAmount({ ...forecast, amount }, words)}</strong>`],
        [credit.runsOut, runsOutOn && `${format.day(runsOutOn)} (${format.inDays(runsOutOn)})`],
        [credit.forMonth, isForecast && describeTopUp(shortfall, currency, words)],
        [credit.forYear, isForecast && describeTopUp(yearShortfall, currency, words)],
      ])}
      <p class="advice">${describeFigure(forecast, words)} ${describeUnpriced(forecast, words)}</p>
      <form class="actions narrow" method="post" action="/credit/set">
        <label>${credit.typeIn} (${currency}) <input name="amount" inputmode="decimal" required maxlength="40" autocomplete="off"></label>
        <button>${lists.save}</button>
      </form>
      ${figure?.by && html`<form class="actions" method="post" action="/credit/unset"><button class="quiet" name="at" value="${figure.at}">${credit.takeBack}</button></form>`}
    </div>`;
}

export function creditPage(forecast: CreditForecast, words: Words): Page {
  const { amount, currency, shortfall, months, renewals } = forecast;
  const { credit, lists, pages, format } = words;
  const sum = (value: string | null): Content => value && money(value, currency, words);
  const byMonth = table(
    [credit.month, numeric(credit.renewals), numeric(credit.cost), numeric(credit.balance)],
    months.map(({ month, renewals: count, cost, balance }) => [
      format.month(month),
      count,
      sum(cost),
      sum(balance),
    ]),
  );
  const next = table(
    [lists.domain, credit.renewsOn, numeric(lists.probableCost)],
    renewals
      .slice(0, SHOWN)
      .map(({ domain, on, cost }) => [domainLink(domain), html`<time>${format.day(on)}</time>`, sum(cost)]),
  );
  const more =
    renewals.length > SHOWN && html`<p class="more muted">${pages.more(renewals.length - SHOWN)}</p>`;
  const body = html`<h1>${credit.title}</h1>
    ${shortfall && html`<p class="risk">${describeShortfall(shortfall, words)}</p>`}
    ${summary(forecast, words)}
    ${renewals.length === 0 ? list([], credit.noRenewals) : [section(lists.nextYear, [amount !== null && chart(months, words), byMonth]), section(credit.next, [next, more])]}`;
  return { title: credit.title, body };
}
