import { type Domain, STANDINGS } from "../../state/domains/types.js";
import type { DomainStory, MonthOfExpiries } from "../../store/domains/reads.js";
import type { Page as RowPage } from "../../store/reads/lists.js";
import { type Html, html } from "../../text/html.js";
import { readableName } from "../../words/formats.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { facts, list, queryString, section, tabs, when } from "./parts.js";
import { domainBadge, domainRow, matchSections, riskExplained, timelineSection } from "./rows.js";

export const DOMAIN_TABS = ["at_risk", ...STANDINGS] as const;

export type DomainView = { readonly [Name in "status" | "month" | "name"]?: string | undefined };

/** Each bar leads to its month. They are SVG because the content security policy allows no inline style. */
function chart(
  months: readonly MonthOfExpiries[],
  chosen: string | undefined,
  { domains, format }: Words,
): Html {
  const most = Math.max(1, ...months.map(({ count }) => count));
  const bar = (count: number, tone: string): Html => {
    const height = count && Math.max(2, (100 * count) / most);
    return html`<rect class="${tone}" width="10" y="${100 - height}" height="${height}"/>`;
  };
  const bars = months.map(({ month, count, atRisk }) => {
    const label = `${format.month(month)}: ${domains.inMonth(count, atRisk)}`;
    return html`<li><a class="bar" href="/domains?status=active&month=${month}" aria-label="${label}" title="${label}" ${month === chosen && html`aria-current="true"`}>
      <b>${count > 9999 ? `${Math.round(count / 1000)}k` : count || ""}</b>
      <svg viewBox="0 0 10 100" preserveAspectRatio="none" aria-hidden="true">${bar(count, "info")}${bar(atRisk, "bad")}</svg>
      <span>${Number(month.slice(5))}<small>/${month.slice(2, 4)}</small></span></a></li>`;
  });
  return html`<ol class="card chart">${bars}</ol>`;
}

export function domainsPage(
  { items, next }: RowPage<Domain>,
  months: readonly MonthOfExpiries[],
  view: DomainView,
  words: Words,
): Page {
  const { pages, domains } = words;
  const { status, month, name } = view;
  const filter = queryString(view);
  const files = html`<a href="/domains.csv${filter}">CSV</a> · <a href="/domains.ics${filter}">${domains.calendar}</a>`;
  const body = html`<h1>${pages.domains}</h1>
    ${section(domains.byMonth, chart(months, month, words))}
    <section>
      <div class="heading">${tabs("/domains", ["all", ...DOMAIN_TABS], status, words)}<span>${files}</span></div>
      <form class="actions narrow" action="/domains">
        ${Object.entries({ status, month }).map(([field, value]) => value && html`<input type="hidden" name="${field}" value="${value}">`)}
        <input name="name" value="${name}" aria-label="${domains.nameContains}" placeholder="${domains.nameContains}" maxlength="253" autocapitalize="none">
        <button>${domains.filter}</button>
        ${(month || name) && html`<span>${month && words.format.month(month)} <a href="/domains">${domains.clearFilter}</a></span>`}
      </form>
      ${list(
        items.map((row) => domainRow(row, words)),
        domains.none,
      )}
      ${next && html`<p class="more"><a rel="next" href="/domains${queryString({ ...view, after: next })}">${pages.next}</a></p>`}
    </section>`;
  return { title: pages.domains, body };
}

function actions(
  { domain, standing, risk, grounds, expiresOn }: Domain,
  canLookUp: boolean,
  { domains }: Words,
): Html {
  const canKeep =
    standing !== "active" ||
    risk === "moved" ||
    grounds?.cause === "registered_anew" ||
    grounds?.cause === "auto_renewed";
  return html`<form class="actions" method="post" action="/domains/${domain}/let-go">
      ${canKeep && html`<button formaction="/domains/${domain}/keep">${domains.keep}</button>`}
      ${standing !== "let_go" && html`<button>${domains.letGo}</button>`}
      ${canLookUp && html`<button formaction="/domains/${domain}/refresh">${domains.refresh}</button>`}
    </form>
    <form class="actions narrow" method="post" action="/domains/${domain}/set-expiry">
      <input type="date" name="expiresOn" value="${expiresOn}" aria-label="${domains.newExpiry}" required min="1990-01-01" max="2999-12-31">
      <button>${domains.setExpiry}</button>
    </form>`;
}

export function domainPage(story: DomainStory, canLookUp: boolean, words: Words): Page {
  const { domain, expiresOn, expirySource, registrar, checkedAt, checkError, grounds, timeline } = story;
  const { domains, format } = words;
  const title = readableName(domain);
  const expiry =
    expiresOn && expirySource
      ? `${format.day(expiresOn)} (${format.inDays(expiresOn)}), ${domains.sources[expirySource]}`
      : domains.noExpiry;
  const body = html`<h1>${title} ${domainBadge(story, words)}</h1>
    ${grounds && html`<div class="risk">${riskExplained(story, words)}</div>`}
    <div class="card padded">
      ${facts([
        [domains.expires, expiry],
        [domains.registrar, registrar],
        [domains.lastChecked, checkedAt ? when(checkedAt, words) : domains.never],
        [domains.lastLook, checkError && html`<span lang="en">${checkError}</span>`],
      ])}
      ${actions(story, canLookUp, words)}
    </div>
    ${matchSections(story, words)}
    ${timelineSection(timeline, words)}`;
  return { title, body };
}
